import { CLIENT_ID_RULE, isClientId } from './client-id.ts';
import { diagnoseSyntax } from './json/diagnose.ts';
import { ExactNumber } from './json/exact-number.ts';
import {
  describeType,
  isObject,
  JsonDepthError,
  mayRound,
  parseExact,
  parseRounded,
  rereadExactly,
  type ExactJson,
} from './json/exact.ts';
import { splitList, splitObject, type ListItem } from './json/members.ts';
import { compact } from './json/scan.ts';
import { isPlainRooms, parseRoom, readPlainRooms, type ParsedRoom, type WildcardMode } from './room.ts';

/** What is wrong with a trigger, as a kind that programs can rely on. */
export type TriggerFault = 'too-large' | 'bad-encoding' | 'invalid-json' | 'invalid-trigger';

export class InvalidTriggerError extends Error {
  constructor(
    readonly fault: TriggerFault,
    message: string,
    /** The path of the field at fault, such as `rooms[2]`. */
    readonly field?: string,
  ) {
    super(message);
  }
}

export interface TriggerLimits {
  readonly maxTriggerRooms: number;
  readonly maxJsonDepth: number;
  /** These two bound `expect_receipt`. A sender's side does not know them. */
  readonly maxReceiptUsers?: number;
  readonly history?: number;
  /** For an entrance that can tell its sender that no webhook would follow. */
  readonly refusesReceipts?: boolean;
}

/** The JSON of each field that means something, compact for rooms and data. Of two equal keys the last wins. */
export class TriggerMembers {
  rooms: string | undefined;
  data: string | undefined;
  id: string | undefined;
  wildcards: string | undefined;
  expiresAt: string | undefined;
  expectReceipt: string | undefined;
  exceptClient: string | undefined;
  hasRoom = false;
  hasCommand = false;

  set(key: string, value: string, isCompact: boolean): void {
    if (key === 'rooms') this.rooms = isCompact ? value : compact(value);
    else if (key === 'data') this.data = isCompact ? value : compact(value);
    else if (key === 'id') this.id = value;
    else if (key === 'wildcards') this.wildcards = value;
    else if (key === 'expires_at') this.expiresAt = value;
    else if (key === 'expect_receipt') this.expectReceipt = value;
    else if (key === 'except_client') this.exceptClient = value;
    else if (key === 'room') this.hasRoom = true;
    else if (key === 'command') this.hasCommand = true;
  }
}

export type ListedTrigger = ListItem<TriggerMembers>;

/** The users who must get a trigger, each named once, and how long they have. */
export interface ExpectedReceipt {
  readonly userIds: readonly string[];
  readonly withinMs: number;
}

export interface ParsedTrigger {
  readonly rooms: readonly ParsedRoom[];
  /** Compact JSON with every number spelt as the sender spelt it. */
  readonly data: string;
  readonly id: string | undefined;
  readonly wildcards: WildcardMode | undefined;
  /** Milliseconds since 1970; Infinity for a trigger that never expires. */
  readonly expiresAt: number;
  /** The id of a client that is not to get it. */
  readonly exceptClient: string | undefined;
  readonly expectReceipt: ExpectedReceipt | undefined;
}

/** An id must fit AMQP's message id. */
const MAX_ID_BYTES = 255;
const RFC_3339 = /^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d):(\d\d)(\.\d+)?([Zz]|[+-]\d\d:\d\d)$/;
const DURATION = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/;
export const TIME_UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

function invalid(field: string, problem: string): InvalidTriggerError {
  return new InvalidTriggerError('invalid-trigger', `"${field}" ${problem}`, field);
}

/** Parses the JSON of a trigger or a list of them. Throws an InvalidTriggerError that names the cause. */
export function parseTriggerJson(text: string, maxJsonDepth: number): ExactJson {
  try {
    return parseRounded(text, maxJsonDepth);
  } catch (error) {
    if (error instanceof JsonDepthError) throw new InvalidTriggerError('too-large', error.message);
    throw new InvalidTriggerError('invalid-json', diagnoseSyntax(text, error as Error));
  }
}

/** The text of each value of a trigger's object. Throws an InvalidTriggerError that names the cause. */
export function splitTrigger(text: string, maxJsonDepth: number): TriggerMembers {
  const members = splitObject(text, maxJsonDepth, new TriggerMembers());
  if (members) return members;
  const body = parseTriggerJson(text, maxJsonDepth);
  const reason =
    typeof body === 'string' && /^\s*[[{]/.test(body)
      ? 'the body is JSON encoded twice (a string that holds JSON); encode it once'
      : `a trigger must be a JSON object with "rooms" and "data", not ${describeType(body)}`;
  throw new InvalidTriggerError('invalid-trigger', reason);
}

/** The same for each trigger of a list. A fault of the list's JSON is thrown when it is reached. */
export function* splitTriggerList(text: string, maxJsonDepth: number): Generator<ListedTrigger> {
  if (yield* splitList(text, maxJsonDepth, TriggerMembers)) return;
  const body = parseTriggerJson(text, maxJsonDepth + 1);
  throw new InvalidTriggerError('invalid-trigger', `the body must be a list, not ${describeType(body)}`);
}

function valueOf(text: string | undefined): unknown {
  return text === undefined ? undefined : JSON.parse(text);
}

/** Checks a trigger; its data is never built. Pass `members` if the text has been split already. */
export function parseTrigger(
  text: string,
  limits: TriggerLimits,
  members: TriggerMembers = splitTrigger(text, limits.maxJsonDepth),
): ParsedTrigger {
  return readFields(members, readRooms(members, limits.maxTriggerRooms), limits);
}

function readFields(members: TriggerMembers, rooms: ParsedRoom[], limits: TriggerLimits): ParsedTrigger {
  const { data } = members;
  if (data === undefined) throw invalid('data', 'is missing; send null if there is nothing to say');
  return {
    rooms,
    data,
    id: readTriggerId(valueOf(members.id)),
    wildcards: readWildcards(valueOf(members.wildcards)),
    expiresAt: readExpiry(valueOf(members.expiresAt)),
    exceptClient: readExceptClient(valueOf(members.exceptClient)),
    expectReceipt: readExpectedReceipt(members.expectReceipt, limits),
  };
}

/** Makes the same checks, and gives only the trigger's id. It need not build the usual rooms. */
export function checkTrigger(
  text: string,
  limits: TriggerLimits,
  members: TriggerMembers = splitTrigger(text, limits.maxJsonDepth),
): string | undefined {
  const { rooms } = members;
  const isValid = rooms !== undefined && rooms.length <= limits.maxTriggerRooms && isPlainRooms(rooms);
  return (isValid ? readFields(members, [], limits) : parseTrigger(text, limits, members)).id;
}

function readRooms(members: TriggerMembers, limit: number): ParsedRoom[] {
  const text = members.rooms;
  if (text === undefined) {
    throw invalid(
      'rooms',
      members.hasRoom ? 'is missing; rename "room" to "rooms" and make it a list' : 'is missing',
    );
  }
  const plain = readPlainRooms(text);
  if (plain && plain.length <= limit) return plain;
  const rooms = mayRound(text) ? rereadExactly(text) : (JSON.parse(text) as ExactJson);
  if (isObject(rooms)) throw invalid('rooms', 'is one object; wrap it in a list: [{…}]');
  if (!Array.isArray(rooms)) {
    throw invalid('rooms', `must be a list of objects, not ${describeType(rooms)}`);
  }
  if (rooms.length > limit) {
    const reason = `"rooms" has ${rooms.length} rooms; the limit is ${limit} (ROOMCAST_MAX_TRIGGER_ROOMS)`;
    throw new InvalidTriggerError('too-large', reason, 'rooms');
  }
  return rooms.map((room, index) => {
    if (isObject(room)) return parseRoom(room);
    throw invalid(
      `rooms[${index}]`,
      `must be an object such as {"target":"chat"}, not ${describeType(room)}`,
    );
  });
}

export function readTriggerId(id: unknown, field = 'id'): string | undefined {
  if (id == null) return undefined;
  if (typeof id !== 'string') throw invalid(field, `must be a string, not ${describeType(id)}`);
  // No UTF-16 unit takes more than three bytes, so a short id needs no encoding.
  if (id === '' || (id.length * 3 > MAX_ID_BYTES && new TextEncoder().encode(id).length > MAX_ID_BYTES)) {
    throw invalid(field, `must be 1 to ${MAX_ID_BYTES} bytes long`);
  }
  return id;
}

function readWildcards(mode: unknown): WildcardMode | undefined {
  if (mode == null) return undefined;
  if (mode === 'expand' || mode === 'literal') return mode;
  throw invalid('wildcards', 'must be "expand" or "literal"');
}

function readExceptClient(id: unknown): string | undefined {
  if (id == null || id === '') return undefined;
  if (isClientId(id)) return id;
  throw invalid('except_client', CLIENT_ID_RULE);
}

function readExpiry(value: unknown): number {
  if (value == null) return Infinity;
  const [, day, minute, second, fraction = '', zone = ''] =
    RFC_3339.exec(typeof value === 'string' ? value : '') ?? [];
  const time = Date.parse(
    `${day}T${minute}:${second === '60' ? '59' : second}${fraction}${zone.toUpperCase()}`,
  );
  // Date.parse rolls 30 February over into March.
  if (!Number.isNaN(time) && new Date(`${day}T00:00Z`).toISOString().slice(0, 10) === day) return time;
  throw invalid('expires_at', 'must be an RFC 3339 time with a zone, such as "2030-01-31T12:00:00Z"');
}

/** Users are named by text, so that 7 in a bootstrap reply is the "7" in a URL. */
export function asUserId(value: ExactJson | undefined): string | undefined {
  if (value instanceof ExactNumber) return value.text;
  return typeof value === 'number' || (typeof value === 'string' && value !== '') ? String(value) : undefined;
}

function readExpectedReceipt(text: string | undefined, limits: TriggerLimits): ExpectedReceipt | undefined {
  const value = text === undefined ? null : parseExact(text, Infinity);
  if (value === null) return undefined;
  if (!isObject(value)) {
    const example = '{"user_ids":["7"],"within":"10s"}';
    throw invalid('expect_receipt', `must be an object such as ${example}, not ${describeType(value)}`);
  }
  const userIds = readReceiptUsers(value.user_ids, limits.maxReceiptUsers);
  const withinMs = readWithin(value.within, limits.history);
  if (limits.refusesReceipts)
    throw invalid('expect_receipt', 'is answered by a webhook, and ROOMCAST_WEBHOOK_URL is not set');
  return userIds.length === 0 ? undefined : { userIds, withinMs };
}

function readReceiptUsers(list: ExactJson | undefined, limit = Infinity): string[] {
  const field = 'expect_receipt.user_ids';
  if (!Array.isArray(list)) throw invalid(field, `must be a list of user ids; it is ${describeType(list)}`);
  if (list.length > limit)
    throw invalid(field, `has ${list.length} users; the limit is ${limit} (ROOMCAST_MAX_RECEIPT_USERS)`);
  const userIds = list.map((item, index) => {
    const userId = asUserId(item);
    if (userId !== undefined) return userId;
    throw invalid(`${field}[${index}]`, 'must be a number, or a string that is not empty');
  });
  return [...new Set(userIds)];
}

function readWithin(value: unknown, history = Infinity): number {
  const field = 'expect_receipt.within';
  const [, amount, unit = ''] = DURATION.exec(typeof value === 'string' ? value : '') ?? [];
  const ms = Math.round(Number(amount) * (TIME_UNITS[unit] ?? NaN));
  if (!(ms > 0)) throw invalid(field, 'must be a time above 0 with a unit (ms, s, m, h or d), such as "10s"');
  if (ms <= history) return ms;
  throw invalid(field, `is longer than the history window of ${history / 1000} s (ROOMCAST_HISTORY)`);
}
