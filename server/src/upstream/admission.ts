import pLimit, { type LimitFunction } from 'p-limit';
import type { Counters } from '../counters.ts';
import { throttledWarn, type Logger, type Warn } from '../logger.ts';
import type { Settings } from '../settings/index.ts';
import { denial, noAnswer, type Authenticate, type Verdict } from './bootstrap.ts';
import type { Credentials } from './credentials.ts';

/** Past this many users, a command outdates every call in flight instead of only that user's. */
const MAX_OUTDATED_USERS = 10_000;

const UNUSABLE = denial('the token, or a mapped value, has a character that no header can hold');
const ABANDONED = noAnswer('the client has left', false);

/** More work on an admitted user. It counts as part of the call, so a command that passes meanwhile outdates it. */
type Vet = (userId: string) => Promise<void>;

/** Asks the API about clients, a bounded number at once, and never uses an answer that a command has outdated. */
export class Admission {
  /** By `Date.now()`. */
  lastAnswerAt = 0;
  lastFailure: { at: number; reason: string } | undefined;
  readonly #limit: LimitFunction;
  readonly #warn: Warn;
  /** Counts commands. A call is outdated by a command with a higher count than there was when it began. */
  #commands = 0;
  #everyoneOutdatedAt = 0;
  readonly #outdatedAt = new Map<string, number>();

  constructor(
    public authenticate: Authenticate,
    private readonly settings: Pick<Settings, 'maxBootstrapCalls' | 'maxBootstrapQueue'>,
    private readonly counters: Counters,
    private readonly logger: Logger,
  ) {
    this.#limit = pLimit(settings.maxBootstrapCalls);
    this.#warn = throttledWarn(logger);
  }

  get inFlight(): number {
    return this.#limit.activeCount;
  }

  get waiting(): number {
    return this.#limit.pendingCount;
  }

  get isFull(): boolean {
    return this.inFlight + this.waiting >= this.settings.maxBootstrapCalls + this.settings.maxBootstrapQueue;
  }

  /** Act on the verdict before the event loop turns, or a command could pass unseen. */
  async ask(credentials: Credentials | undefined, isWanted: () => boolean, vet?: Vet): Promise<Verdict> {
    const verdict = credentials
      ? await this.#limit(() => this.#askUntilCurrent(credentials, isWanted, vet))
      : UNUSABLE;
    if (verdict !== ABANDONED) this.counters.verdicts[verdict.outcome]++;
    if (verdict.outcome !== 'admitted') {
      const fields = { outcome: verdict.outcome, address: credentials?.['x-real-ip'] };
      if (verdict.isFault) this.#warn(fields, verdict.reason);
      else this.logger.debug(fields, verdict.reason);
    }
    return verdict;
  }

  /** Outdates the calls in flight for this user, or for everyone. */
  outdate(userId?: string): void {
    this.#commands++;
    if (userId !== undefined && this.inFlight > 0 && this.#outdatedAt.size < MAX_OUTDATED_USERS) {
      this.#outdatedAt.set(userId, this.#commands);
    } else {
      this.#everyoneOutdatedAt = this.#commands;
      this.#outdatedAt.clear();
    }
  }

  async #askUntilCurrent(credentials: Credentials, isWanted: () => boolean, vet?: Vet): Promise<Verdict> {
    while (isWanted()) {
      const began = this.#commands;
      const verdict = await this.authenticate(credentials);
      if (verdict.outcome === 'unavailable') this.lastFailure = { at: Date.now(), reason: verdict.reason };
      else this.lastAnswerAt = Date.now();
      if (verdict.outcome !== 'admitted') return verdict;
      if (vet && verdict.userId !== undefined) await vet(verdict.userId);
      const userOutdatedAt = verdict.userId === undefined ? 0 : (this.#outdatedAt.get(verdict.userId) ?? 0);
      if (began >= Math.max(userOutdatedAt, this.#everyoneOutdatedAt)) return verdict;
    }
    return ABANDONED;
  }
}
