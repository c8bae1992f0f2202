import { expect, it } from 'vitest';
import { PendingReceipts, receiptKey } from '../../src/webhooks/receipts/pending.ts';

const HOUR = 3_600_000;
const one = (key, more = {}) => ({
  key,
  triggerId: key,
  rooms: '[]',
  data: '1',
  userIds: ['1', '2'],
  deadline: Date.now() + HOUR,
  ...more,
});
const keysOf = (pending) => pending.all().map(({ key }) => key);

it('lets the first record that time is up fix the webhook, and ignores what is repeated', () => {
  const pending = new PendingReceipts(Date);
  pending.apply({ expected: [one('a')], reached: [['a', ['1']]] }, 1);
  pending.apply({ expected: [one('a')], due: { keys: ['a'], by: 'first', at: 1 } }, 1);
  pending.apply({ reached: [['a', ['2']]], due: { keys: ['a'], by: 'second', at: 2 } }, 1);
  expect(pending.get('a')).toMatchObject({ unreached: new Set(['2']), decision: { by: 'first', at: 1 } });
  pending.apply({ queued: ['a'] }, 1);
  pending.apply({ expected: [one('a')] }, 1);
  expect(pending.read(one('a'), 1, true)).toBeUndefined();
  expect([pending.size, pending.bytes]).toEqual([0, 0]);
});

it.each([
  ['a record that is finished', { expected: [one('b')], queued: ['b'] }, ['c']],
  ['a record that is open', { expected: [one('b')] }, ['b', 'c']],
  ['only a marker', { latest: 'b' }, ['c']],
  ['nothing', {}, ['a', 'b', 'c']],
])('at a start, drops the triggers before one of which the stream has %s', (_, record, left) => {
  for (const isStreamFirst of [true, false]) {
    const pending = new PendingReceipts(Date);
    if (isStreamFirst) pending.apply(record, 1);
    ['a', 'b', 'c'].forEach((key, offset) => pending.read(one(key), offset, false));
    if (!isStreamFirst) pending.apply(record, 1);
    pending.dropForgotten();
    expect(keysOf(pending)).toEqual(left);
  }
});

it.each([
  ['is finished', 'id', true, 0],
  ['is open', 'id', false, 1],
  ['is finished, but has no id', null, true, 1],
])(
  'at a start, judges the repeat of a trigger that it has not read and that %s',
  (_, triggerId, isOver, left) => {
    const [first, repeat] = ['1', '2'].map((place) => one(receiptKey('same', place), { triggerId }));
    const pending = new PendingReceipts(Date);
    pending.read(repeat, 2, false);
    // As after an unreadable record.
    pending.loseLog();
    pending.apply({ expected: [first], queued: isOver ? [first.key] : [] }, 1);
    pending.dropForgotten();
    expect(pending.size).toBe(left);
  },
);

it("keeps a trigger that it read live, and its own time for it, whatever another node's clock says", () => {
  const pending = new PendingReceipts(Date);
  pending.read(one('a'), 1, true);
  pending.read(one('b'), 2, true);
  pending.apply({ expected: [one('b', { deadline: 0 })] }, 1);
  pending.dropForgotten();
  expect(keysOf(pending)).toEqual(['a', 'b']);
  expect(pending.get('b').dueAt).toBeGreaterThan(performance.now() + HOUR / 2);
});

it.each([
  ['has had', { latest: 'c' }, true],
  ['never had', {}, false],
])(
  'makes room at a start with old triggers only, and tells that the stream %s them',
  (_, record, isWhole) => {
    const pending = new PendingReceipts(Date);
    pending.apply({ expected: [one('open')], ...record }, 1);
    ['a', 'b', 'c'].forEach((key, offset) => pending.read(one(key), offset, false));
    pending.dropOld(pending.get('open').bytes + pending.get('c').bytes);
    expect(keysOf(pending)).toEqual(['open', 'c']);
    expect([pending.dropForgotten(), pending.dropForgotten()]).toEqual([isWhole, true]);
  },
);
