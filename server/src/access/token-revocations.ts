import { createHash } from 'node:crypto';
import type { Clock } from '../platform/cluster/clock.ts';

/** Times are in milliseconds since 1970. Infinity is the present. `users` is oldest first. */
export interface KnownRevocations {
  readonly since: number;
  readonly users: readonly (readonly [key: string, time: number])[];
}

interface LogHead {
  readonly head: number;
  readonly isCaughtUp: boolean;
}

/** Two moments that something happened before. The second follows the node's clock, should that be set right later. */
interface Dating {
  /** By a marker's clock; Infinity if there is no such marker. */
  readonly time: number;
  /** By `performance.now()`. */
  readonly notedAt: number;
}

const NEVER: Dating = { time: -Infinity, notedAt: -Infinity };

const later = (one: Dating, other: Dating): Dating => ({
  time: Math.max(one.time, other.time),
  notedAt: Math.max(one.notedAt, other.notedAt),
});

/** Stands for any user: commands up to that point may have been missed. No user has an empty id. */
const EVERYONE = '';
const LONGEST_KEY = 64;

/** A copy or a digest, since a slice would keep its whole record alive. */
const keyOf = (userId: string): string =>
  userId.length > LONGEST_KEY ? createHash('sha256').update(userId).digest('hex') : structuredClone(userId);

/**
 * Knows, for each user, a time after which the log has no command for them. A command holds no time. So one that is
 * read live gets the present, and one from the log's past gets the time of the first marker whose node had read it.
 * Both are later than the command, never earlier.
 */
export class TokenRevocations {
  #since: Dating;
  /** Oldest first. */
  readonly #users: Map<string, Dating>;
  /** The offsets of what has no time yet, lowest first. */
  readonly #undated = new Map<string, number>();
  /** Whether the log's first start continues what was handed over. */
  #isContinued: boolean;

  /** `known` is for a log that begins with this process: all that happened before it. */
  constructor(
    private readonly log: LogHead,
    private readonly clock: Clock,
    private readonly maxUsers: number,
    known?: KnownRevocations,
  ) {
    const notedAt = performance.now();
    this.#since = known ? { time: known.since, notedAt } : NEVER;
    this.#users = new Map(known?.users.map(([key, time]) => [key, { time, notedAt }]));
    this.#isContinued = known !== undefined;
  }

  /** Every command after this time is known. Infinity while the node has yet to find that out. */
  get since(): number {
    return this.#undated.has(EVERYONE) ? Infinity : this.#timeOf(this.#since);
  }

  get known(): KnownRevocations {
    this.dateAll();
    return {
      since: this.since,
      users: Array.from(this.#users, ([key, dating]) => [key, this.#timeOf(dating)]),
    };
  }

  latestOf(userId: string): number {
    const key = keyOf(userId);
    return this.#undated.has(key) ? Infinity : this.#timeOf(this.#users.get(key) ?? NEVER);
  }

  noteCommand(userId: string): void {
    this.#note(keyOf(userId));
  }

  noteHistoryLost(): void {
    if (this.#isContinued) return void (this.#isContinued = false);
    // Their offsets may mean something else now.
    this.dateAll();
    this.#note(EVERYONE);
  }

  /** The marker's node had read the log up to `after` at `time`. */
  noteMarker({ after, time }: { after: number; time: number }): void {
    for (const [key, offset] of this.#undated) {
      if (offset > after) return;
      this.#date(key, time);
    }
  }

  dateAll(): void {
    this.noteMarker({ after: Infinity, time: Infinity });
  }

  #timeOf({ time, notedAt }: Dating): number {
    return Math.min(time, this.clock.now() - (performance.now() - notedAt));
  }

  #note(key: string): void {
    if (this.log.isCaughtUp) return this.#date(key, Infinity);
    if (this.#undated.size >= this.maxUsers) {
      this.#undated.clear();
      key = EVERYONE;
    }
    this.#undated.delete(key);
    this.#undated.set(key, this.log.head);
  }

  #date(key: string, time: number): void {
    this.#undated.delete(key);
    const dating = { time, notedAt: performance.now() };
    if (key === EVERYONE) return void (this.#since = later(this.#since, dating));
    const latest = later(dating, this.#users.get(key) ?? NEVER);
    this.#users.delete(key);
    this.#users.set(key, latest);
    if (this.#users.size <= this.maxUsers) return;
    // A tenth at a time, since finding a Map's first entry is slow after many deletions.
    for (const [oldest, forgotten] of this.#users) {
      if (this.#users.size <= this.maxUsers * 0.9) return;
      this.#users.delete(oldest);
      this.#since = later(this.#since, forgotten);
    }
  }
}
