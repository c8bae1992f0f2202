import { MAX_UNFINISHED, type StreamStart } from './backend.ts';

/**
 * A search is over after this many good records, if the stream's end does not come first. They are more than a consumer
 * reads ahead, or the next one would lose its connection to the same record.
 */
const RECORDS_TO_END = MAX_UNFINISHED + 64;
/** The same once it has passed over a record, which leaves only those that may follow it closely. */
const RECORDS_AFTER_SKIP = 64;
/** Failures that count as proof although the broker has not shown that it can serve this stream at all. */
const UNPROVEN_FAILURES = 3;
/** After this many steps of one offset they double, so that a long run of unreadable records is soon behind. */
const SINGLE_STEPS = 16;

/**
 * Finds the way past a record that RabbitMQ can't hand out. It drops the connection without saying which record it
 * was, and loses the good ones that it had read ahead. So a search reads one record at a time, and when that too
 * fails with nothing gained, it starts each further session later, until one delivers.
 */
export class UnreadableSearch {
  /** How many offsets the next session passes over. */
  #skipped = 0;
  #hasSkipped = false;
  #failures = 0;
  /** In this session: the new records, and whether any came at all. */
  #read = 0;
  #wasServed = false;

  get isSkipping(): boolean {
    return this.#skipped > 0;
  }

  get hasReadEnough(): boolean {
    return this.#read >= (this.#hasSkipped ? RECORDS_AFTER_SKIP : RECORDS_TO_END);
  }

  /** Where a session that skips begins. With no offset to count from, all that the stream holds is given up. */
  startAfter(last: number | undefined): StreamStart {
    return last === undefined ? 'next' : last + 1 + this.#skipped;
  }

  noteRecord(isNew: boolean): void {
    this.#wasServed = true;
    if (!isNew) return;
    this.#read++;
    this.#hasSkipped ||= this.isSkipping;
    this.#skipped = this.#failures = 0;
  }

  /** `isLikely` is false if another stream's record may have ended the session. */
  noteFailure(isLikely: boolean): void {
    const isStuck = isLikely && this.#read === 0;
    if (isStuck && (this.isSkipping || this.#wasServed || ++this.#failures >= UNPROVEN_FAILURES)) {
      this.#skipped = this.#skipped < SINGLE_STEPS ? this.#skipped + 1 : this.#skipped * 2;
    }
    [this.#read, this.#wasServed] = [0, false];
  }
}
