import pLimit, { type LimitFunction } from 'p-limit';
import { throttledWarn, tracer, type Logger, type Trace, type Warn } from '../platform/logger.ts';
import { noAnswer, type Admitted, type Authenticate, type NotAdmitted, type Verdict } from './bootstrap.ts';
import type { Credentials } from './credentials.ts';
import type { CallStart, Revocations } from './revocations.ts';

interface BootstrapQueueOptions {
  readonly maxBootstrapCalls: number;
  readonly maxBootstrapQueue: number;
}

/** An admission, which holds for the log as it was when its call began. */
export interface Admission extends Admitted {
  readonly askedAt: CallStart;
}

const ABANDONED = noAnswer('the client has left', false);

/** Asks the API about clients, a bounded number at once. */
export class BootstrapQueue {
  readonly verdicts = { admitted: 0, denied: 0, unavailable: 0 };
  /** By `Date.now()`. */
  lastAnswerAt = 0;
  lastFailure: { at: number; reason: string } | undefined;
  readonly #limit: LimitFunction;
  readonly #warn: Warn;
  readonly #trace: Trace | undefined;

  constructor(
    private readonly authenticate: Authenticate,
    private readonly revocations: Revocations,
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
    return this.#limit.pendingCount;
  }

  get isFull(): boolean {
    return this.inFlight + this.waiting >= this.options.maxBootstrapCalls + this.options.maxBootstrapQueue;
  }

  /** `begin` is called when the call's turn has come. It gives the credentials, or nothing if the client has left. */
  ask(connection: string, begin: () => Credentials | undefined): Promise<Admission | NotAdmitted> {
    return this.#limit(async () => {
      const credentials = begin();
      if (!credentials) return ABANDONED;
      const askedAt = this.revocations.callStart();
      this.#trace?.({ connection }, 'asking the API');
      const verdict = await this.authenticate(credentials);
      if (verdict.outcome === 'unavailable') this.lastFailure = { at: Date.now(), reason: verdict.reason };
      else this.lastAnswerAt = Date.now();
      this.record(connection, credentials['x-real-ip'], verdict);
      return verdict.outcome === 'admitted' ? { ...verdict, askedAt } : verdict;
    });
  }

  /** Counts and logs a verdict. Call it for one that needed no call. */
  record(connection: string, address: string | undefined, verdict: Verdict): void {
    const { outcome } = verdict;
    this.verdicts[outcome]++;
    if (outcome === 'admitted') {
      this.#trace?.(
        { connection, user: verdict.userId, grants: verdict.grants.count },
        'the API admitted the client',
      );
    } else {
      (verdict.isFault ? this.#warn : this.#trace)?.({ connection, outcome, address }, verdict.reason);
    }
  }
}
