import type { Grants, JwtRefusal } from '@roomcast/shared';
import pLimit, { type LimitFunction } from 'p-limit';
import { throttledWarn, tracer, type Logger, type Trace, type Warn } from '../platform/logger.ts';
import type { Account, ClientMemory } from '../platform/memory-budget.ts';
import { RecentProblem } from '../platform/recent-problem.ts';
import type { AddedGrants } from './added-grants.ts';
import {
  NO_MEMORY,
  noAnswer,
  type Admitted,
  type Authenticate,
  type NotAdmitted,
  type Verdict,
} from './bootstrap.ts';
import type { HeaderMapping } from './credentials.ts';
import { RecentCalls } from './recent-calls.ts';
import type { CallStart, Revocations } from './revocations.ts';
import { ROTATION_ADVICE, takeCookies, type ApiUser } from './set-cookie.ts';
import { Throttle } from './throttle.ts';

interface BootstrapQueueOptions {
  readonly maxBootstrapCalls: number;
  readonly maxBootstrapQueue: number;
  readonly apiHeaders: readonly HeaderMapping[];
}

/** An admission, which holds for the log as it was when its call began. */
export interface Admission extends Admitted {
  readonly askedAt: CallStart;
  /** If it rests on a signed token. `expiresAt` is the token's time, and `endsAt` the same by `performance.now()`. */
  readonly signed?: { readonly jwt: string; readonly expiresAt: number; readonly endsAt: number };
  /** If the API was asked because the client's token was not taken. */
  readonly jwtRefusal?: JwtRefusal;
  /** What the authorize route granted for the rooms in use. */
  readonly added?: AddedGrants;
}

/** The client that a call is about. Its credentials are read when the call begins, since a refresh may replace them. */
export interface Caller extends ApiUser {
  readonly id: string;
  readonly account: Account;
  /** Those that the answer replaces. */
  readonly grants?: Grants;
  /** Its signed token, which is no credential for the API. */
  readonly jwt?: string | undefined;
}

/** Decides about a client. `begin` is called when that starts, perhaps twice, and tells whether it is still there. */
export interface Admitter {
  ask(caller: Caller, begin: () => boolean): Promise<Admission | NotAdmitted>;
}

const DENIAL_SHOWN_MS = 60_000;
const ABANDONED = noAnswer('the client has left', false);
const THROTTLED = noAnswer('the API keeps failing, so it was not asked', false);

/** Asks the API about clients, a bounded number at once. */
export class BootstrapQueue implements Admitter {
  readonly verdicts = { admitted: 0, denied: 0, unavailable: 0 };
  /** By `Date.now()`. */
  lastAnswerAt = 0;
  lastFailure: { at: number; reason: string } | undefined;
  /** The latest denial that points to a fault in the setup. One that may be ordinary hides none that is not. */
  readonly faultyDenial = new RecentProblem(DENIAL_SHOWN_MS);
  readonly doubtfulDenial = new RecentProblem(DENIAL_SHOWN_MS);
  readonly calls = new RecentCalls();
  #hasSeenRotation = false;
  readonly #limit: LimitFunction;
  readonly #throttle = new Throttle();
  readonly #warn: Warn;
  readonly #trace: Trace | undefined;

  constructor(
    private readonly authenticate: Authenticate,
    private readonly revocations: Revocations,
    private readonly memory: ClientMemory,
    private readonly options: BootstrapQueueOptions,
    logger: Logger,
  ) {
    this.#limit = pLimit(options.maxBootstrapCalls);
    this.#warn = throttledWarn(logger);
    this.#trace = tracer(logger);
  }

  get inFlight(): number {
    return this.#limit.activeCount;
  }

  get waiting(): number {
    return this.#limit.pendingCount + this.#throttle.waiting;
  }

  get isFull(): boolean {
    return this.inFlight + this.waiting >= this.options.maxBootstrapCalls + this.options.maxBootstrapQueue;
  }

  /**
   * `begin` is called once, when the call's turn has come, and tells whether the client is still there.
   * An admission's grants are in the caller's account, which the caller then sets to what it keeps.
   * With `path`, that route is asked, and its grants come on top of the caller's.
   */
  async ask(caller: Caller, begin: () => boolean, path?: string): Promise<Admission | NotAdmitted> {
    // A client that leaves stays in the line, and so in memory, until its turn.
    caller.account.keepOpen();
    try {
      return await this.#askInTurn(caller, begin, path);
    } finally {
      caller.account.close();
    }
  }

  async #askInTurn(caller: Caller, begin: () => boolean, path?: string): Promise<Admission | NotAdmitted> {
    for (let turn; turn !== 'expired'; turn = await this.#throttle.wait(caller.credentials)) {
      const isProbe = turn === 'probe';
      // Decided in the slot, since the API may have begun to fail while this call stood in line.
      const verdict = await this.#limit(() => {
        if (!isProbe && this.#throttle.holds(caller.credentials)) return undefined;
        return begin() ? this.#call(caller, path) : ABANDONED;
      });
      if (verdict) return verdict;
    }
    if (begin()) this.record(caller.id, caller.credentials['x-real-ip'], THROTTLED);
    return THROTTLED;
  }

  /** Counts and logs a verdict. Call it for one that needed no call. */
  record(connection: string, address: string | undefined, verdict: Verdict): void {
    const { outcome } = verdict;
    this.verdicts[outcome]++;
    if (outcome === 'admitted') {
      if (verdict.warning) this.#warn({ connection }, verdict.warning);
      this.#trace?.(
        { connection, user: verdict.userId, grants: verdict.grants.count },
        'the API admitted the client',
      );
    } else {
      (verdict.isFault ? this.#warn : this.#trace)?.({ connection, outcome, address }, verdict.reason);
    }
  }

  #takeCookies(caller: Caller, lines: string[]): void {
    const [cookie] = takeCookies(caller, lines, this.options);
    if (cookie === undefined || this.#hasSeenRotation) return;
    this.#hasSeenRotation = true;
    this.#warn({ name: cookie }, `the API gave a cookie a new value: ${ROTATION_ADVICE}`);
  }

  async #call(caller: Caller, path?: string): Promise<Admission | NotAdmitted> {
    const { id, credentials, account } = caller;
    const grants = path === undefined ? caller.grants : undefined;
    const askedAt = this.revocations.callStart();
    this.#trace?.({ connection: id }, 'asking the API');
    const call = this.calls.begin();
    let fits = true;
    let verdict = await this.authenticate(
      credentials,
      (bytes) => (fits = account.take(bytes)),
      (lines) => this.#takeCookies(caller, lines),
      path,
    );
    this.calls.end(call, verdict);
    if (verdict.outcome === 'admitted')
      fits = account.take(
        Math.max(0, verdict.grants.bytes - (grants?.bytes ?? 0)) + (verdict.peerGrants?.bytes ?? 0),
      );
    // Whatever the verdict, since a hook may have turned the refusal into a denial.
    if (!fits) {
      verdict = NO_MEMORY;
      this.memory.refuse("a user's grants", { connection: id });
    }
    if (fits && verdict.outcome === 'unavailable') {
      this.lastFailure = { at: Date.now(), reason: verdict.reason };
      this.#throttle.noteFailure(credentials);
    } else {
      this.lastAnswerAt = Date.now();
      this.#throttle.noteAnswer();
    }
    if (verdict.outcome === 'denied' && verdict.isFault)
      (verdict.mayBeOrdinary ? this.doubtfulDenial : this.faultyDenial).note(verdict.reason);
    this.record(id, credentials['x-real-ip'], verdict);
    return verdict.outcome === 'admitted' ? { ...verdict, askedAt } : verdict;
  }
}
