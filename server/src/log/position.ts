import { crc32 } from 'node:zlib';
import type { Position } from '@roomcast/shared';
import { OFFSET_STEP } from './groups.ts';

/** An entry of the log. Clients get it as opaque text. */
export interface LogPosition {
  readonly epoch: string;
  /** Inside a group it has a fraction: see `OFFSET_STEP`. */
  readonly offset: number;
  /**
   * An offset can be written twice, as after a power cut, and this tells the two records apart. The first release's
   * positions have none.
   */
  readonly check?: number | undefined;
}

/**
 * Counts records from 1, so that the place before a log's first has a position too. Inside a group, it ends with the
 * number of entries that are still to come.
 */
export function formatPosition({ epoch, offset, check }: LogPosition): Position {
  const record = Math.ceil(offset);
  const whole =
    check === undefined ? `${epoch}-${record + 1}` : `${epoch}-${record + 1}.${check.toString(36)}`;
  return record === offset ? whole : `${whole}_${(record - offset) / OFFSET_STEP}`;
}

const POSITION = /^([\da-z]{15})-(\d{1,15})(?:\.([\da-z]{1,6}))?(?:_(\d{1,4}))?$/;

export function parsePosition(text: unknown): LogPosition | undefined {
  const [, epoch, count, check, toCome = 0] = (typeof text === 'string' && POSITION.exec(text)) || [];
  const fraction = Number(toCome) * OFFSET_STEP;
  if (epoch === undefined || fraction >= 1) return undefined;
  const offset = Number(count) - 1 - fraction;
  return { epoch, offset, check: check === undefined ? undefined : parseInt(check, 36) };
}

/**
 * The check of a record, given that of the one before. A marker is unique and starts from 0, so a check vouches for
 * all that came before it, and nodes agree on it wherever they began to read. 30 bits fit one of V8's small integers.
 */
export function nextCheck(previous: number, body: Buffer): number {
  return crc32(body, previous) >>> 2;
}
