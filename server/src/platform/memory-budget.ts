import { throttledWarn, type Logger, type Warn } from './logger.ts';
import { RecentProblem } from './recent-problem.ts';

/** Whoever holds more than this may use only a share of a budget, which leaves the rest to the small ones. */
const SMALL_BYTES = 64 * 1024;
const LARGE_SHARE = 3 / 4;
/** Below this, a few senders or one large trigger would take it all. */
const LEAST_REQUEST_BYTES = 64 * 2 ** 20;

/** Counts the memory that outsiders make a node hold. The figures are estimates, rounded up. */
export class MemoryBudget {
  used = 0;

  constructor(readonly limit: number) {}

  /** Whether there is room for this much more, for a holder that has `held` already. */
  fits(bytes: number, held = 0): boolean {
    return this.used + bytes <= (held + bytes > SMALL_BYTES ? this.limit * LARGE_SHARE : this.limit);
  }

  /** The same for memory that is soon given back. Anything fits alone, so nothing waits for good. */
  fitsBriefly(bytes: number, held = 0): boolean {
    return this.used === 0 || this.fits(bytes, held);
  }
}

/** One holder's part of a budget. Closing it gives back all, whatever was under way. */
export class Account {
  #held = 0;
  #openings = 1;

  constructor(private readonly budget: MemoryBudget) {}

  /** `sharedBytes` is charged elsewhere, but counts towards making this holder a large one. */
  fits(bytes: number, sharedBytes = 0): boolean {
    return this.budget.fits(bytes, this.#held + sharedBytes);
  }

  /** Takes this much more if it fits, and tells whether it did. */
  take(bytes: number): boolean {
    if (bytes > 0 && !this.fits(bytes)) return false;
    this.set(this.#held + bytes);
    return true;
  }

  /** States what is in fact held. */
  set(bytes: number): void {
    if (this.#openings === 0) return;
    this.budget.used += bytes - this.#held;
    this.#held = bytes;
  }

  /** Keeps it open for work that may outlive the holder, until that has called `close` too. */
  keepOpen(): void {
    this.#openings++;
  }

  close(): void {
    if (this.#openings === 1) this.set(0);
    this.#openings--;
  }
}

/** ROOMCAST_MAX_CLIENT_BYTES, in parts, so that a node that is full of connections still takes triggers and sends them. */
export class ClientMemory {
  /** Handshakes, connections, grants, subscriptions and parked frames. */
  readonly connections: MemoryBudget;
  /** What is queued for clients, or being written to them. */
  readonly output: MemoryBudget;
  /** Trigger requests that wait for the log. They are mostly outside the heap, and come on top of the setting. */
  readonly requests: MemoryBudget;
  readonly refusal = new RecentProblem(60_000);
  readonly #warn: Warn;

  constructor(maxClientBytes: number, logger: Logger) {
    const eighth = Math.floor(maxClientBytes / 8);
    this.connections = new MemoryBudget(maxClientBytes - eighth);
    this.output = new MemoryBudget(eighth);
    this.requests = new MemoryBudget(Math.max(eighth, LEAST_REQUEST_BYTES));
    this.#warn = throttledWarn(logger);
  }

  /** Puts a refusal into the log and into health, and gives its reason. */
  refuse(what: string, fields: object = {}): string {
    const reason = `this node has no memory left for ${what} (ROOMCAST_MAX_CLIENT_BYTES)`;
    this.refusal.note(reason);
    this.#warn(fields, reason);
    return reason;
  }
}
