import { Option, type Command } from 'commander';
import { addTargetFlags } from '../target.ts';
import type * as Work from './run.ts';

const ACTIONS = {
  retry: 'send dead letters back to where they came from',
  discard: 'remove dead letters for good',
  archive: "move dead letters to the node's archive",
} as const;

const HELP = `
Examples:
  roomcast dead-letters list --source webhook --newer-than 6h
  roomcast dead-letters show ID --raw > body.json
  roomcast dead-letters retry ID --body body.json
  roomcast dead-letters discard --category invalid-json --dry-run
  roomcast dead-letters archive --older-than 7d --yes
  roomcast dead-letters import .roomcast/archive/*.jsonl

Exit codes: 0 all done; 1 something was not; 2 a wrong flag or setting.`;

const work = (): Promise<typeof Work> => import('./run.ts');

function addFilterFlags(command: Command): Command {
  return command
    .optionsGroup('Filters, all of which must hold:')
    .addOption(new Option('--source <source>', 'where it failed').choices(['trigger', 'webhook', 'queue']))
    .option('--origin <name>', 'its exchange, webhook event or queue')
    .option('--category <category>', 'the type of its error, such as invalid-json')
    .option('--header <name[=value]>', 'a header that it has')
    .option('--older-than <age>', 'such as 15m, 6h or 7d')
    .option('--newer-than <age>', 'such as 15m, 6h or 7d')
    .option('--text <text>', 'part of its body or reason')
    .optionsGroup('Options:');
}

export function registerDeadLetters(program: Command): void {
  const parent = program
    .command('dead-letters')
    .description('list, mend and retry what has failed')
    .addHelpText('after', HELP);
  const add = (usage: string, description: string): Command =>
    addTargetFlags(parent.command(usage), "an operator's token; default: the one in the settings")
      .description(description)
      .option('--json', 'print JSON');

  addFilterFlags(add('list', 'list dead letters, newest first'))
    .addOption(new Option('--limit <count>', 'how many to list').default('50'))
    .addOption(new Option('--all', 'list every one').conflicts('limit'))
    .action(async (flags: Work.ListFlags) => (await work()).list(flags));

  add('show <id>', 'show a dead letter with its body, headers and properties')
    .addOption(new Option('--raw', "print only the body's exact bytes").conflicts('json'))
    .action(async (id: string, flags: Work.ShowFlags) => (await work()).show(id, flags));

  for (const action of ['retry', 'discard', 'archive'] as const) {
    const command = addFilterFlags(add(`${action} [ids...]`, ACTIONS[action]))
      .option('--all', 'every dead letter')
      .option('--dry-run', 'only count')
      .option('-y, --yes', 'confirm an action on a filter or on --all')
      .action(async (ids: string[], flags: Work.ActFlags) => (await work()).act(action, ids, flags));
    if (action !== 'retry') continue;
    command.addOption(
      new Option('--body <file>', 'a corrected body for one id; - is standard input').conflicts('dryRun'),
    );
  }

  add(
    'import <files...>',
    'list the dead letters of archives or exports again, .gz too; - is standard input',
  ).action(async (files: string[], flags: Work.CommonFlags) => (await work()).importFiles(files, flags));
}
