// Between a bootstrap reply as the gateway holds it and as hooks see it.
import { ExactNumber, isObject, parseExact, type ExactJson, type ExactObject } from '@roomcast/shared';
import type { BootstrapReply } from './types.ts';

function toPlain(value: ExactJson): unknown {
  if (value instanceof ExactNumber)
    return /^-?\d+$/.test(value.text) ? BigInt(value.text) : Number(value.text);
  if (Array.isArray(value)) return value.map(toPlain);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toPlain(item)]));
}

/** A copy, so that a hook which changes it changes no grant. */
export function replyForHooks(reply: ExactObject): BootstrapReply {
  return toPlain(reply) as BootstrapReply;
}

function toExact(value: unknown, depthLeft: number, isGrant: boolean): ExactJson {
  if (typeof value === 'bigint') return parseExact(String(value), 1);
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value !== 'object') {
    // To drop the key, as JSON would, would grant some other room.
    if (isGrant) throw new Error('a grant holds undefined, NaN or something else that is not JSON');
    return null;
  }
  if (depthLeft === 0) throw new Error('it is circular, or deeper than ROOMCAST_MAX_JSON_DEPTH');
  const convert = (item: unknown): ExactJson => toExact(item, depthLeft - 1, isGrant);
  if ('toJSON' in value && typeof value.toJSON === 'function') return convert((value as Date).toJSON());
  if (Array.isArray(value)) return Array.from(value, convert);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item)]));
}

/** Throws if it is no reply. Only a plain object is one: a Response or an Error must never admit a client. */
export function replyFromHook(value: unknown, maxDepth: number): ExactObject {
  const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : undefined;
  if (prototype !== Object.prototype && prototype !== null) {
    throw new Error('it must be a plain object to admit, or null to deny');
  }
  const { allowed_rooms: rooms = [], ...rest } = value as BootstrapReply;
  return {
    ...(toExact(rest, maxDepth, false) as ExactObject),
    allowed_rooms: toExact(rooms, maxDepth - 1, true),
  };
}
