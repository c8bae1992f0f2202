import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { throttledWarn, type Logger, type Warn } from '../logger.ts';
import type { Settings } from '../settings/index.ts';
import { withDeadline } from './deadline.ts';

/** Enough for every connection of a full node to close at once. */
const MAX_UNFINISHED = 100_000;

export interface HookCall {
  readonly hook: string;
  readonly connection: string;
  /** The call that must end first. */
  readonly after: Promise<void> | undefined;
  readonly run: () => unknown;
}

/** Runs hooks off the path of delivery, a bounded number at once, and keeps their failures to itself. */
export class HookRunner {
  readonly #limit: LimitFunction;
  readonly #warn: Warn;
  readonly #unfinished = new Set<Promise<void>>();
  #isClosed = false;

  constructor(
    private readonly settings: Pick<Settings, 'hookTimeout' | 'maxHookCalls'>,
    private readonly logger: Logger,
  ) {
    this.#limit = pLimit(settings.maxHookCalls);
    this.#warn = throttledWarn(logger);
  }

  /** Resolves once the hook has ended, failed or run out of time. Never rejects. */
  async run({ hook, connection, after, run }: HookCall): Promise<void> {
    if (this.#unfinished.size >= MAX_UNFINISHED) {
      this.#warn({ hook, connection }, `skipped a hook: ${MAX_UNFINISHED} wait (ROOMCAST_MAX_HOOK_CALLS)`);
      return after;
    }
    const { hookTimeout } = this.settings;
    const call = Promise.resolve(after)
      .then(() =>
        this.#limit(() => this.#isClosed || withDeadline(run, hookTimeout, 'ROOMCAST_HOOK_TIMEOUT')),
      )
      .then(
        () => {},
        (error: unknown) => this.#warn({ hook, connection, ...describe(error) }, 'a hook failed'),
      );
    this.#unfinished.add(call);
    await call;
    this.#unfinished.delete(call);
  }

  /** Gives the unfinished hooks one more timeout, and starts none after that. */
  async close(): Promise<void> {
    const deadline = sleep(this.settings.hookTimeout, undefined, { ref: false });
    await Promise.race([Promise.all(this.#unfinished), deadline]);
    this.#isClosed = true;
    const { size } = this.#unfinished;
    if (size > 0) this.logger.warn({ hooks: size }, 'stopping with hooks unfinished (ROOMCAST_HOOK_TIMEOUT)');
  }
}

/** Not the whole error: those of HTTP libraries carry the request, with its credentials. */
function describe(error: unknown): { error: string; stack?: string } {
  if (error instanceof Error) return { error: error.message, stack: error.stack };
  return { error: typeof error === 'string' ? error : 'it threw something that is not an Error' };
}
