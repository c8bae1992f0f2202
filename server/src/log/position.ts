import type { Position } from '@roomcast/shared';

/** A place in the log. Clients get it as opaque text. */
export interface LogPosition {
  readonly epoch: string;
  readonly offset: number;
}

/** Counts from 1, so that the place before a log's first record has a position too. */
export function formatPosition({ epoch, offset }: LogPosition): Position {
  return `${epoch}-${offset + 1}`;
}

export function parsePosition(text: unknown): LogPosition | undefined {
  const [, epoch, count] = (typeof text === 'string' && /^([\da-z]{15})-(\d{1,15})$/.exec(text)) || [];
  return epoch === undefined ? undefined : { epoch, offset: Number(count) - 1 };
}
