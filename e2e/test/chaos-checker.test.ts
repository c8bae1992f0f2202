import { describe, expect, test } from 'vitest';
import { check } from '../chaos/checker.ts';
import { FAULT_NAMES, FAULTS } from '../chaos/faults.ts';
import { Outages } from '../chaos/outages.ts';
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
function found(subscriptions, { changes = {}, ...rest } = {}) {
  const triggers = Array.from({ length: 6 }, (_, number) => ({
    rooms: [{ customer: 1 }],
    wildcards: 'expand',
    batch: number,
    entrance: 'HTTP',
    isRetried: false,
    confirmedAt: number + 1,
    ...changes[number],
  }));
  const quiet = { latecomers: [], rounds: [], traces: [], logLosses: [], skips: [] };
  const violations = check({ triggers, subscriptions: [subscriptions].flat(), ...quiet, ...rest });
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

describe('a repeated id', () => {
  const changes = { 1: { repeatedAt: 5 } };

  test('may come again in a new log', () => {
    expect(found(subscription('live@0 0 1 2 refetch@4 4 1@5 5'), { changes, logLosses })).toEqual([]);
  });

  test('is a duplicate in the same log', () => {
    expect(found(subscription('live@0 0 1 2 3 4 1@5 5'), { changes })).toEqual(['duplicate: it got 1 again']);
  });

  test('is caught after a skip, which loses no ids', () => {
    const planted = subscription('live@0 0 1 2 refetch@4 4 1@5 5');
    expect(found(planted, { changes, skips: logLosses })).toContainEqual(
      expect.stringContaining('reordering'),
    );
  });
});

describe('a refetch', () => {
  const REFETCHED = 'live@0 0 1 refetch@4 4 5';
  const periods = [{ from: 3, until: 5 }];

  test('may stand for a skipped record, but silence may not', () => {
    expect(found(subscription(REFETCHED), { skips: periods })).toEqual([]);
    expect(found(subscription('live@0 0 1 2 4 5'), { skips: periods })).toEqual([
      'loss: it never got 3, sent over HTTP',
    ]);
  });
});

describe('a round', () => {
  const calm = { faults: ['fault'], from: 1, until: 6, outageMs: 0, stallMs: 0 };
  const unremarkable = { healthBefore: [], health: [], unreported: [], crashes: [] };
  const inRound = (round, planted = subscription(WHOLE)) =>
    found(planted, { rounds: [{ ...calm, ...unremarkable, ...round }], logLosses }).map((line) =>
      line.replace('Round 1 (fault): ', ''),
    );

  describe.each([
    ['triggers were not taken for 1000 ms', { outageMs: 1000 }, WHOLE],
    ['delivery stalled for 8000 ms', { stallMs: 8000 }, WHOLE],
    ['1 subscriptions had to refetch', {}, 'live@0 0 1 refetch@4 4 5'],
  ])('in which %s', (cost, round, script) => {
    test('is a violation if health stayed ok', () => {
      expect(inRound(round, subscription(script))).toEqual([`health: health stayed ok while ${cost}`]);
    });

    test.each([[[]], [['log']]])('passes with a warning, when those before were %j', (healthBefore) => {
      expect(inRound({ ...round, healthBefore, health: ['log'] }, subscription(script))).toEqual([]);
    });
  });

  test.each([
    ['a moment of refusals', { outageMs: 999 }, subscription(WHOLE)],
    ['a reconnect on /ws/', {}, subscription('live@0 0 refetch@4 4 5', { canRecover: false })],
    ['a room that is granted again', {}, subscription('live@0 0 1 refused@2 refetch@5 5', { revocations })],
    ["the next round's refetch", { until: 4 }, subscription('live@0 0 1 refetch@4 4 5')],
  ])('needs no warning for %s', (_, round, planted) => expect(inRound(round, planted)).toEqual([]));

  test.each([
    [{ unreported: ['a clock'] }, 'health: health did not name a clock'],
    [{ crashes: ['node 1 ended'] }, 'crash: node 1 ended'],
    [{ stuck: 'nobody got it' }, 'stuck: nobody got it'],
  ])('with %j is a violation whatever else health said', (round, violation) => {
    expect(inRound({ ...round, health: ['log'] })).toEqual([violation]);
  });

  test('that is stuck has its holes reported, but not all that was still to come', () => {
    expect(inRound({ stuck: 'nobody got it', health: ['log'] }, subscription('live@0 0 2'))).toEqual([
      'stuck: nobody got it',
      'loss: it never got 1, sent over HTTP',
    ]);
  });
});

test("an outage runs from a first failure to a last, and leaves out a node's start", () => {
  const outages = new Outages();
  for (const at of [0, 5000]) outages.note('starting', false, at);
  for (const [at, isConfirmed] of [
    [0, true],
    [100, false],
    [400, false],
    [500, true],
    [2000, false],
  ]) {
    outages.note('running', isConfirmed, at);
  }
  expect(outages.takeLongestMs()).toBe(300);
  outages.note('running', false, 9000);
  expect(outages.takeLongestMs()).toBe(0);
});

describe('the plan', () => {
  const plan = (faults, seed) => planRounds(faults, seededRandom(seed, 'plan'));

  test('is fixed by the seed, has every fault, and breaks no part twice in a round', () => {
    const faults = FAULT_NAMES.filter((name) => name !== 'released-nodes');
    expect(plan(faults, 1)).toEqual(plan(faults, 1));
    expect(plan(faults, 1)).not.toEqual(plan(faults, 2));
    expect(plan(faults, 1).flat().sort()).toEqual([...faults].sort());
    for (const round of plan(faults, 1)) {
      const parts = round.flatMap((name) => FAULTS[name].parts);
      expect(new Set(parts).size).toBe(parts.length);
    }
  });

  test('has released nodes meet only the faults that they survive', () => {
    const order = plan(FAULT_NAMES, 1).flat();
    const before = order.slice(0, order.indexOf('released-nodes'));
    expect(before.sort()).toEqual(FAULT_NAMES.filter((name) => FAULTS[name].isQuick).sort());
  });
});

describe('receipts', () => {
  const webhook = (id, ...userIds) => ({ id, userIds });
  test.each([
    ['the user who missed it, twice under one id', [webhook('a', 'away'), webhook('a', 'away')], []],
    ['a user who got it too', [webhook('a', 'it', 'away')], []],
    ['no webhook', [], ['receipt: No webhook said that away never got 2']],
    ['a user left out', [webhook('a', 'it')], ['receipt: The webhook about 2 left out away']],
    [
      'two ids',
      [webhook('a', 'away'), webhook('b', 'away')],
      ['receipt: 2 was reported under 2 webhook ids'],
    ],
  ])('%s', (_, webhooks, violations) => {
    const changes = { 2: { receipt: { userIds: ['it', 'away'], webhooks } } };
    expect(found(subscription(WHOLE), { changes })).toEqual(violations);
  });
});

describe('an answer of the trace', () => {
  const elsewhere = { 2: { rooms: [{ customer: 2 }] } };
  const [GAP, WITHOUT] = ['live@0 0 1 refetch@4 4 5', 'live@0 0 1 3 4 5'];
  test.each([
    ['sent', true, WHOLE, {}, undefined],
    ['unknown', true, WHOLE, {}, undefined],
    ['waiting', false, WHOLE, {}, undefined],
    ['sent', false, GAP, {}, undefined],
    ['offline', false, GAP, {}, undefined],
    ['offline', false, 'live@0 0 refetch@4 1@4 2@4 3@4 4 5', {}, undefined],
    ['no-grant', false, WITHOUT, elsewhere, undefined],
    ['missed', true, WHOLE, {}, 'a client had already got it'],
    ['received', false, GAP, {}, 'no client ever got it'],
    ['sent', false, WITHOUT, elsewhere, 'it reaches none of their rooms'],
    ['sent', false, WITHOUT, {}, 'no client got it or saw a gap'],
    ['offline', false, WITHOUT, elsewhere, 'a client was connected'],
    ['literal-mode', false, WITHOUT, elsewhere, 'the other mode would reach none of their rooms'],
  ])('%s, with hadIt %s, for %s', (verdict, hadIt, script, changes, contradiction) => {
    const planted = subscription(script, { name: 'ann (/ws/)', canRecover: false });
    const traces = [{ trigger: 2, user: 'ann', hadIt, verdict, detail: '' }];
    const violations = found(planted, { changes, traces }).filter((text) => text.startsWith('trace'));
    expect(violations).toEqual(contradiction ? [expect.stringContaining(contradiction)] : []);
  });

  test('offline, for a client that came back and got an old trigger again from a new log', () => {
    const planted = subscription('live@0 0 refetch@4 1@4 4 5', { name: 'ann (/ws/)', canRecover: false });
    const traces = [{ trigger: 2, user: 'ann', hadIt: false, verdict: 'offline', detail: '' }];
    expect(found(planted, { changes: { 1: { repeatedAt: 4 } }, traces, logLosses })).toEqual([]);
  });
});

test('an excepted client must skip a trigger, and every other must get it', () => {
  const changes = { 2: { exceptClient: 'me' } };
  const judge = (script, clientId) => found(subscription(script, { clientId }), { changes });
  expect([judge('live@0 0 1 3 4 5', 'me'), judge(WHOLE, 'other')]).toEqual([[], []]);
  expect(judge(WHOLE, 'me')).toEqual(['leak: it got 2, which was not sent to it']);
  expect(judge('live@0 0 1 3 4 5', 'other')).toEqual(['loss: it never got 2, sent over HTTP']);
});

test.each([
  [[2, 3, 4, 5], []],
  [[3, 4, 5], ['loss: it got 2 of the latest 3 triggers']],
  [[1, 2, 3, 5], ['loss: it never got 4, sent over HTTP']],
  [[2, 3, 4, 4, 5], ['duplicate: it got 4 again']],
])('a latecomer that asks for the latest 3 and gets %j', (triggers, expected) => {
  const asked = { name: 'it', rooms: [{ customer: 1 }], last: 3 };
  const latecomers = [
    { ...asked, from: 0, until: 0, triggers: [] },
    { ...asked, from: 5, until: 6, liveAt: 5, triggers },
  ];
  expect(found([], { latecomers })).toEqual(expected);
});
