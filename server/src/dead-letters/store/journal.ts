import type { LetterIndex } from './letter-index.ts';
import type { LetterRecord } from './records.ts';

/** The dead letters cannot be changed for now, as when the broker is away. */
export class JournalUnavailableError extends Error {}

/** The one order in which all changes to the dead letters happen. */
export interface Journal {
  /** Resolves once the records are stored for good and this node's index shows them. */
  append(records: readonly LetterRecord[]): Promise<void>;
  /** Resolves once the index has caught up. After a short wait, it rejects instead. */
  caughtUp(): Promise<void>;
  /** Whether the index has caught up at any time since this node started. */
  readonly wasCaughtUp: boolean;
  /** Why nothing can be changed now, if that is so. */
  readonly problem: string | undefined;
  /** A dead letter whose `stream_at` is below this must be appended again, or the stream would lose it. */
  readonly renewBelow: number;
  /** Whether the dead letters that the stream does not know are to be archived instead of appended again. */
  readonly distrustsIndex: boolean;
  close(): Promise<void>;
}

/** For a node on its own, whose index is the record. */
export function embeddedJournal(index: LetterIndex): Journal {
  // Whatever held a claim ended with the last process.
  index.releaseClaims();
  return {
    append: (records) =>
      Promise.resolve().then(() =>
        index.database.transaction(() => records.forEach((record) => index.apply(record))),
      ),
    caughtUp: () => Promise.resolve(),
    wasCaughtUp: true,
    problem: undefined,
    renewBelow: 0,
    distrustsIndex: false,
    close: () => Promise.resolve(),
  };
}
