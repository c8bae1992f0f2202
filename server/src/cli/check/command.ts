import type { Command } from 'commander';
import { addSettingFlags, addUserFlags, USER_TOKEN_HELP } from '../flags.ts';
import type { CheckFlags } from './run.ts';

const HELP = `
It reads the settings as serve does, takes the same flags, and leaves nothing
behind in RabbitMQ. With a user's --token or --cookie it also shows their id and
grants.

Examples:
  roomcast check
  roomcast check --cookie sessionid=abc --json

Exit codes: 0 nothing failed, though there may be warnings; 1 something failed;
2 a flag or a setting is wrong.`;

export function registerCheck(program: Command): void {
  const command = program
    .command('check')
    .summary('try the settings, the API, RabbitMQ and Redis')
    .description('Tries everything that a node needs, and says how to mend what fails.')
    .option('--json', 'print {"ok","findings":[{"part","status","detail","advice"}]}')
    .option('--token <token>', USER_TOKEN_HELP);
  addSettingFlags(addUserFlags(command));
  // They are in the help of serve, and would bury the rest here.
  for (const option of command.options) option.hideHelp(option.helpGroupHeading !== undefined);
  command.addHelpText('after', HELP).action(async (flags: CheckFlags) => {
    const { check } = await import('./run.ts');
    await check(flags);
  });
}
