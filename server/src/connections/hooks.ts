import pLimit, { type LimitFunction } from 'p-limit';
import type { FetchAs } from '../access/hooks/api-fetch.ts';
import { replyForHooks } from '../access/hooks/authenticate.ts';
import type { HookConnection, Hooks } from '../access/hooks/types.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { waitAtMost, withDeadline } from '../platform/waiting.ts';
import type { Connection } from './connection.ts';
import type { Connections } from './connections.ts';

/** Enough for every connection of a full node to close at once. */
const MAX_UNFINISHED = 100_000;

interface HookOptions {
  readonly hooks: Hooks;
  readonly hookTimeout: number;
  readonly maxHookCalls: number;
}

interface HookCall {
  readonly hook: string;
  readonly connection: string;
  /** The call that must end first. */
  readonly after: Promise<void> | undefined;
  readonly run: () => unknown;
}

/** Runs hooks off the path of delivery, a bounded number at once, and keeps their failures to itself. */
class HookRunner {
  readonly #limit: LimitFunction;
  readonly #warn: Warn;
  readonly #unfinished = new Set<Promise<void>>();
  #isClosed = false;

  constructor(
    private readonly options: HookOptions,
    private readonly logger: Logger,
  ) {
    this.#limit = pLimit(options.maxHookCalls);
    this.#warn = throttledWarn(logger);
  }

  /** Resolves once the hook has ended, failed or run out of time. Never rejects. */
  async run({ hook, connection, after, run }: HookCall): Promise<void> {
    if (this.#unfinished.size >= MAX_UNFINISHED) {
      this.#warn({ hook, connection }, `skipped a hook: ${MAX_UNFINISHED} wait (ROOMCAST_MAX_HOOK_CALLS)`);
      return after;
    }
    const { hookTimeout } = this.options;
    const late = (): Error => new Error(`it did not end within ${hookTimeout} ms (ROOMCAST_HOOK_TIMEOUT)`);
    const call = Promise.resolve(after)
      .then(() => this.#limit(() => this.#isClosed || withDeadline(run, hookTimeout, late)))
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
    await waitAtMost(this.options.hookTimeout, Promise.all(this.#unfinished));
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

/** A client may ping 200 times a second, and must not turn that into as many calls to the API. */
const MIN_PING_GAP_MS = 1000;

interface Followed {
  readonly view: HookConnection;
  /** The hooks of one connection run in turn, so that "offline" never overtakes "online". */
  lastCall: Promise<void> | undefined;
  /** Infinite while an onPing is unfinished. */
  nextPingAt: number;
}

/** Calls onConnect, onPing and onDisconnect. With none of them, it listens to nothing and keeps nothing. */
export function startConnectionHooks(
  connections: Connections,
  fetchAs: FetchAs,
  options: HookOptions,
  logger: Logger,
): { close(): Promise<void> } | undefined {
  const { hooks } = options;
  if (!hooks.onConnect && !hooks.onPing && !hooks.onDisconnect) return undefined;
  const followed = new Map<Connection, Followed>();
  // Apart, so that slow pings hold up no other connection's onConnect or onDisconnect.
  const [runner, pingRunner] = [new HookRunner(options, logger), new HookRunner(options, logger)];

  function call(state: Followed, hook: string, run: () => unknown): Promise<void> {
    const next = { hook, connection: state.view.id, after: state.lastCall, run };
    return (state.lastCall = (hook === 'onPing' ? pingRunner : runner).run(next));
  }

  connections.on('opened', (connection, reply) => {
    const { id, userId, protocol, address } = connection;
    const view = {
      id,
      userId,
      protocol,
      address,
      bootstrap: replyForHooks(reply),
      fetch: fetchAs(connection),
    };
    const state: Followed = { view, lastCall: undefined, nextPingAt: 0 };
    if (hooks.onPing || hooks.onDisconnect) followed.set(connection, state);
    if (hooks.onConnect) void call(state, 'onConnect', () => hooks.onConnect?.(view));
  });

  connections.on('refreshed', (connection, reply) => {
    const state = followed.get(connection);
    if (!state) return;
    // Unlike an assignment, this does not throw if a hook has frozen the object.
    Reflect.set(state.view, 'userId', connection.userId);
    Reflect.set(state.view, 'bootstrap', replyForHooks(reply));
  });

  connections.on('ping', (connection) => {
    const state = hooks.onPing && followed.get(connection);
    const now = performance.now();
    if (!state || now < state.nextPingAt) return;
    state.nextPingAt = Infinity;
    void call(state, 'onPing', () => connection.state !== 'closed' && hooks.onPing?.(state.view)).then(
      () => (state.nextPingAt = now + MIN_PING_GAP_MS),
    );
  });

  connections.on('closed', (connection, reason) => {
    const state = followed.get(connection);
    followed.delete(connection);
    if (state && hooks.onDisconnect) {
      void call(state, 'onDisconnect', () => hooks.onDisconnect?.(state.view, reason));
    }
  });

  return { close: async () => void (await Promise.all([runner.close(), pingRunner.close()])) };
}
