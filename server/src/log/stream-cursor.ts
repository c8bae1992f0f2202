import { MAX_OFFSET_STEP } from '../broker/stream.ts';

interface Sighting {
  readonly offset: number;
  readonly body: Buffer;
}

/**
 * How a message relates to those already read:
 * - `next`: it follows them;
 * - `seen`: it is read again, after a reconnect;
 * - `gap`: retention removed messages before it;
 * - `rewound`: the stream was recreated or lost its end, so old offsets now mean something else.
 */
export type Verdict = 'next' | 'seen' | 'gap' | 'rewound';

/** Remembers how far a node has read, and proves after a reconnect that the stream is still the same. */
export class StreamCursor {
  #lastMarker: Sighting | undefined;
  #last: Sighting | undefined;
  /** What must come again, unchanged, before anything new. */
  #expected: Sighting[] = [];
  #isFirstAfterResume = false;

  constructor(public epoch: string) {}

  get offset(): number | undefined {
    return this.#last?.offset;
  }

  /** The offset to consume from, or undefined if nothing was read yet. */
  resume(): number | undefined {
    this.#expected = [...new Set([this.#lastMarker, this.#last])].filter((seen) => seen !== undefined);
    this.#isFirstAfterResume = true;
    return this.#expected[0]?.offset;
  }

  judge(offset: number, body: Buffer, isMarker: boolean): Verdict {
    const expected = this.#expected[0];
    if (expected) return this.#verify(expected, offset, body);
    if (this.#last && offset > this.#last.offset + MAX_OFFSET_STEP) return 'gap';
    if (this.#last && offset <= this.#last.offset) return 'rewound';
    this.#last = { offset, body };
    if (isMarker) this.#lastMarker = this.#last;
    return 'next';
  }

  #verify(expected: Sighting, offset: number, body: Buffer): Verdict {
    const isFirst = this.#isFirstAfterResume;
    this.#isFirstAfterResume = false;
    if (offset > expected.offset) return 'gap';
    if (offset < expected.offset) return isFirst ? 'rewound' : 'seen';
    this.#expected.shift();
    return body.equals(expected.body) ? 'seen' : 'rewound';
  }
}
