import { InvalidTriggerError, parseTrigger, splitTrigger, type ParsedTrigger } from '@roomcast/shared';
import { FORMAT_HEADER, LOG_FORMAT, type LogRecord } from '../log/log.ts';
import type { Settings } from '../settings/index.ts';
import { isCommand, parseCommand, type Command } from './command.ts';
import { decodeBody } from './decode.ts';

export type RecordLimits = Pick<Settings, 'maxTriggerBytes' | 'maxTriggerRooms' | 'maxJsonDepth'>;

export interface RecordedTrigger extends ParsedTrigger {
  /** The memory of the text, which stays alive for as long as the data that is cut from it. */
  readonly textBytes: number;
}

const MAX_HEADER_ID_LENGTH = 255;

export function idOfMessage({ messageId, headers }: LogRecord['properties']): string | undefined {
  const id: unknown = messageId || (headers?.['Idempotency-Key'] ?? headers?.['idempotency-key']);
  return typeof id === 'string' && id !== '' && id.length <= MAX_HEADER_ID_LENGTH ? id : undefined;
}

/** Reads what a record of the log says. Throws an InvalidTriggerError that names the cause. */
export function readRecord(
  { body, properties }: Pick<LogRecord, 'body' | 'properties'>,
  limits: RecordLimits,
): RecordedTrigger | Command {
  const format: unknown = properties.headers?.[FORMAT_HEADER];
  if (typeof format === 'number' && format > LOG_FORMAT) {
    const reason = `the record has format ${format}, and this node reads up to ${LOG_FORMAT}; upgrade Roomcast`;
    throw new InvalidTriggerError('bad-encoding', reason);
  }
  const text = decodeBody(body, properties, limits.maxTriggerBytes);
  const members = splitTrigger(text, limits.maxJsonDepth);
  if (isCommand(members)) return parseCommand(text, limits.maxJsonDepth);
  const {
    rooms,
    data,
    id = idOfMessage(properties),
    wildcards,
    expiresAt,
  } = parseTrigger(text, limits, members);
  // V8 keeps ASCII in one byte a character, and may need two for anything else.
  const textBytes = text.length === body.length ? text.length : text.length * 2;
  return { rooms, data, id, wildcards, expiresAt, textBytes };
}
