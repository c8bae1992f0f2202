import { WIDEST_LIMITS } from '@roomcast/publisher/encode';
import { childTexts, compact, InvalidTriggerError, parseTrigger, parseTriggerJson } from '@roomcast/shared';
import { SettingsError } from '../../platform/errors.ts';
import { decodeText } from '../../platform/text-encoding.ts';
import { jsonArgument, openInput, ROOM_EXAMPLE, unreadableInput } from '../flags.ts';

const MAX_INPUT_BYTES = 64 * 2 ** 20;
/** Cuts between two values. In one value this can't occur: a string holds no line break, and the rest needs a comma. */
const BETWEEN_VALUES = /(?<=[}\]])(?=[ \t]*[\r\n]\s*[{[])/;

function at<Result>(where: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InvalidTriggerError ? new SettingsError([`${where}: ${error.message}`]) : error;
  }
}

/** Checks one trigger, a list of them, or several of either in a row. Gives the compact JSON of each. */
function splitTriggers(text: string, name: string): string[] {
  const values = text.split(BETWEEN_VALUES);
  const breaksIn = (part: string): number => part.match(/\r\n?|\n/g)?.length ?? 0;
  let line = 1;
  return values.flatMap((padded) => {
    const start = line + breaksIn(padded.slice(0, padded.length - padded.trimStart().length));
    line += breaksIn(padded);
    const where = values.length > 1 ? `${name}, line ${start}` : name;
    const value = padded.trim();
    const isList = Array.isArray(at(where, () => parseTriggerJson(value, WIDEST_LIMITS.maxJsonDepth)));
    return (isList ? childTexts(value) : [value]).map((item, index) => {
      at(isList ? `${where}, trigger [${index}]` : where, () => parseTrigger(item, WIDEST_LIMITS));
      return compact(item);
    });
  });
}

async function readText(file: string, name: string, charset: string | undefined): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of openInput(file)) {
      if ((size += chunk.length) > MAX_INPUT_BYTES) throw new Error('it is over 64 MiB; split it');
      chunks.push(chunk);
    }
    return decodeText(Buffer.concat(chunks), charset, 'save it as UTF-8, or pass --charset');
  } catch (error) {
    throw unreadableInput(name, error);
  }
}

/** The checked triggers that the command's arguments stand for. */
export async function readTriggers(source?: string, data?: string, charset?: string): Promise<string[]> {
  if (source !== undefined && data !== undefined) {
    const rooms = jsonArgument(source, 'the room', ROOM_EXAMPLE);
    const payload = jsonArgument(data, 'the data', `'{"order":7}' or '"text"'`);
    const list = rooms.startsWith('[') ? rooms : `[${rooms}]`;
    return splitTriggers(`{"rooms":${list},"data":${payload}}`, 'the arguments');
  }
  if (source !== undefined && /^\s*[{[]/.test(source)) {
    if (source.includes('"rooms"')) return splitTriggers(source, 'the argument');
    throw new SettingsError(['the data is missing after the room; pass null if there is nothing to say']);
  }
  if (source === undefined && process.stdin.isTTY) {
    throw new SettingsError([
      'nothing to send; pass a room and data, or a file (see roomcast publish --help)',
    ]);
  }
  const file = source ?? '-';
  const name = file === '-' ? 'standard input' : file;
  return splitTriggers(await readText(file, name, charset), name);
}
