import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { dataUntil, startRig } from './rig.ts';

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

const protocols = {
  async socketIo(rig) {
    const client = await rig.socketIo('ann', { reconnection: false });
    for (const id of [0, 1]) await client.subscribe({ target: 'chat', id }, id);
    return { ...client, ws: client.socket.io.engine.transport.ws };
  },
  async plain(rig) {
    const client = await rig.plain('ann');
    for (const id of [0, 1])
      await client.request({ type: 'subscribe', room: { target: 'chat', id }, requestId: id });
    return client;
  },
};

describe.each(Object.entries(protocols))('%s', (_, subscribe) => {
  test('a client that stops reading is closed at its limit, holding little, while others get everything', async () => {
    const rig = await startRig();
    const [stalled, healthy] = [await subscribe(rig), await subscribe(rig)];
    const [connection] = rig.core.connections.all();
    stalled.ws.pause();
    let mostHeld = 0;
    rig.core.events.on(
      'delivered',
      () => (mostHeld = Math.max(mostHeld, connection.courier.outbox.queuedBytes)),
    );
    const closed = once(rig.core.events, 'connection-closed');
    await flood(rig, 2000);
    expect(await received(healthy, 2000)).toEqual(numbers(2000));
    expect(await closed).toEqual([connection, 'slow']);
    expect(mostHeld).toBeLessThan(2 ** 21);
    expect(rig.core.flusher.behind).toBe(0);
  });

  test('a client that reads again gets a backlog larger than the limit, in order across its rooms', async () => {
    const rig = await startRig({ stallTimeout: '1m' });
    const client = await subscribe(rig);
    const [connection] = rig.core.connections.all();
    client.ws.pause();
    await flood(rig, 1500);
    expect(connection.courier.waitingBytes).toBeGreaterThan(2 ** 22);
    client.ws.resume();
    expect(await received(client, 1500)).toEqual(numbers(1500));
  });
});

test.each(['websocket', 'polling'])(
  'a replay larger than the limit arrives whole over %s',
  async (transport) => {
    const rig = await startRig({ maxWaitingBytes: '256KiB' });
    const since = rig.core.timeline.position();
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
    expect(publishes.map(({ data }) => parseInt(data))).toEqual(numbers(publishes.length));
  }
});
