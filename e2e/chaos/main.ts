// The long fault run: npm run chaos [-- --seed 7 --record FILE]
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { check } from './checker.ts';
import type { FaultName } from './faults.ts';
import { figuresOf } from './figures.ts';
import { runChaos } from './run.ts';

const MIN_DELIVERIES = 1_000_000;
const SHOWN_VIOLATIONS = 40;
const faults: Record<FaultName, number> = {
  'kill a node': 14,
  'shut down a node': 10,
  'cut client links': 12,
  'stall client links': 10,
  'cut broker links': 12,
  'stall broker links': 12,
  "kill the stream's leader": 5,
  'kill every broker': 1,
  'raise a memory alarm': 4,
  'delete the stream': 3,
  'revoke a room': 18,
  'disconnect a user': 5,
  'take the API down': 6,
  'delete the stream with a revocation unread': 2,
};

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, record: { type: 'string' } },
});
if (!/^\d{1,15}$/.test(values.seed)) throw new Error(`--seed takes a whole number, not "${values.seed}"`);
const seed = Number(values.seed);
const seconds = (): number => Math.round(performance.now() / 1000);

console.log(`Seed ${seed}. Starting three brokers and three nodes.`);
const record = await runChaos({
  seed,
  brokers: 3,
  users: 32,
  faults,
  onRound: (names, { triggers }) =>
    console.log(`${seconds()} s, ${triggers.length} triggers: ${names.join(', ')}`),
});

const violations = check(record);
if (values.record) writeFileSync(values.record, JSON.stringify({ v: 1, violations, ...record }));
const figures = figuresOf(record);
const total = Object.values(faults).reduce((sum, count) => sum + count);
console.table({ ...faults, faults: total, ...figures, seconds: seconds(), violations: violations.length });
const kinds = new Set(violations.map(({ kind }) => kind));
if (kinds.size > 0) console.error(`Kinds of violation: ${[...kinds].join(', ')}`);
for (const { kind, detail } of violations.slice(0, SHOWN_VIOLATIONS)) console.error(`${kind}: ${detail}`);
if (figures.deliveries < MIN_DELIVERIES) console.error(`Too short a run: under ${MIN_DELIVERIES} deliveries`);
if (violations.length > 0 || figures.deliveries < MIN_DELIVERIES) process.exitCode = 1;
