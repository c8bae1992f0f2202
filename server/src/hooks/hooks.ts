import type { Connection } from '../connections/connection.ts';
import type { Core, Feature } from '../core.ts';
import { throttledWarn } from '../logger.ts';
import { apiFetcher, type FetchAs } from './api-fetch.ts';
import { authenticateByHook } from './authenticate.ts';
import { replyForHooks } from './replies.ts';
import { HookRunner } from './runner.ts';
import type { HookConnection } from './types.ts';

/** A client may ping 200 times a second, and must not turn that into as many calls to the API. */
const MIN_PING_GAP_MS = 1000;

interface Followed {
  readonly view: HookConnection;
  /** The hooks of one connection run in turn, so that "offline" never overtakes "online". */
  lastCall: Promise<void> | undefined;
  /** Infinite while an onPing is unfinished. */
  nextPingAt: number;
}

function followConnections({ events, settings, logger }: Core, fetchAs: FetchAs): Feature {
  const { hooks } = settings;
  const followed = new Map<Connection, Followed>();
  // Apart, so that slow pings hold up no other connection's onConnect or onDisconnect.
  const [runner, pingRunner] = [new HookRunner(settings, logger), new HookRunner(settings, logger)];

  function call(state: Followed, hook: string, run: () => unknown): Promise<void> {
    const next = { hook, connection: state.view.id, after: state.lastCall, run };
    return (state.lastCall = (hook === 'onPing' ? pingRunner : runner).run(next));
  }

  events.on('connection-opened', (connection, reply) => {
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

  events.on('connection-refreshed', (connection, reply) => {
    const state = followed.get(connection);
    if (!state) return;
    // Unlike an assignment, this does not throw if a hook has frozen the object.
    Reflect.set(state.view, 'userId', connection.userId);
    Reflect.set(state.view, 'bootstrap', replyForHooks(reply));
  });

  events.on('ping', (connection) => {
    const state = hooks.onPing && followed.get(connection);
    const now = performance.now();
    if (!state || now < state.nextPingAt) return;
    state.nextPingAt = Infinity;
    void call(state, 'onPing', () => connection.isOpen && hooks.onPing?.(state.view)).then(
      () => (state.nextPingAt = now + MIN_PING_GAP_MS),
    );
  });

  events.on('connection-closed', (connection, reason) => {
    const state = followed.get(connection);
    followed.delete(connection);
    if (state && hooks.onDisconnect) {
      void call(state, 'onDisconnect', () => hooks.onDisconnect?.(state.view, reason));
    }
  });

  return { close: async () => void (await Promise.all([runner.close(), pingRunner.close()])) };
}

/** Puts the user's hooks to work. With none, it listens to nothing and keeps nothing. */
export function startHooks(core: Core): Feature {
  const { settings, admission } = core;
  const { hooks } = settings;
  const fetchAs = apiFetcher(core.apiClient, settings.apiUrl, throttledWarn(core.logger));
  if (hooks.authenticate)
    admission.authenticate = authenticateByHook(admission.authenticate, fetchAs, settings);
  const isFollowing = hooks.onConnect || hooks.onPing || hooks.onDisconnect;
  return isFollowing ? followConnections(core, fetchAs) : { close() {} };
}
