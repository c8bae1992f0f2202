import type { RoomDeclaration } from '@roomcast/shared';
import { createGuard } from './callbacks.ts';
import { Connection } from './connection.ts';
import { Subscriptions } from './subscriptions.ts';
import type { Client, ClientOptions, Handler, TypedClient } from './types.ts';

export type { Declared, Member, Position, Room, RoomDeclaration, RoomOf } from '@roomcast/shared';
export { type ErrorCode, RoomcastError } from './errors.ts';
export type * from './types.ts';

/**
 * Connects to a Roomcast gateway and stays connected. An app needs one client, however many rooms it hears.
 *
 * @example
 * const client = createClient({ url: 'https://live.example.com', token: () => auth.getToken() });
 * client.subscribe({ customer: 1 }, (data) => console.log(data), { onRefetch: reload });
 */
export function createClient(options?: ClientOptions): Client;
/**
 * The same for an app that has declared its rooms.
 *
 * @example
 * const client = createClient<Rooms>({ url: 'https://live.example.com' });
 */
export function createClient<Rooms extends RoomDeclaration>(options?: ClientOptions): TypedClient<Rooms>;
// Again, since `ReturnType` reads the last signature.
export function createClient(options?: ClientOptions): Client;
export function createClient(options: ClientOptions = {}): Client {
  const guard = createGuard(options.onError);
  const subscriptions = new Subscriptions(guard);
  const connection = new Connection(options, subscriptions, guard);
  connection.listeners.add(({ state }) => {
    if (state === 'denied' || state === 'disconnected') subscriptions.forgetMembers();
  });
  if (options.autoConnect !== false) connection.connect();

  return {
    id: connection.clientId,
    get status() {
      return connection.status;
    },
    subscribe(room, handler, subscribeOptions = {}) {
      const { state } = connection.status;
      const isDelayed = state !== 'connected' && state !== 'connecting';
      return subscriptions.add(room, handler as Handler, subscribeOptions, isDelayed);
    },
    onStatus(listener) {
      connection.listeners.add(listener);
      return () => void connection.listeners.delete(listener);
    },
    refresh: () => connection.refresh(),
    connect: () => connection.connect(),
    disconnect: () => connection.disconnect(),
  };
}
