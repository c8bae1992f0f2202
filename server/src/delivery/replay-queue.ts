import TinyQueue from 'tinyqueue';

/** A subscription has been sent everything before `from`, and nothing after. */
export interface Replay<Subscription> {
  readonly name: 'replaying';
  from: number;
  /** Cleared when the subscription ends, so that an entry in the heap keeps no room alive. */
  subscription: Subscription | undefined;
}

const LEAST_TO_SWEEP = 1024;

const earliestFirst = (one: { from: number }, other: { from: number }): number => one.from - other.from;

/** What one client has yet to get from history: an offset for each subscription, never the triggers themselves. */
export class ReplayQueue<Subscription> {
  /** The live triggers among them, which show how far behind the client has fallen. */
  missedBytes = 0;
  #replays = new TinyQueue<Replay<Subscription>>([], earliestFirst);
  #sweepAt = LEAST_TO_SWEEP;

  /** The one that is furthest behind. Serving it first keeps log order across subscriptions. */
  get earliest(): Replay<Subscription> | undefined {
    return this.#replays.peek();
  }

  push(replay: Replay<Subscription>): void {
    if (this.#replays.length >= this.#sweepAt) this.#sweep();
    this.#replays.push(replay);
  }

  removeEarliest(): void {
    this.#replays.pop();
  }

  /** A client that reads nothing finishes no replay, and could pile up those of ended subscriptions. */
  #sweep(): void {
    const open = this.#replays.data.filter(({ subscription }) => subscription);
    this.#replays = new TinyQueue(open, earliestFirst);
    this.#sweepAt = Math.max(LEAST_TO_SWEEP, 2 * open.length);
  }
}
