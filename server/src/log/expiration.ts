import type { Clock } from '../platform/cluster/clock.ts';
import type { StreamRecord } from '../platform/streams/backend.ts';

/** AMQP asks for seconds, but many senders give milliseconds. As seconds, this would be in the year 5138. */
const LEAST_MILLISECONDS = 1e11;
/** An `expiration` of 0 means "now or never", so a trigger that has just been read still goes out. */
const LEAST_AFTER_READING_MS = 100;

/** The latest time at which the message can have been sent, if it tells. */
function sentBy({ timestamp, headers }: StreamRecord['properties']): number | undefined {
  const stamp: unknown = headers?.timestamp_in_ms ?? timestamp;
  if (typeof stamp !== 'number' || !(stamp > 0)) return undefined;
  return stamp >= LEAST_MILLISECONDS ? stamp : (stamp + 1) * 1000;
}

/**
 * When a message's AMQP `expiration` runs out; Infinity if it has none. A stream keeps that property without acting
 * on it, and does not tell when it took a message. So without a timestamp it counts from now, which is never early.
 */
export function expirationTime(properties: StreamRecord['properties'], clock: Clock): number {
  if (properties.expiration === undefined) return Infinity;
  const lifetime = Number(properties.expiration);
  if (!(lifetime >= 0)) return Infinity;
  const afterReading = clock.now() + Math.max(lifetime, LEAST_AFTER_READING_MS);
  return Math.min(afterReading, (sentBy(properties) ?? Infinity) + lifetime);
}
