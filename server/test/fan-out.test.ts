import fc from 'fast-check';
import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { Courier } from '../src/connections/delivery/courier.ts';
import { FanOut } from '../src/connections/delivery/fan-out.ts';
import { Flusher } from '../src/connections/delivery/flusher.ts';
import { Publish } from '../src/connections/delivery/publish.ts';
import { Counters } from '../src/counters.ts';
import { commandEntry } from '../src/triggers/command.ts';
import { dataUntil, startRig } from './rig.ts';

const timeline = { position: String };
const dialectOf = (protocol) => ({
  protocol,
  publishHead: (requestId, room) => `${requestId}@${room}`,
  publishBody: (data, position) => ` ${protocol} ${position} ${data}`,
});

/** What each connection was sent and is owed after the runs, given a way to deliver them. */
function outcome({ connections, runs, maxWaitingBytes }, delivery) {
  const flusher = Object.assign(new Flusher(), { requestCatchUp() {} });
  const hub = {
    timeline,
    flusher,
    counters: new Counters(),
    settings: { maxWaitingBytes, stallTimeout: 1000 },
  };
  const rooms = [{ subscriptions: new Set() }, { subscriptions: new Set() }];
  const clients = connections.map(({ protocol, isHeld, wishes }) => {
    const texts = [];
    const write = (batch) => texts.push(...batch.toTexts());
    const courier = new Courier(hub, { dialect: dialectOf(protocol), write }, {});
    courier.setHeld(isHeld);
    const subscriptions = wishes.map(({ room, after }, index) => {
      const subscription = { connection: { courier }, requestId: String(index), after };
      rooms[room].subscriptions.add(subscription);
      return subscription;
    });
    return { texts, courier, subscriptions };
  });
  let offset = 0;
  for (const { room, key, length, data } of runs) {
    for (let n = 0; n < length; n++)
      delivery.add(rooms[room], key, new Publish({ offset: ++offset, data }, timeline));
  }
  delivery.settle();
  const { deliveries, framesQueued } = hub.counters;
  const got = clients.map(({ texts, courier, subscriptions }) => {
    const { waitingBytes } = courier;
    courier.outbox.flushAll();
    courier.stop();
    return { texts, waitingBytes, owedFrom: subscriptions.map(({ debt }) => debt?.from) };
  });
  return { got, deliveries, framesQueued, framesSent: hub.counters.framesSent };
}

const oneAtATime = {
  add(room, key, publish) {
    for (const one of room.subscriptions) one.connection.courier.deliver(one, key, publish);
  },
  settle() {},
};

test('in runs, each connection gets and is owed just what it would one publish at a time', () => {
  const wish = fc.record({ room: fc.nat(1), after: fc.constantFrom(0, 0, 1, 20) });
  const connection = fc.record({
    protocol: fc.constantFrom('ws', 'socket.io'),
    isHeld: fc.constantFrom(false, false, true),
    wishes: fc.array(wish, { minLength: 1, maxLength: 3 }),
  });
  const run = fc.record({
    room: fc.nat(1),
    key: fc.constantFrom('exact', 'wildcard'),
    length: fc.constantFrom(1, 7, 8, 40, 150),
    data: fc.constantFrom('a', 'b'.repeat(600)),
  });
  const scene = fc.record({
    connections: fc.array(connection, { minLength: 2, maxLength: 5 }),
    runs: fc.array(run, { minLength: 1, maxLength: 4 }),
    maxWaitingBytes: fc.constantFrom(8192, 2 ** 22),
  });
  const property = fc.property(scene, (given) => {
    expect(outcome(given, new FanOut())).toEqual(outcome(given, oneAtATime));
  });
  fc.assert(property, { seed: 11, numRuns: 200 });
});

test('a disconnect in the middle of a burst cuts it at its place', async () => {
  const rig = await startRig();
  const [ann, staff] = [await rig.socketIo('ann', { reconnection: false }), await rig.socketIo('staff')];
  for (const client of [ann, staff]) await client.subscribe({ customer: 1 }, 1);
  const numbers = [...Array(40).keys()];
  const entries = numbers.map((data) => ({
    body: Buffer.from(JSON.stringify({ rooms: [{ customer: 1 }], data })),
    wildcards: 'literal',
  }));
  await rig.core.log.append(entries.toSpliced(20, 0, commandEntry({ command: 'disconnect', userId: '1' })));
  expect(await dataUntil(staff, 39)).toEqual(numbers);
  await waitFor(() => ann.socket.disconnected, 'the disconnect');
  expect(ann.publishes.map(({ data }) => data)).toEqual(numbers.slice(0, 20));
});
