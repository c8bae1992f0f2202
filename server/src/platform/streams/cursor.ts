import { crc32 } from 'node:zlib';

/** A record that was read. One that is kept on disk has no body, and is known by its id alone. */
export interface Bookmark {
  readonly offset: number;
  readonly id: string;
  readonly body?: Buffer;
}

/**
 * How a record relates to those already read:
 * - `next`: it follows them;
 * - `seen`: it is read again, after a reconnect;
 * - `gap`: retention removed records before it;
 * - `rewound`: the stream was recreated or lost its end, so old offsets now mean something else.
 */
export type Continuity = 'next' | 'seen' | 'gap' | 'rewound';

/**
 * RabbitMQ spends an offset on a record of its own with each segment, and each time that a native stream client stores
 * its place. A segment that retention removed is longer than this step, but so may a run of such records be.
 */
const MAX_OFFSET_STEP = 2;

/** Remembers how far a node has read, and proves after a reconnect that the stream is still the same. */
export class StreamCursor {
  /** The last record may well occur twice, but a marker can't. */
  #lastMarker: Bookmark | undefined;
  #last: Bookmark | undefined;
  /** What must come again, unchanged, before anything new. */
  #expected: Bookmark[] = [];
  #isFirstAfterResume = false;
  /** Of the records since the last marker: as they were read at first, and as they are read again. */
  #sum = 0;
  #sumAgain: number | undefined;
  /** No jump up to this offset is a loss, provided that what is expected comes again. */
  #wholeThrough = -1;

  constructor(last?: Bookmark) {
    this.#last = last;
  }

  get offset(): number | undefined {
    return this.#last?.offset;
  }

  /** The offset to consume from, or undefined if nothing was read yet. `isBrief` reads only the last record again. */
  resume(isBrief = false): number | undefined {
    if (isBrief) this.#lastMarker = undefined;
    this.#expected = [...new Set([this.#lastMarker, this.#last])].filter((seen) => seen !== undefined);
    this.#isFirstAfterResume = true;
    this.#sumAgain = this.#lastMarker && 0;
    return this.#expected[0]?.offset;
  }

  /** Whether a record at this offset would leave out offsets that may have been lost. */
  isJump(offset: number): boolean {
    if (!this.#last || offset <= this.#last.offset + MAX_OFFSET_STEP) return false;
    return this.#expected.length === 0 && offset > this.#wholeThrough;
  }

  /**
   * Gives the offset from which to read again, to test the jumps in what has arrived `through` an offset. Retention
   * removes the oldest first, so if the last record is still there, nothing after it was removed.
   */
  testJumps(through: number): number {
    [this.#expected, this.#sumAgain, this.#isFirstAfterResume] = [[this.#last!], undefined, true];
    this.#wholeThrough = through;
    return this.#last!.offset;
  }

  judge(record: Required<Bookmark>, isMarker: boolean): Continuity {
    const expected = this.#expected[0];
    if (expected) return this.#verify(expected, record);
    if (this.isJump(record.offset)) return 'gap';
    if (this.#last && record.offset <= this.#last.offset) return 'rewound';
    this.#last = record;
    this.#sum = crc32(record.body, isMarker ? 0 : this.#sum);
    if (isMarker) this.#lastMarker = record;
    return 'next';
  }

  #verify(expected: Bookmark, { offset, id, body }: Required<Bookmark>): Continuity {
    const isFirst = this.#isFirstAfterResume;
    this.#isFirstAfterResume = false;
    if (offset > expected.offset) return 'gap';
    if (this.#sumAgain !== undefined) this.#sumAgain = crc32(body, this.#sumAgain);
    if (offset < expected.offset) return isFirst ? 'rewound' : 'seen';
    this.#expected.shift();
    if (this.#expected.length === 0 && (this.#sumAgain ?? this.#sum) !== this.#sum) return 'rewound';
    return id === expected.id && expected.body?.equals(body) !== false ? 'seen' : 'rewound';
  }
}
