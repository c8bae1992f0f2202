// `npm run bench`. Progress goes to stderr and the tables to stdout; docs/performance.md has the method.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPrograms, PROGRAMS } from '@roomcast/testing';
import { Command, InvalidArgumentError, Option } from 'commander';
import { describeMachine } from './machine.ts';
import { compare, schedule, type CompareOptions } from './modes/compare.ts';
import { DIMENSIONS, growth } from './modes/growth.ts';
import { soak } from './modes/mixed.ts';
import { peers } from './modes/peers.ts';
import { ALIASES, ON_REQUEST, WORKLOADS } from './modes/workloads.ts';
import { writeIntoPage } from './report/page.ts';
import { writeFigures } from './report/figures-page.ts';
import { measuredOn, type Report } from './report/report.ts';
import { readSaved, samplesOf } from './report/saved.ts';
import { figureTable, ratioTable, toRows } from './report/tables.ts';
import { startRig, type Rig, type RigOptions } from './rig.ts';
import { SERVERS } from './servers/index.ts';
import { NCHAN_MODULE } from './servers/nchan.ts';

function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

function someOf(name: string, known: object): Option {
  const choices = Object.keys(known);
  return new Option(`--${name} <names>`, `comma-separated, of: ${choices.join(', ')}`).argParser((text) => {
    const unknown = text.split(',').find((choice) => !choices.includes(choice));
    if (unknown === undefined) return [...new Set(text.split(','))];
    throw new InvalidArgumentError(`"${unknown}" is not one of ${choices.join(', ')}.`);
  });
}

const runs = new Option('--runs <count>', 'runs to take the median of')
  .default(3)
  .argParser((text) => Math.ceil(positive(text)));
const program = new Command('npm run bench --');

const out = new Option('--out <folder>', 'where results and profiles go').default('bench-results');

type Common = RigOptions & { docs?: string };

function addCommand(name: string, description: string): Command {
  return program
    .command(name, { isDefault: name === 'compare' })
    .description(description)
    .option('--scale <factor>', 'multiplies connections, triggers and durations', positive, 1)
    .addOption(new Option('--profile <kind>', 'profiles Roomcast, which slows it').choices(['cpu', 'heap']))
    .option('--amqp-url <url>', 'a scratch broker to use instead of starting one; streams are left on it')
    .addOption(out)
    .addOption(
      new Option('--docs [folder]', 'also writes the results into its performance.md').preset('docs'),
    );
}

async function withRig<Result>(options: RigOptions, run: (rig: Rig) => Promise<Result>): Promise<Result> {
  if (!options.amqpUrl) installPrograms([PROGRAMS.rabbitmq, PROGRAMS.epmd]);
  mkdirSync(options.out, { recursive: true });
  const rig = await startRig(options);
  return run(rig).finally(() => rig.stop());
}

function addMode<Options>(
  name: string,
  description: string,
  run: (rig: Rig, options: Options) => Promise<Report>,
): Command {
  return addCommand(name, description).action(async (options: Options & Common) => {
    const { tables, results } = await withRig(options, (rig) => run(rig, options));
    const about = { version: 1, machine: describeMachine(), date: new Date(), scale: options.scale };
    const text = `${measuredOn(about)}\n\n${tables}\n`;
    const base = join(options.out, name);
    writeFileSync(`${base}.json`, `${JSON.stringify({ ...about, results }, null, 2)}\n`);
    writeFileSync(`${base}.md`, text);
    if (options.docs) await writeIntoPage(options.docs, { [name]: text });
    console.log(`\n${text}`);
    console.error(`Saved as ${base}.*`);
  });
}

const usualWorkloads = Object.keys(WORKLOADS).filter((name) => !ON_REQUEST.includes(name));

addCommand('compare', 'Roomcast beside its peers and its last release (the default)')
  .addOption(
    someOf('workloads', { ...WORKLOADS, ...ALIASES }).default(
      usualWorkloads,
      `all but ${ON_REQUEST.join(', ')}`,
    ),
  )
  .addOption(someOf('servers', SERVERS))
  .addOption(runs)
  .option('--add', 'adds to the saved runs of these workloads, instead of replacing them')
  .action(async (options: CompareOptions & Common) => {
    const servers = [...schedule(options).values()].flat();
    if (servers.includes('nchan')) installPrograms([PROGRAMS.nginx, NCHAN_MODULE]);
    if ([...schedule(options).keys()].some((name) => name.startsWith('outbox')))
      installPrograms([PROGRAMS.postgres, PROGRAMS.setpriv]);
    const samples = samplesOf(await withRig(options, (rig) => compare(rig, options)));
    const saved = readSaved(options.out);
    const known = options.profile ? samples : samplesOf(saved.filter(({ scale }) => scale === options.scale));
    const rows = toRows(samples);
    const about = measuredOn({ machine: describeMachine(), scale: options.scale });
    console.log(`\n${about}\n\n${figureTable(rows)}\n\n${ratioTable(rows, known)}\n`);
    if (options.docs) await writeFigures(options.docs, saved);
  });
program
  .command('report')
  .description('prints the saved results of every workload, and measures nothing')
  .addOption(out)
  .addOption(new Option('--docs [folder]', 'also writes them into its performance.md').preset('docs'))
  .action(async (options: { out: string; docs?: string }) => {
    const saved = readSaved(options.out);
    if (saved.length === 0) throw new Error(`${options.out} holds no results. Run npm run bench first.`);
    const rows = toRows(samplesOf(saved));
    const about = [...new Set(saved.map(measuredOn))].join(' ');
    console.log(`${about}\n\n${figureTable(rows)}\n\n${ratioTable(rows, samplesOf(saved))}\n`);
    if (options.docs) await writeFigures(options.docs, saved);
  });
addMode('growth', 'the cost of each operation at a usual size and at ten times it', growth)
  .addOption(someOf('dimensions', DIMENSIONS).default(Object.keys(DIMENSIONS), 'all'))
  .addOption(runs);
addMode(
  'peers',
  'presence and signals: 1,000 joins in a second, and 50 members who send 20 a second',
  peers,
).addOption(runs);
addMode('soak', 'a mixed load while users come and go, to see memory level off', soak)
  .addOption(new Option('--server <name>').choices(['roomcast', 'roomcast-ws']).default('roomcast'))
  .option('--minutes <count>', 'how long', positive, 10);

try {
  if (process.platform !== 'linux')
    throw new Error('The benchmark needs Linux: it reads /proc and pins processes.');
  await program.parseAsync();
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
