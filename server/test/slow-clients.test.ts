import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { dataUntil, metric, startRig } from './rig.ts';

const PADDING = 'x'.repeat(16_384);
const numbers = (count) => [...Array(count).keys()];

/** Sends numbered triggers of 16 KiB, to two rooms in turn. */
async function flood(rig, count) {
  for (let first = 0; first < count; first += 50) {
    await rig.send(
      numbers(50).map((n) => ({ rooms: [{ target: 'chat', id: n % 2 }], data: `${first + n} ${PADDING}` })),
    );
  }
}

async function received(client, count) {
  return (await dataUntil(client, `${count - 1} ${PADDING}`)).map((data) => parseInt(data));
}

const closedAsSlow = (rig) => metric(rig, 'connections_closed_total{reason="slow"}');

/** Shows that the stall timeout has passed, by having another user's client stall until it is closed. */
async function outlastStallTimeout(rig) {
  const witness = await rig.plain('bob');
  for (const requestId of numbers(100))
    await witness.request({ type: 'subscribe', room: { customer: 2 }, requestId });
  witness.ws.pause();
  await rig.send(numbers(50).map(() => ({ rooms: [{ customer: 2 }], data: PADDING })));
  await waitFor(() => closedAsSlow(rig), 'a stalled client to be closed');
}

/** Reads 2 MiB four times a second, until it has `count` publishes. */
function readSlowly({ ws, publishes }, count) {
  let allowed = 0;
  ws.pause();
  ws.on('message', () => publishes.length >= allowed && ws.pause());
  const pace = setInterval(() => {
    if (publishes.length >= count) return;
    allowed = publishes.length + 128;
    ws.resume();
  }, 250);
  onTestFinished(() => clearInterval(pace));
}

const protocols = {
  async socketIo(rig, ids = [0, 1]) {
    const client = await rig.socketIo('ann', { reconnection: false });
    for (const [requestId, id] of ids.entries()) await client.subscribe({ target: 'chat', id }, requestId);
    return { ...client, ws: client.socket.io.engine.transport.ws };
  },
  async plain(rig, ids = [0, 1]) {
    const client = await rig.plain('ann');
    for (const [requestId, id] of ids.entries())
      await client.request({ type: 'subscribe', room: { target: 'chat', id }, requestId });
    return client;
  },
};

describe.each(Object.entries(protocols))('%s', (_, subscribe) => {
  test('a client that stops reading is closed at its limit, holding little, while others get everything', async () => {
    const rig = await startRig();
    const [stalled, healthy] = [await subscribe(rig), await subscribe(rig)];
    const [connection] = rig.parts.connections.all();
    stalled.ws.pause();
    let mostHeld = 0;
    rig.parts.reader.on(
      'delivered',
      () => (mostHeld = Math.max(mostHeld, connection.subscriber.sendQueue.queuedBytes)),
    );
    const closed = once(rig.parts.connections, 'closed');
    await flood(rig, 2000);
    expect(await received(healthy, 2000)).toEqual(numbers(2000));
    expect(await closed).toEqual([connection, 'slow']);
    expect(mostHeld).toBeLessThan(2 ** 21);
    expect(rig.parts.delivery.scheduler.behind).toBe(0);

    stalled.ws.resume();
    await waitFor(() => stalled.ws.readyState === stalled.ws.CLOSED, 'the client to see that it is closed');
    expect(stalled.publishes.map(({ data }) => parseInt(data))).toEqual(numbers(stalled.publishes.length));
    expect(await closedAsSlow(rig)).toBe(1);
  });

  test('a client far past its limit stays for as long as it reads, and is closed when it stops', async () => {
    const rig = await startRig({ maxWaitingBytes: '1MiB', stallTimeout: '1500ms' });
    // Each trigger comes 100 times, so 80 MiB wait at once, however slow the machine.
    const client = await subscribe(rig, Array(100).fill('*'));
    readSlowly(client, 1500);
    await flood(rig, 50);
    await waitFor(() => client.publishes.length >= 1500, 'three seconds of reading');
    expect(await closedAsSlow(rig)).toBe(0);
    expect(client.publishes.slice(0, 1500).map(({ data }) => parseInt(data))).toEqual(
      numbers(1500).map((n) => Math.floor(n / 100)),
    );
    await waitFor(() => closedAsSlow(rig), 'the client to be closed');
  });

  test('a client that stops reading within its limit outlasts the stall timeout', async () => {
    const rig = await startRig({ maxWaitingBytes: '32MiB', stallTimeout: '100ms' });
    const client = await subscribe(rig);
    client.ws.pause();
    await flood(rig, 1500);
    await outlastStallTimeout(rig);
    client.ws.resume();
    expect(await received(client, 1500)).toEqual(numbers(1500));
  });

  test('a client is not blamed for what piles up while the API is asked about it', async () => {
    const rig = await startRig({ maxWaitingBytes: '256KiB', stallTimeout: '1s', bootstrapTimeout: '1m' });
    const client = await subscribe(rig);
    let release;
    const released = new Promise((resolve) => (release = resolve));
    rig.api.handler = ({ headers }) => headers.authorization === 'Token ann' && released;
    await rig.post('/api/v1/users/1/refresh');
    await flood(rig, 50);
    await outlastStallTimeout(rig);
    expect(client.publishes).toEqual([]);
    release(false);
    expect(await received(client, 50)).toEqual(numbers(50));
  });

  test('a client that is disconnected while it lags still gets what was queued for it', async () => {
    const rig = await startRig({ maxWaitingBytes: '128MiB' });
    const client = await subscribe(rig);
    client.ws.pause();
    await flood(rig, 750);
    await rig.post('/api/v1/users/1/disconnect');
    await waitFor(async () => (await metric(rig, 'subscriptions')) === 0, 'the disconnect');
    client.ws.resume();
    expect(await received(client, 750)).toEqual(numbers(750));
  });

  test('a client that reads again gets a backlog larger than the limit, in order across its rooms', async () => {
    const rig = await startRig({ stallTimeout: '1m' });
    const client = await subscribe(rig);
    const [connection] = rig.parts.connections.all();
    client.ws.pause();
    await flood(rig, 1500);
    expect(connection.subscriber.waitingBytes).toBeGreaterThan(2 ** 22);
    client.ws.resume();
    expect(await received(client, 1500)).toEqual(numbers(1500));
  });
});

test.each(['websocket', 'polling'])(
  'a replay larger than the limit arrives whole over %s',
  async (transport) => {
    const rig = await startRig({ maxWaitingBytes: '256KiB' });
    const since = rig.parts.delivery.timeline.position();
    await flood(rig, 300);
    const ann = await rig.socketIo('ann', { transports: [transport] });
    await ann.subscribe({ target: 'chat', id: '*' }, 1, since);
    expect(await received(ann, 300)).toEqual(numbers(300));
  },
);

test('a client that falls out of history is told, after an unbroken run', async () => {
  const rig = await startRig({ stallTimeout: '1m', historyBytes: '1MiB' });
  const [socketIo, plain] = [await protocols.socketIo(rig), await protocols.plain(rig)];
  for (const { ws } of [socketIo, plain]) ws.pause();
  await flood(rig, 1500);
  for (const { ws } of [socketIo, plain]) ws.resume();
  expect(await plain.closed).toBe(1013);
  await waitFor(() => socketIo.unsubscribed.length === 2);
  expect(socketIo.unsubscribed.map(({ reason }) => reason)).toEqual(['history-lost', 'history-lost']);
  for (const { publishes } of [socketIo, plain]) {
    expect(publishes.length).toBeGreaterThan(0);
    expect(publishes.map(({ data }) => parseInt(data))).toEqual(numbers(publishes.length));
  }
});
