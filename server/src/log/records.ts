// What goes into the log, and what its records say.
import {
  asUserId,
  commandJson,
  FORMAT_HEADER,
  InvalidTriggerError,
  isClientId,
  LOG_FORMAT,
  parseExact,
  parseTrigger,
  splitTrigger,
  type Command,
  type ExactJson,
  type ParsedTrigger,
  type TriggerLimits,
  type TriggerMembers,
  type WildcardMode,
} from '@roomcast/shared';
import type { StreamRecord } from '../platform/streams/backend.ts';
import { checkTextSize, decodeBody } from './decode.ts';
import type { EntrySource } from './entry-source.ts';
import { GROUP_FORMAT, type LogEntry } from './groups.ts';

/** An entry at its place in the log: a record of its own, or one of a group's. */
export interface LogRecord extends Omit<StreamRecord, 'body'> {
  /** Text if it came out of a group. */
  readonly body: Buffer | string;
  /** The default mode of the entrance that it came through. */
  readonly wildcards: WildcardMode;
  readonly source: EntrySource;
  /** The limits that the log had at its place. */
  readonly limits: RecordLimits;
  /** See `LogPosition`. */
  readonly check: number;
}

export interface RecordLimits extends TriggerLimits {
  readonly maxTriggerBytes: number;
}

export function commandEntry(command: Command): LogEntry {
  return { text: commandJson(command), wildcards: 'literal' };
}

/** A body with rooms is a trigger, whatever other keys it has. */
function isCommand(members: TriggerMembers): boolean {
  return members.hasCommand && members.rooms === undefined;
}

function parseCommand(text: string, maxJsonDepth: number): Command {
  const { command, user_id } = parseExact(text, maxJsonDepth) as Record<string, ExactJson>;
  const userId = asUserId(user_id);
  if (command !== 'refresh' && command !== 'disconnect') {
    throw new InvalidTriggerError(
      'invalid-trigger',
      '"command" must be "refresh" or "disconnect"',
      'command',
    );
  }
  if (userId === undefined) {
    throw new InvalidTriggerError('invalid-trigger', '"user_id" must be a string or a number', 'user_id');
  }
  return { command, userId };
}

/** V8's syntax errors quote a part of the text, which belongs in a dead letter and not in the node's log. */
export function withoutQuotedBody(message: string): string {
  return message.replace(/(?<=not valid JSON): .* is not valid JSON$/s, '');
}

const MAX_HEADER_ID_LENGTH = 255;

export function idOfMessage({ messageId, headers }: LogRecord['properties']): string | undefined {
  const id: unknown = messageId || (headers?.['Idempotency-Key'] ?? headers?.['idempotency-key']);
  return typeof id === 'string' && id !== '' && id.length <= MAX_HEADER_ID_LENGTH ? id : undefined;
}

function formatProblem(format: number): string {
  return format > GROUP_FORMAT
    ? `the record has format ${format}, and this node reads up to ${GROUP_FORMAT}; upgrade Roomcast`
    : `format ${GROUP_FORMAT} is for the groups that nodes write and deliver; send a trigger with ${FORMAT_HEADER}: ${LOG_FORMAT}`;
}

/** Reads what a record of the log says. Throws an InvalidTriggerError that names the cause. */
export function readRecord(
  { body, properties }: Pick<LogRecord, 'body' | 'properties'>,
  limits: RecordLimits,
): ParsedTrigger | Command {
  const format: unknown = properties.headers?.[FORMAT_HEADER];
  if (typeof format === 'number' && format > LOG_FORMAT)
    throw new InvalidTriggerError('bad-encoding', formatProblem(format));
  if (typeof body === 'string') checkTextSize(body, limits.maxTriggerBytes);
  const text = typeof body === 'string' ? body : decodeBody(body, properties, limits.maxTriggerBytes);
  const members = splitTrigger(text, limits.maxJsonDepth);
  // A node of the first release delivers it whatever this key holds, and a record must mean the same on every node.
  if (members.exceptClient !== undefined && !isClientId(JSON.parse(members.exceptClient)))
    members.exceptClient = undefined;
  return isCommand(members) ? parseCommand(text, limits.maxJsonDepth) : parseTrigger(text, limits, members);
}
