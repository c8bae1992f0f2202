import { Option, type Command } from 'commander';
import { duration } from '../../gateway/settings/kinds.ts';
import { valueOf } from '../flags.ts';
import { addTargetFlags } from '../target.ts';
import type { PublishFlags } from './run.ts';

const HELP = `
A file holds one trigger, a list of them, or one after another (JSON Lines). If
one is invalid, none is sent.

Examples:
  roomcast publish '{"customer":1}' '{"order":7,"state":"paid"}'
  roomcast publish '[{"customer":1},{"customer":2}]' '"hello"' --expires-in 30s
  roomcast publish triggers.json
  make-triggers | roomcast publish --amqp

Exit codes: 0 the log has confirmed every trigger; 1 it has not; 2 a trigger, a
flag or a setting is wrong.`;

export function registerPublish(program: Command): void {
  const command = program
    .command('publish')
    .summary('send triggers from arguments, a file or standard input')
    .description('Sends triggers, waits until the log has them, and prints their ids.')
    .usage('[options] <room> <data>\n       roomcast publish [options] [file]')
    .argument(
      '[room|file]',
      'a room or a list of rooms as JSON; alone: a file, a whole trigger, or - for stdin',
    )
    .argument('[data]', 'any JSON')
    .option('--id <id>', "one trigger's id; a repeat within the history window is dropped")
    .addOption(
      new Option('--wildcards <mode>', 'for triggers that state none; default: expand').choices([
        'expand',
        'literal',
      ]),
    )
    .option(
      '--expires-in <time>',
      'for triggers that state no expiry, such as 30s',
      valueOf(duration('1ms', '3650d')),
    )
    .option('--charset <name>', 'of input that is neither UTF-8 nor UTF-16, such as windows-1252')
    .option('--dry-run', 'check and print the triggers, and send nothing')
    .option('--json', 'print {"id":…} on a line for each trigger')
    .addOption(new Option('--amqp', 'send through ROOMCAST_AMQP_URL, not a node').conflicts(['url', 'token']))
    .addOption(
      new Option('--retry-for <time>', 'how long to repeat an attempt that fails')
        .argParser(valueOf(duration()))
        .default(3000, '3s'),
    );
  addTargetFlags(command, 'an API key; default: the first of ROOMCAST_API_KEYS, else the admin token')
    .addHelpText('after', HELP)
    .action(async (source: string | undefined, data: string | undefined, flags: PublishFlags) => {
      const { publish } = await import('./run.ts');
      await publish(source, data, flags);
    });
}
