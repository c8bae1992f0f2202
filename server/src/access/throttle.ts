import { createHash } from 'node:crypto';
import type { Credentials } from './credentials.ts';

/** This many different credentials mean that the API is down; this many of one, that it fails for that user. */
const FAILURES_TO_THROTTLE = 3;
const MAX_REMEMBERED = 10_000;
const PROBE_INTERVAL_MS = 250;
const LONGEST_WAIT_MS = 2000;

/** One user's tabs and devices share it. */
function fingerprint(credentials: Credentials): string {
  const identity = {
    ...credentials,
    'x-real-ip': undefined,
    'x-forwarded-for': undefined,
    'user-agent': undefined,
  };
  return createHash('sha256').update(JSON.stringify(identity)).digest('base64');
}

/** `probe`: this call goes for all that wait. `answered`: the API is back. `expired`: it is not, so give up. */
type Turn = 'probe' | 'answered' | 'expired';

interface Waiter {
  readonly key: string;
  readonly until: number;
  readonly resolve: (turn: Turn) => void;
}

/** Spares an API that fails: calls wait for a shared probe, and any answer releases them all. */
export class Throttle {
  /** Since the last answer, by fingerprint. It is empty while all is well, and nothing is hashed then. */
  readonly #failures = new Map<string, number>();
  /** Oldest first. */
  readonly #waiters = new Set<Waiter>();
  #timer: NodeJS.Timeout | undefined;

  get waiting(): number {
    return this.#waiters.size;
  }

  holds(credentials: Credentials): boolean {
    const { size } = this.#failures;
    if (size === 0) return false;
    if (size >= FAILURES_TO_THROTTLE) return true;
    return (this.#failures.get(fingerprint(credentials)) ?? 0) >= FAILURES_TO_THROTTLE;
  }

  wait(credentials: Credentials): Promise<Turn> {
    if (!this.holds(credentials)) return Promise.resolve('answered');
    return new Promise((resolve) => {
      this.#waiters.add({
        key: fingerprint(credentials),
        until: performance.now() + LONGEST_WAIT_MS,
        resolve,
      });
      if (!this.#timer) this.#probe();
    });
  }

  noteFailure(credentials: Credentials): void {
    if (this.#failures.size >= MAX_REMEMBERED) return;
    const key = fingerprint(credentials);
    this.#failures.set(key, (this.#failures.get(key) ?? 0) + 1);
  }

  noteAnswer(): void {
    if (this.#failures.size > 0) this.#failures.clear();
    for (const waiter of this.#waiters) this.#end(waiter, 'answered');
  }

  /** The credential that has failed least goes first, so that users for whom the API fails hold up nobody else. */
  #probe(): void {
    const failures = ({ key }: Waiter): number => this.#failures.get(key) ?? 0;
    const now = performance.now();
    let chosen: Waiter | undefined;
    for (const waiter of this.#waiters) {
      if (waiter.until <= now) this.#end(waiter, 'expired');
      else if (!chosen || failures(waiter) < failures(chosen)) chosen = waiter;
    }
    this.#timer = chosen && setTimeout(() => this.#probe(), PROBE_INTERVAL_MS).unref();
    if (chosen) this.#end(chosen, 'probe');
  }

  #end(waiter: Waiter, turn: Turn): void {
    this.#waiters.delete(waiter);
    waiter.resolve(turn);
  }
}
