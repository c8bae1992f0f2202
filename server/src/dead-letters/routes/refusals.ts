import { HttpError, unavailable } from '../../http/errors.ts';
import type { DeadLetters } from '../dead-letters.ts';
import { TooManyJobsError } from '../jobs.ts';
import { JournalUnavailableError } from '../store/journal.ts';

/** Turns "not now" into the answer that tells a caller to try again. */
export async function orUnavailable<T>(work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof JournalUnavailableError)
      throw unavailable(`the dead letters are out of reach: ${error.message}`);
    if (!(error instanceof TooManyJobsError)) throw error;
    throw new HttpError(429, 'too-many-jobs', error.message, { headers: { 'Retry-After': '5' } });
  }
}

/** An index that has never caught up would pass for a short list. One that has can be read with the broker away. */
export async function whenReadable({ journal }: DeadLetters): Promise<void> {
  if (!journal.wasCaughtUp) await orUnavailable(journal.caughtUp());
}

export function noSuchLetter(): HttpError {
  return new HttpError(
    404,
    'not-found',
    'no dead letter has this id; it may have been retried, discarded or archived',
  );
}
