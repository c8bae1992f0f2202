// The long fuzz run: npm run fuzz [-- --seed 7 --inputs 50000]
import { parseArgs } from 'node:util';
import { installPrograms, PROGRAMS, startBroker } from '@roomcast/testing';
import { runFuzz } from './run.ts';

const INPUTS_PER_LINE = 50_000;
const SHOWN_VIOLATIONS = 20;

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, inputs: { type: 'string', default: '1000000' } },
});
for (const [name, value] of Object.entries(values)) {
  if (!/^\d{1,15}$/.test(value)) throw new Error(`--${name} takes a whole number, not "${value}"`);
}
const seconds = (): number => Math.round(performance.now() / 1000);

installPrograms([PROGRAMS.rabbitmq, PROGRAMS.epmd]);
console.log(`Seed ${values.seed}. Starting a broker and a node.`);
const broker = await startBroker();
let lines = 0;
const { figures, violations } = await runFuzz({
  amqpUrl: broker.url,
  seed: Number(values.seed),
  inputs: Number(values.inputs),
  onRound(inputs) {
    if (inputs < lines * INPUTS_PER_LINE) return;
    lines++;
    console.log(`${seconds()} s: ${inputs} inputs`);
  },
}).finally(() => broker.stop());

console.table({ ...figures, seconds: seconds() });
for (const violation of violations.slice(0, SHOWN_VIOLATIONS)) console.error(violation);
if (violations.length === 0) console.log('No crash, no hang, and no delivery outside a grant.');
process.exit(violations.length === 0 ? 0 : 1);
