// `npm run bench`. Progress goes to stderr and the tables to stdout; docs/performance.md has the method.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPrograms, PROGRAMS } from '@roomcast/testing';
import { Command, InvalidArgumentError, Option } from 'commander';
import { describeMachine } from './machine.ts';
import { compare } from './modes/compare.ts';
import { DIMENSIONS, growth } from './modes/growth.ts';
import { rates, soak } from './modes/mixed.ts';
import { WORKLOADS } from './modes/workloads.ts';
import { writeIntoPage } from './report/page.ts';
import type { Report } from './report/report.ts';
import { startRig, type Rig, type RigOptions } from './rig.ts';
import { SERVERS, type ServerName } from './servers/index.ts';
import { NCHAN_MODULE } from './servers/nchan.ts';

function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

function someOf(name: string, known: object, preset = Object.keys(known)): Option {
  const choices = Object.keys(known);
  return new Option(`--${name} <names>`, `comma-separated, of: ${choices.join(', ')}`)
    .default(preset, preset.join(','))
    .argParser((text) => {
      const unknown = text.split(',').find((choice) => !choices.includes(choice));
      if (unknown === undefined) return [...new Set(text.split(','))];
      throw new InvalidArgumentError(`"${unknown}" is not one of ${choices.join(', ')}.`);
    });
}

const runs = new Option('--runs <count>', 'runs to take the median of')
  .default(3)
  .argParser((text) => Math.ceil(positive(text)));
const program = new Command('npm run bench --');

function addMode<Options>(
  name: string,
  description: string,
  run: (rig: Rig, options: Options) => Promise<Report>,
): Command {
  return program
    .command(name, { isDefault: name === 'compare' })
    .description(description)
    .option('--scale <factor>', 'multiplies connections, triggers and durations', positive, 1)
    .addOption(new Option('--profile <kind>', 'profiles Roomcast, which slows it').choices(['cpu', 'heap']))
    .option('--amqp-url <url>', 'a scratch broker to use instead of starting one; streams are left on it')
    .option('--out <folder>', 'where results, charts and profiles go', 'bench-results')
    .addOption(
      new Option('--docs [folder]', 'also writes the results into its performance.md').preset('docs'),
    )
    .action(async (options: Options & RigOptions & { servers?: ServerName[]; docs?: string }) => {
      installPrograms([
        ...(options.amqpUrl ? [] : [PROGRAMS.rabbitmq, PROGRAMS.epmd]),
        ...(options.servers?.includes('nchan') ? [PROGRAMS.nginx, NCHAN_MODULE] : []),
      ]);
      mkdirSync(options.out, { recursive: true });
      const rig = await startRig(options);
      const { tables, results, chart } = await run(rig, options).finally(() => rig.stop());

      const about = { version: 1, machine: describeMachine(), date: new Date(), scale: options.scale };
      const scaled = about.scale === 1 ? '' : `, at scale ${about.scale}`;
      const text = `Measured on ${about.machine}${scaled}.\n\n${tables}\n`;
      const base = join(options.out, name);
      writeFileSync(`${base}.json`, `${JSON.stringify({ ...about, results }, null, 2)}\n`);
      writeFileSync(`${base}.md`, text);
      if (chart) writeFileSync(`${base}.svg`, chart);
      if (options.docs) await writeIntoPage(options.docs, name, text, chart);
      console.log(`\n${text}`);
      console.error(`Saved as ${base}.*`);
    });
}

addMode('compare', 'Roomcast beside its peers (the default)', compare)
  .addOption(someOf('workloads', WORKLOADS))
  .addOption(someOf('servers', SERVERS, ['roomcast', 'roomcast-ws', 'stock', 'nchan']))
  .addOption(runs);
addMode('growth', 'the cost of each operation at a usual size and at ten times it', growth)
  .addOption(someOf('dimensions', DIMENSIONS))
  .addOption(runs);
addMode('rates', 'a mixed load at rising rates, until p99 passes 100 ms', rates).addOption(
  someOf('servers', SERVERS, ['roomcast']),
);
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
