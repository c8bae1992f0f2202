import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseRoom } from '@roomcast/shared';
import { HistoryIndex } from '../src/delivery/history-index.ts';
import { History } from '../src/delivery/history.ts';
import { RoomIndex } from '../src/delivery/room-index.ts';
import { SOURCES } from '../src/log/entry-source.ts';
import { SeenIds } from '../src/log/seen-ids.ts';

const SEEDED = { seed: 20, numRuns: 60 };
const value = fc.constantFrom(1, '1', '*', '*', { x: '*' });
const room = fc.oneof(
  fc.dictionary(fc.constantFrom('a', 'b'), value),
  // Five keys give more combinations of wildcard places than there are views.
  fc.record(Object.fromEntries([...'abcde'].map((key) => [key, fc.constantFrom(1, 2, '*', '*')]))),
);
const trigger = fc.record({
  rooms: fc.array(room, { maxLength: 3 }),
  wildcards: fc.constantFrom('expand', 'expand', 'literal'),
});
const steps = (...kinds) => fc.array(fc.oneof(...kinds), { minLength: 50, maxLength: 300, size: 'max' });

function naivelyReaches(sent, subscribed, mode) {
  const keys = Object.keys(sent);
  const isWild = (key) => mode === 'expand' && (sent[key] === '*' || subscribed[key] === '*');
  const agrees = (key) =>
    key in subscribed && (isWild(key) || JSON.stringify(sent[key]) === JSON.stringify(subscribed[key]));
  return keys.length === Object.keys(subscribed).length && keys.every(agrees);
}

test('the index reaches what a naive matcher does, as subscriptions come and go', () => {
  const script = steps(fc.record({ add: room }), fc.record({ remove: fc.nat() }), trigger);
  fc.assert(
    fc.property(script, fc.constantFrom(undefined, 0, 3000), (actions, maxViewBytes) => {
      const index = new RoomIndex(maxViewBytes);
      const live = [];
      for (const [id, { add, remove, rooms, wildcards }] of actions.entries()) {
        if (add) {
          const entry = index.enter(parseRoom(add));
          entry.subscriptions.add(id);
          live.push({ id, room: add, entry });
        } else if (rooms) {
          const found = [];
          index.match(rooms.map(parseRoom), wildcards, (entry, sentKey) => {
            for (const subscription of entry.subscriptions) found.push([subscription, sentKey]);
          });
          const expected = live.flatMap((one) => {
            const sent = rooms.find((candidate) => naivelyReaches(candidate, one.room, wildcards));
            return sent ? [[one.id, parseRoom(sent).key]] : [];
          });
          expect(found.sort(([a], [b]) => a - b)).toEqual(expected);
        } else if (remove % 2 === 0) {
          for (const gone of live.splice(remove % (live.length || 1), 1)) index.leave(gone.entry, gone.id);
        }
      }
      for (const gone of live) index.leave(gone.entry, gone.id);
      expect(index.rooms.size).toBe(0);
    }),
    SEEDED,
  );
});

test('history finds the next trigger that a naive scan does, as old ones are evicted', () => {
  const script = steps(trigger, fc.record({ ask: room, back: fc.nat(40) }));
  fc.assert(
    fc.property(script, fc.constantFrom(5000, 500_000), (actions, maxBytes) => {
      const history = new History(maxBytes, -1);
      for (const [offset, { rooms, wildcards, ask, back }] of actions.entries()) {
        if (rooms) {
          history.add(
            {
              offset,
              rooms: rooms.map(parseRoom),
              wildcards,
              data: '1',
              expiresAt: Infinity,
              source: SOURCES.http,
            },
            0,
            'accepted',
          );
          expect(history.bytes).toBeLessThanOrEqual(maxBytes);
          continue;
        }
        const from = Math.max(history.floor + 1, offset - back);
        const expected = actions.findIndex(
          (sent, at) =>
            at >= from && at < offset && sent.rooms?.some((one) => naivelyReaches(one, ask, sent.wildcards)),
        );
        expect(history.next(parseRoom(ask), from)?.offset ?? -1).toBe(expected);
        const first = actions[expected]?.rooms.find((one) =>
          naivelyReaches(one, ask, actions[expected].wildcards),
        );
        expect(history.next(parseRoom(ask), from)?.key).toBe(first && parseRoom(first).key);
      }
    }),
    SEEDED,
  );
});

test('neither matching nor replay looks at unrelated rooms', () => {
  let looks = 0;
  const history = new History(Infinity, -1);
  const index = new RoomIndex();
  for (let offset = 0; offset < 5000; offset++) {
    const unrelated = { customer: offset, kind: offset % 2 ? '*' : 'order' };
    history.add(
      {
        offset,
        rooms: [parseRoom(unrelated)],
        wildcards: 'expand',
        data: '1',
        expiresAt: Infinity,
        source: SOURCES.http,
      },
      0,
      'accepted',
    );
    const entry = index.enter(parseRoom(unrelated));
    const { values } = entry;
    Object.defineProperty(entry, 'values', { get: () => (looks++, values) });
  }
  function ask(customer) {
    const asked = parseRoom({ customer, kind: '*' });
    const reached = [];
    index.match([asked], 'expand', ({ key }) => reached.push(key));
    return [history.next(asked, 0).offset, reached];
  }
  ask(0);
  looks = 0;
  const candidates = vi.spyOn(HistoryIndex.prototype, 'next');
  onTestFinished(() => candidates.mockRestore());
  expect(ask(4998)).toEqual([4998, ['{"customer":4998,"kind":"order"}']]);
  expect(looks).toBe(0);
  // Two hashes may collide.
  expect(candidates.mock.calls.length).toBeLessThan(4);
});

test('history gives back what it was given, whatever the sizes and characters', () => {
  const text = fc.string({ unit: 'grapheme', maxLength: 300, size: 'max' });
  const payload = fc.record({
    id: fc.option(fc.string({ unit: 'binary', minLength: 1 }), { nil: undefined }),
    data: text.map((value) => JSON.stringify(value)),
    expiresAt: fc.constantFrom(Infinity, 0, -5, 1_790_000_000_000),
  });
  const sent = parseRoom({ 'a\tb': 'é\n' });
  fc.assert(
    fc.property(fc.array(payload, { maxLength: 30 }), (payloads) => {
      const history = new History(128 * 1024, -1);
      const placed = payloads.map((one, index) => ({ ...one, offset: index / 4 }));
      for (const one of placed)
        history.add({ ...one, rooms: [sent], wildcards: 'literal', source: SOURCES.http }, 0, 'accepted');
      expect(placed.map(({ offset }) => history.next(sent, offset).read())).toEqual(placed);
      history.evictUpTo(1);
      expect(history.length).toBe(placed.filter(({ offset }) => offset > 1).length);
    }),
    SEEDED,
  );
});

test('ids are forgotten by age and by count, and a repeat renews one', () => {
  const ids = new SeenIds(3);
  expect(['a', 'b', 'a'].map((id, offset) => ids.repeats(id, offset))).toEqual([false, false, true]);
  ids.forgetUpTo(1);
  expect(['a', 'b', 'c', 'd', 'a'].map((id, offset) => ids.repeats(id, offset + 3))).toEqual([
    true,
    false,
    false,
    false,
    false,
  ]);
});

test('long ids that differ only at their end are told apart, and repeats of them are found', () => {
  const ids = new SeenIds(10);
  const [one, other] = ['a', 'b'].map((end) => end.padStart(255, 'x'));
  expect([one, other, one].map((id, offset) => ids.repeats(id, offset))).toEqual([false, false, true]);
});

test('ids are remembered as a plain list would, while their ring grows and turns', () => {
  const script = fc.record({ seed: fc.nat(), capacity: fc.constantFrom(1, 1024, 1500, 5000) });
  fc.assert(
    fc.property(script, ({ seed, capacity }) => {
      const ids = new SeenIds(capacity);
      const lastAt = new Map();
      let [forgotten, wrong] = [-1, 0];
      for (const [offset, number] of fc.sample(fc.nat(6000), { seed, numRuns: 8000 }).entries()) {
        const id =
          ['', '\0', '\u0100', 'x'.repeat(40), '\ud800', '\ud801'][number % 6] + Math.floor(number / 6);
        const expected = lastAt.get(id) > Math.max(forgotten, offset - capacity - 1);
        if (ids.repeats(id, offset) !== expected) wrong++;
        lastAt.set(id, offset);
        if (number % 1000 === 0) ids.forgetUpTo((forgotten = Math.max(forgotten, offset - number)));
      }
      expect(wrong).toBe(0);
    }),
    { ...SEEDED, numRuns: 20 },
  );
});
