import { waitFor } from '@roomcast/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createClient } from '../src/index.ts';
import { reaches, startPeer } from './peer.ts';

test('takes a fresh token for each attempt', async () => {
  const peer = await startPeer();
  let count = 0;
  peer.client({ token: async () => `token-${++count}` });
  const first = await peer.next();
  first.drop();
  expect([first.token, (await peer.next()).token]).toEqual(['token-1', 'token-2']);
});

test.each([
  ['throws', () => JSON.parse('{')],
  ['rejects', () => Promise.reject(new Error('offline'))],
  ['hangs', () => new Promise(() => {})],
  ['returns an object', () => ({ token: 'x' })],
])('a token callback that %s is reported and called again', async (_, failure) => {
  const peer = await startPeer();
  const client = peer.client({ timeout: 500, token: vi.fn(() => 'good').mockImplementationOnce(failure) });
  const codes = [];
  client.onStatus(({ error }) => codes.push(error?.code));
  expect((await peer.next()).token).toBe('good');
  expect(codes[0]).toBe('token-failed');
});

test('a token that comes after disconnect() opens nothing', async () => {
  const peer = await startPeer();
  let give;
  const client = peer.client({
    token: vi.fn(() => 'new').mockImplementationOnce(() => new Promise((resolve) => (give = resolve))),
  });
  client.disconnect();
  give('old');
  client.connect();
  await reaches(client, 'connected');
  expect((await peer.next()).token).toBe('new');
  expect(peer.attempts).toBe(1);
});

test.each(['websocket', 'polling'])('a denial over %s is final until connect()', async (transport) => {
  const peer = await startPeer();
  peer.admit = (socket, next) => {
    next(new Error('not-authenticated'));
    setImmediate(() => socket.conn.close());
  };
  const client = peer.client({ socketOptions: { transports: [transport] } });
  await reaches(client, 'denied');

  // Another client's retries are the clock: this one has the same delays.
  const clock = vi.fn(() => Promise.reject(new Error('tick')));
  peer.client({ token: clock });
  await waitFor(() => clock.mock.calls.length > 4);
  expect(peer.attempts).toBe(1);

  peer.admit = (_, next) => next();
  client.connect();
  await reaches(client, 'connected');
});

test('tries again when the gateway closes the transport, or never answers', async () => {
  const peer = await startPeer();
  const moves = [(socket) => socket.conn.close(), () => {}];
  peer.admit = (socket, next) => (moves.shift() ?? (() => next()))(socket);
  const client = peer.client({ timeout: 500 });
  const states = [];
  client.onStatus(({ state, error }) => states.push(error?.code ?? state));
  await reaches(client, 'connected');
  expect(states).toEqual(['unavailable', 'unavailable', 'connected']);
});

test('pauses double up to the maximum, and disconnect() leaves no timer', async () => {
  vi.useFakeTimers();
  const random = vi.spyOn(Math, 'random').mockReturnValue(0.5);
  onTestFinished(() => {
    vi.useRealTimers();
    random.mockRestore();
  });
  const times = [];
  const client = createClient({
    url: 'http://127.0.0.1',
    token() {
      times.push(Date.now());
      throw new Error('no token, so no connection is made');
    },
  });
  await vi.advanceTimersByTimeAsync(35_000);
  const pauses = times.slice(1).map((time, index) => time - times[index]);
  expect(pauses).toEqual([750, 1500, 3000, 6000, 11_250, 11_250]);
  client.disconnect();
  expect(vi.getTimerCount()).toBe(0);
});

test('a listener can disconnect in the middle of a reconnect', async () => {
  const peer = await startPeer();
  const client = peer.client();
  const states = [];
  client.onStatus(({ state }) => state === 'reconnecting' && client.disconnect());
  client.onStatus(({ state }) => states.push(state));
  (await peer.next()).drop();
  await reaches(client, 'disconnected');
  expect(states).toEqual(['connected', 'disconnected']);
});

test('follows a path prefix, and falls back to long polling', async () => {
  const peer = await startPeer({ path: '/live/socket.io', transports: ['polling'] });
  await reaches(peer.client({ url: `${peer.url}/live/` }), 'connected');
  expect((await peer.next()).socket.conn.transport.name).toBe('polling');
});

test('a URL without a scheme is refused at once', () => {
  expect(() => createClient({ url: 'localhost:8002', autoConnect: false })).toThrow('url must look like');
});
