import { hash } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import type { Guard } from './guard.ts';
import type { HitStore } from './hit-store.ts';

const TURN_MS = 1000;
const LONGEST_WAIT_MS = 5000;
/** Of right secrets, and of wrong ones. Those that were used longest ago are forgotten. */
const MAX_REMEMBERED = 10_000;
const REMEMBERED_MS = 24 * 3600 * 1000;

const attemptOf = (address: string, secret: string): string =>
  `${address} ${hash('sha256', secret, 'base64')}`;

/** When each key was last used, oldest first. */
class RecentKeys {
  readonly #usedAt = new Map<string, number>();

  add(key: string): void {
    this.#usedAt.delete(key);
    this.#usedAt.set(key, performance.now());
    if (this.#usedAt.size > MAX_REMEMBERED) this.#usedAt.delete(this.#usedAt.keys().next().value!);
  }

  /** Whether the key is there. Asking counts as a use. */
  use(key: string): boolean {
    const isRecent = performance.now() - (this.#usedAt.get(key) ?? -Infinity) < REMEMBERED_MS;
    if (isRecent) this.add(key);
    return isRecent;
  }
}

/**
 * Slows guessing. Once an address has tried `limit` different wrong secrets, it learns about one new secret a second,
 * right or wrong alike. A secret that it has had its answer to is no guess, so a sender at work is never held up, and
 * one that repeats a stale key holds up nobody.
 */
export class KeyChecks {
  /** Apart, so that a flood of guesses can't push a sender out. */
  readonly #right = new RecentKeys();
  readonly #wrong = new RecentKeys();
  /** Requests with the same secret share a turn. These two hold nothing for longer than the longest wait. */
  readonly #pending = new Map<string, Promise<boolean>>();
  readonly #nextTurns = new Map<string, number>();

  constructor(
    private readonly limit: number,
    private readonly guesses: HitStore,
    private readonly secrets: Guard['secrets'],
  ) {}

  /** Whether this address has had its answer to the secret. A reload may have made a wrong one right, or the reverse. */
  wasChecked(address: string, secret: string): boolean {
    const attempt = attemptOf(address, secret);
    return this.#right.use(attempt) || this.#wrong.use(attempt);
  }

  /** Whether this address may be told if the secret is right. For one that it has tried before, that is known at once. */
  mayCheck(address: string, secret: string): true | Promise<boolean> {
    const attempt = attemptOf(address, secret);
    if (this.#right.use(attempt) || this.#wrong.use(attempt)) return true;
    const turn =
      this.#pending.get(attempt) ??
      this.#check(address, secret, attempt).finally(() => this.#pending.delete(attempt));
    this.#pending.set(attempt, turn);
    return turn;
  }

  /** Counts first, so that guesses that are sent together can't all pass for the first. */
  async #check(address: string, secret: string, attempt: string): Promise<boolean> {
    const { totalHits } = await this.guesses.increment(address);
    if (totalHits > this.limit && !(await this.#waitForTurn(address))) return false;
    const isRight = this.secrets.roleOf(secret) !== undefined;
    (isRight ? this.#right : this.#wrong).add(attempt);
    if (isRight) await this.guesses.decrement(address);
    return true;
  }

  async #waitForTurn(address: string): Promise<boolean> {
    const now = performance.now();
    const turn = Math.max(now, this.#nextTurns.get(address) ?? now) + TURN_MS;
    if (turn - now > LONGEST_WAIT_MS) return false;
    this.#nextTurns.set(address, turn);
    await delay(turn - now, undefined, { ref: false });
    if (this.#nextTurns.get(address) === turn) this.#nextTurns.delete(address);
    return true;
  }
}
