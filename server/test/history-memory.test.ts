import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { parseRoom } from '@roomcast/shared';
import { History } from '../src/delivery/history.ts';
import { RoomIndex } from '../src/delivery/room-index.ts';
import { SOURCES } from '../src/log/entry-source.ts';
import { readRecord } from '../src/log/records.ts';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');
function usedBytes() {
  // The second run waits for the buffers that the first has freed.
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const LIMITS = { maxTriggerBytes: 1 << 20, maxTriggerRooms: 100, maxJsonDepth: 64 };

test.each([
  ['a usual room', (id) => [{ id, target: 'chat' }]],
  ['a room of four keys', (id) => [{ a: id, b: `${id}b`, c: -id, d: `${id}d` }]],
  ['a long room', (id) => [{ id: String(id).padEnd(300, 'x') }]],
  ['three rooms', (id) => [{ customer: id }, { order: id }, { user: id }]],
])('history counts at least the memory that it takes, and at most a fifth more, for %s', (_, roomsOf) => {
  const before = usedBytes();
  const history = new History(Infinity, -1);
  for (let offset = 0; offset < 50_000; offset++) {
    const body = Buffer.from(JSON.stringify({ rooms: roomsOf(1e6 + offset), data: 'x'.repeat(200) }));
    const { rooms, data, expiresAt } = readRecord({ body, properties: {} }, LIMITS);
    history.add(
      { offset, rooms, data, wildcards: 'expand', expiresAt, source: SOURCES.http },
      Date.now(),
      'accepted',
    );
  }
  history.prepare(0, Infinity);
  for (const room of roomsOf(1e6)) expect(history.next(parseRoom(room), 0).offset).toBe(0);
  const taken = usedBytes() - before;
  expect(history.bytes).toBeGreaterThan(taken);
  expect(history.bytes).toBeLessThan(1.2 * taken);
});

test('the room of a publish that waits for a subscription with a wildcard keeps no record alive', () => {
  const index = new RoomIndex();
  index.enter(parseRoom({ id: '*', target: 'chat' }));
  const [before, keys] = [usedBytes(), []];
  for (let id = 0; id < 100; id++) {
    const body = Buffer.from(JSON.stringify({ rooms: [{ id, target: 'chat' }], data: 'x'.repeat(200_000) }));
    index.match(readRecord({ body, properties: {} }, LIMITS).rooms, 'expand', (_, key) => keys.push(key));
  }
  expect(usedBytes() - before).toBeLessThan(10 * 200_000);
  expect(keys.at(-1)).toBe('{"id":99,"target":"chat"}');
});
