import type { LogPosition } from '../log/position.ts';

/** What a node has of the log. */
export interface LogView {
  readonly epoch: string;
  /** History has every trigger after this offset. */
  readonly floor: number;
  /** The offset of the last record that was read. */
  readonly head: number;
  checkAt(offset: number): number | undefined;
}

/**
 * - `recoverable`: history has all that followed the position.
 * - `ahead`: the client came from a node that had read further. Ask again once this one has.
 * - any other: the client must refetch, for that reason.
 */
export type Recovery =
  'recoverable' | 'ahead' | 'malformed' | 'other-epoch' | 'too-old' | 'beyond-end' | 'rewritten';

/**
 * Whether a client that has everything up to `position` can be given the rest. It is the only place that decides so.
 * `isAtEnd` says that the node has since read all that the log held when the client showed the position.
 */
export function decideRecovery(position: LogPosition | undefined, log: LogView, isAtEnd = false): Recovery {
  if (!position) return 'malformed';
  if (position.epoch !== log.epoch) return 'other-epoch';
  if (position.offset < log.floor) return 'too-old';
  if (position.offset > log.head) return isAtEnd ? 'beyond-end' : 'ahead';
  if (position.check !== undefined && position.check !== log.checkAt(position.offset)) return 'rewritten';
  return 'recoverable';
}
