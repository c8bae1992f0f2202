import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { DeliveryCounters } from '../src/delivery/counters.ts';
import { FanOut } from '../src/delivery/fan-out.ts';
import { Publish } from '../src/delivery/publish.ts';
import { Subscriber } from '../src/delivery/subscriber.ts';
import { WriteScheduler } from '../src/delivery/write-scheduler.ts';
import { commandEntry } from '../src/log/records.ts';
import { MemoryBudget } from '../src/platform/memory-budget.ts';
import { dataUntil, startRig } from './rig.ts';

const timeline = { position: String };
const dialectOf = (protocol) => ({
  protocol,
  publishHead: (requestId, room) => `${requestId}@${room}`,
  publishBody: (data, position) => ` ${protocol} ${position} ${data}`,
});

/** What each connection was sent and has yet to get after the runs, given a way to deliver them. */
function outcome({ connections, runs, maxWaitingBytes }, delivery) {
  const context = {
    timeline,
    scheduler: Object.assign(new WriteScheduler(), { requestReplay() {} }),
    counters: new DeliveryCounters(),
    events: new EventEmitter(),
    limits: { maxWaitingBytes, stallTimeout: 1000 },
    rooms: { enter: (room) => room, leave() {} },
  };
  const memory = { connections: new MemoryBudget(Infinity), output: new MemoryBudget(Infinity) };
  const rooms = ['a', 'b'].map((key) => ({ key, values: [], subscriptions: new Set() }));
  const dialects = { ws: dialectOf('ws'), 'socket.io': dialectOf('socket.io') };
  const clients = connections.map(({ protocol, permittedThrough, wishes }) => {
    const texts = [];
    const write = (batch) => texts.push(...batch.toTexts());
    const subscriber = new Subscriber(context, { wire: { dialect: dialects[protocol], write }, memory });
    subscriber.sendQueue.permitThrough(permittedThrough);
    for (const [index, { room, after }] of wishes.entries()) {
      timeline.head = after;
      subscriber.subscribe(String(index), rooms[room]);
    }
    return { texts, subscriber };
  });
  let offset = 0;
  for (const { room, key, length, data } of runs) {
    for (let n = 0; n < length; n++)
      delivery.add(rooms[room], key, new Publish({ offset: ++offset, data }, timeline));
  }
  delivery.settle();
  const { deliveries, framesQueued } = context.counters;
  const got = clients.map(({ texts, subscriber }) => {
    const { waitingBytes, subscriptions } = subscriber;
    const replaysFrom = [...subscriptions.values()].map(({ state }) => state.from);
    subscriber.sendQueue.flushAll();
    subscriber.close();
    return { texts, waitingBytes, replaysFrom };
  });
  return { got, deliveries, framesQueued, framesSent: context.counters.framesSent };
}

const oneAtATime = {
  add(room, key, publish) {
    for (const one of room.subscriptions) one.subscriber.deliver(one, key, publish);
  },
  settle() {},
};

test('in runs, each connection gets now and later just what it would one publish at a time', () => {
  const wish = fc.record({ room: fc.nat(1), after: fc.constantFrom(0, 0, 1, 20) });
  const connection = fc.record({
    protocol: fc.constantFrom('ws', 'socket.io'),
    permittedThrough: fc.constantFrom(Infinity, Infinity, Infinity, 0, 30),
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
    text: JSON.stringify({ rooms: [{ customer: 1 }], data }),
    wildcards: 'literal',
  }));
  await rig.parts.log.append(entries.toSpliced(20, 0, commandEntry({ command: 'disconnect', userId: '1' })));
  expect(await dataUntil(staff, 39)).toEqual(numbers);
  await waitFor(() => ann.socket.disconnected, 'the disconnect');
  expect(ann.publishes.map(({ data }) => data)).toEqual(numbers.slice(0, 20));
});
