import type { Command } from 'commander';
import { duration, integer } from '../../gateway/settings/kinds.ts';
import { addUserFlags, USER_TOKEN_HELP, valueOf } from '../flags.ts';
import { addTargetFlags } from '../target.ts';
import type { ListenFlags } from './run.ts';

const HELP = `
Notices go to standard error. Once connected, it reconnects and recovers as a
client does.

Examples:
  roomcast listen '{"customer":1}' --token "$USER_TOKEN"
  roomcast listen --cookie sessionid=abc --json
  roomcast listen '{"job":7}' --token "$USER_TOKEN" --count 1 --timeout 1m

Exit codes: 0 stopped, or --count was reached; 1 the node can't be reached, the
user or a room was refused, or the time ran out before --count; 2 an argument or
a setting is wrong.`;

export function registerListen(program: Command): void {
  const command = program
    .command('listen')
    .summary('connect as a user and print what rooms get')
    .description("Connects as one of your API's users, and prints each trigger's data on a line.")
    .argument('[rooms...]', 'each room as JSON; default: every grant of the user')
    .option('--count <number>', 'stop after this many triggers', valueOf(integer(1)))
    .option('--timeout <time>', 'stop after this long, such as 30s', valueOf(duration('1ms')))
    .option('--json', 'print {"room":…,"data":…}, not the data alone');
  addUserFlags(addTargetFlags(command, USER_TOKEN_HELP))
    .addHelpText('after', HELP)
    .action(async (rooms: string[], flags: ListenFlags) => {
      const { listen } = await import('./run.ts');
      await listen(rooms, flags);
    });
}
