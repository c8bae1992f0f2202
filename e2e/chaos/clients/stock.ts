import type { ClientEvents, Position, ServerEvents } from '@roomcast/shared';
import { io, type Socket } from 'socket.io-client';
import { RETRY_MS, type StartClient } from './listener.ts';

interface Progress {
  state: 'absent' | 'requested' | 'accepted';
  position?: Position;
}

/** The protocol by hand on the stock client, which does its own reconnecting. A `requestId` is an index. */
export const startStockClient: StartClient = ({ url, token, clientId, transport, listeners }) => {
  const socket: Socket<ServerEvents, ClientEvents> = io(url, {
    forceNew: true,
    auth: { token, client_id: clientId },
    // From long polling it upgrades, as it does by default.
    transports: transport === 'polling' ? ['polling', 'websocket'] : [transport],
    reconnectionDelay: RETRY_MS.min,
    reconnectionDelayMax: RETRY_MS.max,
  });
  const progress = listeners.map((): Progress => ({ state: 'absent' }));
  const wasLive = new Set<number>();

  function subscribe(requestId: number): void {
    const listener = listeners[requestId]!;
    const since = progress[requestId]!.position;
    // An emit on a closed socket would be kept for the next connection.
    if (!socket.connected) return;
    progress[requestId]!.state = 'requested';
    socket.emit('subscribe', { room: listener.room, requestId, since }, (answer) => {
      if (answer.code === 'error') {
        progress[requestId] = { state: 'absent' };
        return listener.onRefused();
      }
      progress[requestId] = { state: 'accepted', position: answer.position };
      if (!wasLive.has(requestId)) listener.onLive();
      else if (answer.recovered) listener.onRecovered();
      else listener.onRefetch();
      wasLive.add(requestId);
    });
  }

  socket
    .on('connect', () => progress.forEach((each) => (each.state = 'absent')))
    .on('hello', () => progress.forEach(({ state }, requestId) => state === 'absent' && subscribe(requestId)))
    .on('publish', ({ requestId, data, position }) => {
      progress[Number(requestId)]!.position = position;
      listeners[Number(requestId)]!.onPublish(data);
    })
    .on('checkpoint', ({ position }) => {
      for (const each of progress) if (each.state === 'accepted') each.position = position;
    })
    .on('unsubscribed', ({ requestId, reason }) => {
      progress[Number(requestId)] = { state: 'absent' };
      if (reason === 'revoked') listeners[Number(requestId)]!.onRefused();
      else subscribe(Number(requestId));
    })
    // The one close after which the stock client stays away: the API had this user disconnected.
    .on('disconnect', (reason) => reason === 'io server disconnect' && socket.connect());
  return () => void socket.disconnect();
};
