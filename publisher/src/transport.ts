import type { Command } from '@roomcast/shared';
import type { EncodedTrigger } from './encode.ts';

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
