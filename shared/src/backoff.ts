export interface Backoff {
  /** The wait after the first failure. */
  readonly firstMs: number;
  readonly longestMs: number;
  /** Default: exponential, which doubles the wait each time. */
  readonly growth?: 'exponential' | 'linear';
  /** Up to this part of a wait is taken off at random, so that many who fail together don't return together. */
  readonly jitter?: number;
}

/** The wait after the nth failure in a row, counted from 1. */
export function backoffMs(failures: number, { firstMs, longestMs, growth, jitter = 0 }: Backoff): number {
  const factor = growth === 'linear' ? failures : 2 ** (failures - 1);
  return Math.min(firstMs * factor, longestMs) * (1 - jitter * Math.random());
}
