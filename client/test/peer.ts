import { once } from 'node:events';
import { createServer } from 'node:http';
import { waitFor } from '@roomcast/testing';
import { Server } from 'socket.io';
import { onTestFinished } from 'vitest';
import { createClient } from '../src/index.ts';

/** One connection to the peer. It answers nothing until the test says so. */
function scriptable(socket) {
  const requests = [];
  socket.onAny((event, payload, ack) => {
    requests.push({
      event,
      payload,
      accept: (position?, rest?) => ack({ code: 'success', requestId: payload.requestId, position, ...rest }),
      refuse: (message) => ack({ code: 'error', requestId: payload.requestId, message, detail: 'Because.' }),
      publish: (data, position) =>
        socket.emit('publish', { requestId: payload.requestId, room: payload.room, data, position }),
      end: (reason) => socket.emit('unsubscribed', { requestId: payload.requestId, reason }),
    });
  });
  return {
    socket,
    requests,
    token: socket.handshake.auth.token,
    next: () => waitFor(() => requests.shift(), 'a request'),
    hello: (rooms = []) => socket.emit('hello', { is_authenticated: true, allowed_rooms: rooms }),
    drop: () => socket.conn.close(),
  };
}

/** A real Socket.IO server whose every move is made by the test. */
export async function startPeer(serverOptions = {}) {
  const http = createServer();
  const io = new Server(http, serverOptions);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => io.close());

  const connections = [];
  const peer = {
    io,
    url: `http://127.0.0.1:${http.address().port}`,
    attempts: 0,
    admit: (_socket, next) => next(),
    next: () => waitFor(() => connections.shift(), 'a connection'),
    client(options = {}) {
      const client = createClient({ url: peer.url, retryDelay: { min: 10, max: 40 }, ...options });
      onTestFinished(client.disconnect);
      return client;
    },
  };
  io.use((socket, next) => {
    peer.attempts++;
    peer.admit(socket, next);
  });
  io.on('connection', (socket) => {
    const connection = scriptable(socket);
    connections.push(connection);
    connection.hello();
  });
  return peer;
}

export const reaches = (subject, state) => waitFor(() => subject.status.state === state, `state ${state}`);

/** A round trip: once it is done, each side has handled everything that the other sent before it. */
export async function settle(client, connection) {
  const before = connection.requests.length;
  const refreshed = client.refresh();
  const at = () =>
    connection.requests.findIndex(({ event }, index) => index >= before && event === 'refresh');
  await waitFor(() => at() >= 0, 'the round trip');
  connection.requests.splice(at(), 1)[0].accept();
  await refreshed;
}

/** A client with one subscription whose request has reached the peer. `seen` lists its data and refetches. */
export async function subscribed(clientOptions = {}, subscribeOptions = {}) {
  const peer = await startPeer();
  const client = peer.client(clientOptions);
  const seen = [];
  const subscription = client.subscribe({ customer: 1 }, (data) => seen.push(data), {
    onRefetch: () => seen.push('refetch'),
    ...subscribeOptions,
  });
  const connection = await peer.next();
  return { peer, client, seen, subscription, connection, request: await connection.next() };
}
