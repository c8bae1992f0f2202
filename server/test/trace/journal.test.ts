import { EventEmitter } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { parseRoom } from '@roomcast/shared';
import { Journal } from '../../src/operations/trace/journal.ts';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');
function usedBytes() {
  collectGarbage();
  return process.memoryUsage().heapUsed;
}

const MAX_BYTES = 8 * 2 ** 20;

test.each([0, 1, 10])('the journal stays within its size, with %d subscriptions to a connection', (count) => {
  const [connections, handshakes, reader, events] = Array.from({ length: 4 }, () => new EventEmitter());
  const timeline = { epoch: 'e', head: 0.5, floor: 0, isCaughtUp: true };
  // Every call gives another time, so that nothing is shared.
  const delivery = { events, timeline, clock: { now: () => 1e12 + timeline.head++ } };
  const before = usedBytes();
  const journal = new Journal({ connections, handshakes, reader, delivery }, MAX_BYTES);
  for (let n = 0; n < 30_000 / (count + 1); n++) {
    const subscriptions = Array.from({ length: count }, (_, id) => ({
      room: parseRoom({ customer: n, id }),
      after: timeline.head,
      state: { name: 'live' },
    }));
    const connection = {
      id: `a1b2c3d4-${n.toString(36).padStart(7, '0')}`,
      userId: String(n),
      address: `10.0.${n >> 8}.${n & 255}`,
      grants: { json: JSON.stringify([{ customer: n, id: '*' }]) },
      subscriber: { subscriptions: new Map(subscriptions.entries()), sendQueue: {} },
    };
    connections.emit('opened', connection);
    for (const subscription of subscriptions) events.emit('subscribed', subscription, true);
    connections.emit('closing', connection, 'client-left');
    for (let at = 0; at <= count; at++) reader.emit('command', { command: 'refresh', userId: String(n) });
  }
  const taken = usedBytes() - before;
  expect(journal.bytes).toBeLessThanOrEqual(MAX_BYTES);
  expect(journal.forgotten).toBeDefined();
  expect(taken).toBeLessThan(journal.bytes);
});
