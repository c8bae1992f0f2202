import { crc32 } from 'node:zlib';
import type { Position } from '@roomcast/shared';

/** A record of the log. Clients get it as opaque text. */
export interface LogPosition {
  readonly epoch: string;
  readonly offset: number;
  /**
   * An offset can be written twice, as after a power cut, and this tells the two records apart. The first release's
   * positions have none.
   */
  readonly check?: number | undefined;
}

/** Counts from 1, so that the place before a log's first record has a position too. */
export function formatPosition({ epoch, offset, check }: LogPosition): Position {
  return check === undefined ? `${epoch}-${offset + 1}` : `${epoch}-${offset + 1}.${check.toString(36)}`;
}

const POSITION = /^([\da-z]{15})-(\d{1,15})(?:\.([\da-z]{1,6}))?$/;

export function parsePosition(text: unknown): LogPosition | undefined {
  const [, epoch, count, check] = (typeof text === 'string' && POSITION.exec(text)) || [];
  if (epoch === undefined) return undefined;
  return { epoch, offset: Number(count) - 1, check: check === undefined ? undefined : parseInt(check, 36) };
}

/**
 * The check of a record, given that of the one before. A marker is unique and starts from 0, so a check vouches for
 * all that came before it, and nodes agree on it wherever they began to read. 30 bits fit one of V8's small integers.
 */
export function nextCheck(previous: number, body: Buffer): number {
  return crc32(body, previous) >>> 2;
}
