// Asks the API again about a connection that is open.
import type { Admitted } from '../upstream/bootstrap.ts';
import type { Connection } from './connection.ts';

/**
 * - `revocation`: nothing more is shown until the API has answered, and no answer closes the connection.
 * - `client`: delivery goes on meanwhile; no answer closes the connection, so that the client tries its new token again.
 * - `routine`: delivery goes on, and the grants outlast an outage of the API.
 */
export type RecheckCause = 'revocation' | 'client' | 'routine';

export interface Recheck {
  /** Set by each request, and cleared when a call begins: only a call that began after a request answers it. */
  isOutdated: boolean;
  mustAnswer: boolean;
  done: Promise<void>;
}

function apply(connection: Connection, { userId, grants, reply }: Admitted): void {
  const { hub, wire, userId: previousUserId } = connection;
  const hasChanged = grants.json !== connection.grants.json;
  connection.grants = grants;
  connection.userId = userId;
  if (userId !== previousUserId) hub.connections.move(connection, previousUserId);
  hub.events.emit('connection-refreshed', connection, reply, previousUserId);
  if (!hasChanged) return;
  for (const subscription of connection.subscriptions.all()) {
    if (!grants.covers(subscription.room)) connection.end(subscription, 'revoked');
  }
  if (wire.dialect.notices) connection.send(wire.dialect.greeting(grants));
}

async function run(connection: Connection, state: Recheck): Promise<void> {
  const { admission, timeline } = connection.hub;
  while (connection.isOpen && state.isOutdated) {
    state.isOutdated = false;
    const verdict = await admission.ask(connection.credentials, () => connection.isOpen && !state.isOutdated);
    if (!connection.isOpen || state.isOutdated) continue;
    connection.checkedAt = Date.now();
    if (verdict.outcome === 'admitted') {
      apply(connection, verdict);
    } else if (verdict.outcome === 'denied') {
      for (const subscription of connection.subscriptions.all()) connection.end(subscription, 'revoked');
      connection.close('denied');
    } else if (state.mustAnswer) {
      connection.close('unavailable');
    }
  }
  connection.recheck = undefined;
  connection.courier.setHeld(false);
  if (timeline.isCaughtUp) connection.inbox.resume();
}

/** Resolves once the API's answer has been applied, or the connection has closed. Requests that overlap share calls. */
export function recheck(connection: Connection, cause: RecheckCause): Promise<void> {
  if (cause === 'revocation') connection.courier.setHeld(true);
  // A subscribe that follows is judged by the new grants.
  if (cause !== 'routine') connection.inbox.pause();
  const running = connection.recheck;
  const state = running ?? { isOutdated: true, mustAnswer: false, done: Promise.resolve() };
  state.isOutdated = true;
  state.mustAnswer ||= cause !== 'routine';
  connection.recheck = state;
  if (!running) state.done = run(connection, state);
  return state.done;
}
