import { describe, expect, test } from 'vitest';
import { check } from '../chaos/checker.ts';
import { planRounds } from '../chaos/plan.ts';
import { seededRandom } from '../chaos/random.ts';

/** A number is a publish that came right after its trigger was sent; `refetch@4` is that event at time 4. */
function subscription(script: string, overrides = {}) {
  const events = script.split(' ').map((word) => {
    const [what, at] = word.split('@');
    return /^\d/.test(what)
      ? { type: 'publish', trigger: Number(what), at: Number(at ?? Number(what) + 1) }
      : { type: what, at: Number(at) };
  });
  const room = { customer: 1 };
  return { name: 'it', room, canRecover: true, isGranted: true, revocations: [], events, ...overrides };
}

/** Six triggers to customer 1, each confirmed before the next is sent, unless `changes` says otherwise. */
function found(subscriptions, { changes = {}, logLosses = [] } = {}) {
  const triggers = Array.from({ length: 6 }, (_, number) => ({
    rooms: [{ customer: 1 }],
    wildcards: 'expand',
    batch: number,
    entrance: 'HTTP',
    isRetried: false,
    confirmedAt: number + 1,
    ...changes[number],
  }));
  const violations = check({ triggers, subscriptions: [subscriptions].flat(), logLosses });
  return violations.map(({ kind, detail }) => `${kind}: ${detail}`);
}

const WHOLE = 'live@0 0 1 2 3 4 5';
const logLosses = [{ from: 3, until: 4 }];
const revocations = [{ from: 1, enforcedAt: 2, until: 4, settledAt: 5 }];
const concurrent = { 1: { confirmedAt: 3 } };

describe('passes', () => {
  test.each([
    ['every trigger once and in order', subscription(WHOLE), {}],
    ['a late start', subscription('live@4 4 5'), {}],
    ['a gap with a refetch when the log was lost', subscription('live@0 0 1 refetch@4 4 5'), { logLosses }],
    ['a refetch on /ws/', subscription('live@0 0 refetch@4 4 5', { canRecover: false }), {}],
    ['a revoked room', subscription('live@0 0 1 refused@2 refetch@5 5', { revocations }), {}],
    ['a forbidden room that is refused', subscription('refused@0', { isGranted: false }), {}],
    ['either order of concurrent triggers', subscription('live@0 0 2 1 3 4 5'), { changes: concurrent }],
  ])('%s', (_, planted, options) => expect(found(planted, options)).toEqual([]));
});

describe('catches', () => {
  test.each([
    ['a loss in the middle', 'live@0 0 1 3 4 5', 'loss: it never got 2, sent over HTTP'],
    ['a loss at the start', 'live@0 1 2 3 4 5', 'loss: it never got 0, sent over HTTP'],
    ['a loss at the end', 'live@0 0 1 2 3 4', 'loss: it never got 5, sent over HTTP'],
    [
      'a loss that a later refetch would hide',
      'live@0 0 2 refetch@4 4 5',
      'loss: it never got 1, sent over HTTP',
    ],
    ['a loss right after a refetch', 'live@0 0 1 refetch@4 5', 'loss: it never got 4, sent over HTTP'],
    [
      'a resubscription that hides its gap',
      'live@0 0 1 2 live@4 4 5',
      'loss: it never got 3, sent over HTTP',
    ],
    ['a subscription that never went live', 'refused@0', 'loss: it was not live at the end'],
    ['a duplicate', 'live@0 0 1 2 1 3 4 5', 'duplicate: it got 1 again'],
    ['a reordering', 'live@0 0 2 1 3 4 5', 'reordering: it got 2 before 1'],
    ['a trigger that nobody sent', `${WHOLE} 9`, 'leak: it got 9, which was not sent to it'],
    ['a refetch that history made needless', 'live@0 0 refetch@2 2 3 4 5', 'needless-refetch: it had to'],
    ['the end of a room that was kept', 'live@0 0 refused@1 refetch@5 5', 'needless-refetch: it was refused'],
  ])('%s', (_, script, violation) => {
    expect(found(subscription(script), { logLosses })).toEqual([expect.stringContaining(violation)]);
  });

  test('two subscriptions that disagree on the order of concurrent triggers', () => {
    const both = [subscription(WHOLE), subscription('live@0 0 2 1 3 4 5')];
    expect(found(both, { changes: concurrent })).toEqual([expect.stringContaining('No one order fits')]);
  });

  test('a batch out of order', () => {
    const changes = { ...concurrent, 2: { batch: 1 } };
    expect(found(subscription('live@0 0 2 1 3 4 5'), { changes })).toEqual([
      expect.stringContaining('No one order fits'),
    ]);
  });

  test.each([
    ["another customer's trigger", { rooms: [{ customer: 2 }] }],
    ['a trigger to a room with more keys', { rooms: [{ customer: 1, topic: 'orders' }] }],
    ['a literal wildcard that was expanded', { rooms: [{ customer: '*' }], wildcards: 'literal' }],
  ])('%s', (_, change) => {
    expect(found(subscription(WHOLE), { changes: { 2: change } })).toEqual([
      'leak: it got 2, which was not sent to it',
    ]);
  });

  test('a trigger that was sent after the refresh call returned', () => {
    expect(found(subscription('live@0 0 1 2 refused@3 refetch@5 5', { revocations }))).toEqual([
      'leak: it got 2, which was sent after its room was revoked',
    ]);
  });

  test('a subscription to a room that was never granted', () => {
    expect(found(subscription(WHOLE, { isGranted: false }))).toEqual([
      'leak: it was accepted without a grant',
    ]);
  });
});

test('a seed fixes the plan, and no round breaks one part twice', () => {
  const counts = { 'kill a node': 4, 'shut down a node': 4, 'revoke a room': 4, 'cut client links': 4 };
  const plan = (seed) => planRounds(counts, seededRandom(seed, 'plan'));
  expect(plan(1)).toEqual(plan(1));
  expect(plan(1)).not.toEqual(plan(2));
  expect(plan(1).flat()).toHaveLength(16);
  for (const round of plan(1)) expect(round.filter((name) => name.endsWith('node')).length).toBeLessThan(2);
});
