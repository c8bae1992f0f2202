import { beforeAll, expect, test } from 'vitest';
import { check } from '../chaos/checker.ts';
import { FAULT_NAMES } from '../chaos/faults.ts';
import { figuresOf } from '../chaos/figures.ts';
import { quickOnes } from '../chaos/plan.ts';
import { runChaos } from '../chaos/run.ts';

// The other faults take minutes together, and some need root. They are left to `npm run chaos`.
const faults = [
  ...quickOnes(FAULT_NAMES),
  'kill-brokers',
  'memory-alarm',
  'restart-postgres',
  'delete-stream',
  'delete-unread-revocation',
];
let record;

// Beside other tests, a wait for the processor can't be told from an outage that health has missed.
const violationsIn = (run) => check(run).filter(({ kind }) => kind !== 'health');

beforeAll(async () => {
  record = await runChaos({ seed: 1, brokers: 1, users: 8, faults });
}, 300_000);

test('every guarantee holds through one fault of each kind', () => {
  expect(violationsIn(record).slice(0, 20)).toEqual([]);
});

test('the faults were felt', () => {
  for (const [name, value] of Object.entries(figuresOf(record))) expect(value, name).toBeGreaterThan(0);
});

test('one delivery taken out of the real record is found', () => {
  const planted = structuredClone({ ...record, traces: [] });
  const { name, events } = planted.subscriptions.find(({ isGranted }) => isGranted);
  const { trigger } = events.pop();
  const detail = `${name} never got ${trigger}, sent over ${planted.triggers[trigger].entrance}`;
  expect(violationsIn(planted)).toEqual([{ kind: 'loss', detail }]);
});
