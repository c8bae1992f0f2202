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
function outcome({ connections, runs, maxWaitingBytes }, delivery, onWrite = () => {}) {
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
  const clients = connections.map(({ protocol, permittedThrough, wishes, isIdle }) => {
    const texts = [];
    const write = (batch) => {
      texts.push(...batch.toTexts());
      onWrite(context.counters.deliveries);
    };
    const subscriber = new Subscriber(context, {
      wire: { dialect: dialects[protocol], write, isIdle },
      memory,
    });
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
  delivery.finishTurn(context.scheduler);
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
  finishTurn: (scheduler) => scheduler.flush(),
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

test('a lone publish to a large room starts to go out at once, and several still share one write', () => {
  const wishes = [0, 1].map((room) => ({ room, after: 0 }));
  const connections = Array(200).fill({ protocol: 'ws', permittedThrough: Infinity, wishes });
  const run = { room: 0, key: 'exact', length: 1, data: 'a' };
  /** How many publishes had been queued at each write. */
  function queuedAtWrites(...runs) {
    const [scene, queued] = [{ connections, runs, maxWaitingBytes: 2 ** 22 }, []];
    expect(outcome(scene, new FanOut(), (count) => queued.push(count))).toEqual(outcome(scene, oneAtATime));
    expect(queued).toHaveLength(connections.length);
    return [...new Set(queued)];
  }
  expect(queuedAtWrites(run)).toEqual([64, 128, 192, 200]);
  expect(queuedAtWrites(run, run)).toEqual([400]);
  expect(queuedAtWrites(run, { ...run, room: 1 })).toEqual([400]);
  connections.fill({ ...connections[0], isIdle: false }, 0, 30);
  expect(queuedAtWrites(run)).toEqual([94, 158, 200]);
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
