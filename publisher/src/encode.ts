import { randomUUID } from 'node:crypto';
import { InvalidTriggerError, parseTrigger } from '@roomcast/shared';
import { PublishError, type Trigger, type UserId } from './types.ts';

/** The JSON of a trigger that has been checked and holds its id, so that sending it again is harmless. */
export interface EncodedTrigger {
  readonly id: string;
  readonly text: string;
}

/** The most that a node can be set to allow. It applies its own limits. */
export const WIDEST_LIMITS = { maxTriggerRooms: Infinity, maxJsonDepth: 1000 };

/** Adds a key to the text of an object that has others. Of two equal keys the last counts. */
export function withMember(text: string, key: string, value: string): string {
  return `${text.trim().slice(0, -1)},"${key}":${JSON.stringify(value)}}`;
}

/** Checks a trigger's JSON, and gives it an id if it has none. Throws an InvalidTriggerError. */
export function identify(text: string): EncodedTrigger {
  const { id } = parseTrigger(text, WIDEST_LIMITS);
  if (id !== undefined) return { id, text };
  const fresh = randomUUID();
  return { id: fresh, text: withMember(text, 'id', fresh) };
}

/** JSON.stringify would drop or alter these, and a room without one of its keys has another audience. */
export function checkRoomValue(key: string, value: unknown): void {
  const isLost =
    ['undefined', 'function', 'symbol'].includes(typeof value) ||
    (typeof value === 'number' && !Number.isFinite(value));
  if (!isLost) return;
  const what = typeof value === 'number' || value === undefined ? String(value) : `a ${typeof value}`;
  throw new InvalidTriggerError('invalid-trigger', `"rooms" holds ${what} at ${JSON.stringify(key)}`);
}

export function stringify(value: unknown, check?: typeof checkRoomValue): string {
  const tag = randomUUID();
  const text = JSON.stringify(value, (key, item: unknown) => {
    check?.(key, item);
    return typeof item === 'bigint' ? `${tag}${item}` : item;
  });
  return text.includes(tag) ? text.replace(new RegExp(`"${tag}(-?\\d+)"`, 'g'), '$1') : text;
}

export function userIdText(userId: UserId): string {
  if (
    typeof userId === 'string' ? userId !== '' : typeof userId === 'bigint' || Number.isSafeInteger(userId)
  ) {
    return String(userId);
  }
  throw new PublishError('invalid', "a user's id must be a string that is not empty, or an exact integer");
}

function spellReceipt({ userIds, within }: NonNullable<Trigger['expectReceipt']>): object {
  if (!Array.isArray(userIds)) throw new TypeError('"expectReceipt.userIds" must be a list');
  const time = typeof within === 'number' ? `${within}ms` : within;
  return { user_ids: userIds.map(userIdText), within: time };
}

export function encodeTrigger(trigger: Trigger, label = ''): EncodedTrigger {
  try {
    const { expiresAt, exceptClient, expectReceipt, ...rest } = trigger;
    if (expectReceipt) Object.assign(rest, { expect_receipt: spellReceipt(expectReceipt) });
    if (exceptClient !== undefined) Object.assign(rest, { except_client: exceptClient });
    if (rest.rooms !== undefined) stringify(rest.rooms, checkRoomValue);
    // An invalid Date would become null, which means "never".
    const expiry = expiresAt instanceof Date ? expiresAt.toISOString() : expiresAt;
    return identify(stringify(expiry === undefined ? rest : { ...rest, expires_at: expiry }));
  } catch (cause) {
    throw new PublishError('invalid', label + (cause as Error).message, { cause });
  }
}
