import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type { RetryRequest } from '@roomcast/shared/api';
import { SettingsError } from '../../settings/index.ts';
import { decodeText } from '../../text-encoding.ts';

const PART_BYTES = 2 * 2 ** 20;
const MAX_PART_BYTES = 256 * 2 ** 20;
const NEWLINE = 0x0a;

async function* read(file: string): AsyncGenerator<Buffer> {
  try {
    yield* file === '-' ? process.stdin : createReadStream(file);
  } catch (error) {
    throw new SettingsError([`${file} can't be read: ${(error as Error).message}`]);
  }
}

/** PowerShell's `>` saves UTF-16 with this mark. */
const isUtf16 = (bytes: Buffer): boolean => bytes[0] === 0xff && bytes[1] === 0xfe;

/** Text is sent as text, less any byte-order mark; anything else as its exact bytes. */
export async function readCorrection(file: string): Promise<RetryRequest> {
  const bytes = await buffer(read(file));
  if (isUtf16(bytes)) return { body: decodeText(bytes) };
  if (isUtf8(bytes)) return { body: new TextDecoder().decode(bytes) };
  return { body: bytes.toString('base64'), body_encoding: 'base64' };
}

/** Splits a file of any size between lines, into parts that each make a short request. */
export async function* readParts(file: string): AsyncGenerator<{ bytes: Buffer; linesBefore: number }> {
  let decoder: TextDecoder | false | undefined;
  let chunks: Buffer[] = [];
  let size = 0;
  let linesBefore = 0;
  for await (const raw of read(file)) {
    decoder ??= isUtf16(raw) && new TextDecoder('utf-16le');
    const chunk = decoder ? Buffer.from(decoder.decode(raw, { stream: true })) : raw;
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    size += chunk.length;
    if (size > MAX_PART_BYTES)
      throw new Error(`${file} is not JSON Lines: line ${linesBefore + 1} has no end`);
    if (size < PART_BYTES || end === 0) {
      chunks.push(chunk);
      continue;
    }
    const bytes = Buffer.concat([...chunks, chunk.subarray(0, end)]);
    yield { bytes, linesBefore };
    for (let at = -1; (at = bytes.indexOf(NEWLINE, at + 1)) >= 0;) linesBefore++;
    [chunks, size] = [[chunk.subarray(end)], chunk.length - end];
  }
  if (size > 0) yield { bytes: Buffer.concat(chunks), linesBefore };
}
