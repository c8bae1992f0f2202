import { beforeAll, expect, test } from 'vitest';
import { check } from '../chaos/checker.ts';
import { FAULTS } from '../chaos/faults.ts';
import { figuresOf } from '../chaos/figures.ts';
import { runChaos } from '../chaos/run.ts';

// With one broker, killing the stream's leader is the same as killing every broker.
const names = Object.keys(FAULTS).filter((name) => name !== 'kill every broker');
let record;

beforeAll(async () => {
  const faults = Object.fromEntries(names.map((name) => [name, 1]));
  record = await runChaos({ seed: 1, brokers: 1, users: 8, faults });
}, 300_000);

test('every guarantee holds through one fault of each kind', () => {
  expect(check(record).slice(0, 20)).toEqual([]);
});

test('the faults were felt', () => {
  for (const [name, value] of Object.entries(figuresOf(record))) expect(value, name).toBeGreaterThan(0);
});

test('one delivery taken out of the real record is found', () => {
  const planted = structuredClone(record);
  const { name, events } = planted.subscriptions.find(({ isGranted }) => isGranted);
  const { trigger } = events.pop();
  const detail = `${name} never got ${trigger}, sent over ${planted.triggers[trigger].entrance}`;
  expect(check(planted)).toEqual([{ kind: 'loss', detail }]);
});
