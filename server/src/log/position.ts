import { randomBytes } from 'node:crypto';
import type { Position } from '@roomcast/shared';

const TIME_DIGITS = 9;

/** Names one unbroken run of offsets. Epochs sort by age, and the new one is always greater than `previous`. */
export function newEpoch(previous = '0'): string {
  const time = Math.max(Date.now(), parseInt(previous.slice(0, TIME_DIGITS), 36) + 1);
  return time.toString(36).padStart(TIME_DIGITS, '0') + randomBytes(3).toString('hex');
}

/** Counts from 1, so that the place before a log's first record has a position too. */
export function formatPosition(epoch: string, offset: number): Position {
  return `${epoch}-${offset + 1}`;
}

/** The offset of a position, if it is one of this epoch. */
export function offsetIn(epoch: string, position: unknown): number | undefined {
  if (typeof position !== 'string' || !position.startsWith(`${epoch}-`)) return undefined;
  const count = position.slice(epoch.length + 1);
  return /^\d{1,15}$/.test(count) ? Number(count) - 1 : undefined;
}
