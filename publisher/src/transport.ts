import { backoffMs, type Command } from '@roomcast/shared';
import type { EncodedTrigger } from './encode.ts';
import type { PublishError } from './types.ts';

const BACKOFF = { firstMs: 100, longestMs: 2000, jitter: 0.5 };

export type Submission = { readonly triggers: readonly EncodedTrigger[] } | Command;

/** One way to the log. */
export interface Transport {
  /** One attempt, which ends within the timeout. Rejects with a PublishError; `unavailable` is worth repeating. */
  send(submission: Submission): Promise<void>;
  close(): Promise<void>;
}

/** Carries the other side's wish for a pause, as the cause of a PublishError. */
export class RetryAfter extends Error {
  constructor(readonly ms: number) {
    super(`try again after ${ms} ms`);
  }
}

/** Carries the size that a node allows a request, as the cause of a PublishError. */
export class BodyLimit extends Error {
  constructor(readonly bytes: number) {
    super(`a request may have ${bytes} bytes`);
  }
}

/** The milliseconds to wait after so many failures in a row, of which `error` is the last. */
export function pauseAfter({ cause }: PublishError, failures: number): number {
  return backoffMs(failures, BACKOFF) + (cause instanceof RetryAfter ? cause.ms : 0);
}
