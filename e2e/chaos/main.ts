// The long fault run. See USAGE.
import { existsSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { requireCli, requireReleasedCli } from '@roomcast/testing';
import { check } from './checker.ts';
import { FAULT_NAMES, type FaultName } from './faults.ts';
import { figuresOf } from './figures.ts';
import { quickOnes } from './plan.ts';
import type { RoundRecord, RunRecord } from './record.ts';
import { costsOf, healthOf } from './round-checker.ts';
import { runChaos } from './run.ts';

const SHOWN_OF_EACH_KIND = 8;
const USAGE = `npm run chaos -- [options]

  --seed N        Fixes the faults' order and the triggers (1)
  --faults A,B    Only these; a name that is given twice happens twice (all)
  --without A,B   Leaves these out
  --build PATH    The cli.js to test, or "released" (the one in dist/)
  --deliveries N  After the faults, goes on until there are this many (2000000; 0 with --faults)
  --users N       Each has a client of every kind (30; 6 with --faults)
  --brokers N     (3)
  --patience N    Seconds that the system may take to get over a fault (90)
  --targets A,B   What delete-topology deletes, such as exchange:roomcast.cluster, queue:roomcast.presence
                  or binding:roomcast.markers (a third of all; three seeds in a row cover everything)
  --record FILE   Saves all that was sent and received

Faults: ${FAULT_NAMES.join(', ')}`;

const text = { type: 'string' } as const;
const { values } = parseArgs({
  options: {
    seed: text,
    faults: text,
    without: text,
    build: text,
    deliveries: text,
    users: text,
    brokers: text,
    patience: text,
    targets: text,
    record: text,
    help: { type: 'boolean' },
  },
});

function refuse(problem: string): never {
  console.error(`${problem}\n\n${USAGE}`);
  process.exit(2);
}

function wholeNumber(
  flag: 'seed' | 'deliveries' | 'users' | 'brokers' | 'patience',
  fallback: number,
  least = 0,
): number {
  const value = values[flag] ?? String(fallback);
  if (/^\d{1,15}$/.test(value) && Number(value) >= least) return Number(value);
  return refuse(`--${flag} takes a whole number from ${least} up, not "${value}"`);
}

function faultNames(flag: 'faults' | 'without'): FaultName[] | undefined {
  return values[flag]
    ?.split(',')
    .map((given) => FAULT_NAMES.find((name) => name === given) ?? refuse(`There is no fault "${given}"`));
}

function chosenCli(build = values.build): string {
  if (build === undefined) return requireCli();
  if (build === 'released') return requireReleasedCli();
  return existsSync(build) ? resolve(build) : refuse(`${build} does not exist`);
}

const seconds = (): number => Math.round(performance.now() / 1000);

function showRound(round: RoundRecord, record: RunRecord): void {
  const costs = costsOf(record, round).join('; ') || 'no cost';
  console.log(
    `${seconds()} s, ${record.triggers.length} triggers: ${round.faults.join(', ')} [${costs}; health ${healthOf(round)}]`,
  );
}

if (values.help) {
  console.log(USAGE);
  process.exit(0);
}

const seed = wholeNumber('seed', 1);
const chosen = faultNames('faults');
const leftOut = faultNames('without') ?? [];
const everything = [...FAULT_NAMES, ...quickOnes(FAULT_NAMES)];
if (leftOut.length > 0) console.log(`Left out: ${leftOut.join(', ')}`);

const record = await runChaos({
  seed,
  faults: (chosen ?? everything).filter((name) => !leftOut.includes(name)),
  cli: chosenCli(),
  brokers: wholeNumber('brokers', 3, 1),
  users: wholeNumber('users', chosen ? 6 : 30, 3),
  deliveries: wholeNumber('deliveries', chosen ? 0 : 2_000_000),
  patienceMs: wholeNumber('patience', 90, 1) * 1000,
  targets: values.targets?.split(','),
  onStart: ({ brokers, brokerVersion, cli }) =>
    console.log(`${seconds()} s: seed ${seed}, ${brokers.length} × RabbitMQ ${brokerVersion}, ${cli}`),
  onRound: showRound,
});

const violations = check(record);
if (values.record) writeFileSync(values.record, JSON.stringify({ v: 2, violations, ...record }));
const injected = record.rounds.flatMap(({ faults }) => faults);
const counts = FAULT_NAMES.map((name) => [name, injected.filter((each) => each === name).length] as const);
console.table({
  ...Object.fromEntries(counts.filter(([, count]) => count > 0)),
  faults: injected.length,
  ...figuresOf(record),
  seconds: seconds(),
  violations: violations.length,
});
if (record.lastLogs) console.error(`The run ended early. The ends of the nodes' logs:\n${record.lastLogs}`);
for (const kind of new Set(violations.map((violation) => violation.kind))) {
  const found = violations.filter((violation) => violation.kind === kind);
  console.error(`${kind}: ${found.length}`);
  for (const { detail } of found.slice(0, SHOWN_OF_EACH_KIND)) console.error(`  ${detail}`);
}
if (violations.length > 0) process.exitCode = 1;
