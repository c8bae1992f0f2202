// Every command's flags and help. Each loads its code only when it runs, so `publish` never loads the gateway.
import { takesSignedGrants } from '../gateway/settings/grants.ts';
import { Option, type Command } from 'commander';
import { duration, integer } from '../gateway/settings/kinds.ts';
import { gather } from '../gateway/settings/sources.ts';
import type { CheckFlags } from './check/run.ts';
import type * as DeadLetterCommands from './dead-letters/run.ts';
import { addNodeFlags, type NodeFlags } from './find-node.ts';
import { addSettingFlags, addUserFlags, clientId, CONFIG_HELP, optionsFrom, valueOf } from './flags.ts';
import type { ListenFlags } from './listen.ts';
import type { PublishFlags } from './publish/run.ts';
import type { TraceFlags } from './trace/run.ts';

const USER_TOKEN_HELP = "a user's token, as a client would send it";

const SERVE_HELP = `
Examples:
  roomcast serve --api-url http://127.0.0.1:8000/api/
  roomcast serve --config /etc/roomcast.config.mjs --workers auto

Exit codes: 0 stopped by SIGTERM or SIGINT; 1 it could not start or go on; 2 a
flag or a setting is wrong.`;

async function serve({ config, ...flags }: Record<string, unknown>): Promise<void> {
  const { startServing } = await import('./serve/run.ts');
  await startServing(await gather(flags, config as string | undefined));
}

function registerServe(program: Command): void {
  addSettingFlags(program.command('serve').option('--json', 'log JSON lines, even on a terminal'))
    .summary('run the gateway')
    .description('Runs the gateway. Flags win over the environment, then .env, then roomcast.config.mjs.')
    .addHelpText('after', SERVE_HELP)
    .action(async ({ json, ...flags }: Record<string, unknown>) =>
      serve(json ? { ...flags, logFormat: 'json' } : flags),
    );
}

const DEMO_HELP = `
Exit codes: 0 stopped by SIGTERM or SIGINT; 1 it could not start; 2 a flag or a
setting is wrong.`;

async function demo(options: Record<string, unknown>, asJson = false): Promise<void> {
  const { runDemo } = await import('./demo/run.ts');
  await runDemo(options, asJson);
}

function registerDemo(program: Command): void {
  program
    .command('demo')
    .summary('try it with a sample app; needs nothing else')
    .description('Runs the gateway on loopback with the embedded log, beside a sample API and its page.')
    .option('--port <value>', "The gateway's port; 0 picks a free one (ROOMCAST_PORT, default 8002)")
    .option('--json', 'print {"page_url","gateway_url","api_key","admin_token","users"}')
    .addHelpText('after', DEMO_HELP)
    .action(async ({ json, ...flags }: Record<string, unknown>) =>
      demo(await optionsFrom(flags), json === true),
    );

  // What `npm start` runs.
  addSettingFlags(program.command('start', { hidden: true }))
    .description('Serves if an API URL is set, and runs the demo if not.')
    .action(async (flags: Record<string, unknown>) => {
      const options = await optionsFrom(flags);
      await (options.apiUrl === undefined && !takesSignedGrants(options) ? demo(options) : serve(options));
    });
}

const CHECK_HELP = `
It reads the settings as serve does, takes the same flags, and leaves nothing
behind in RabbitMQ. With a user's --token or --cookie it also shows their id and
grants.

Examples:
  roomcast check
  roomcast check --cookie sessionid=abc --json

Exit codes: 0 nothing failed, though there may be warnings; 1 something failed;
2 a flag or a setting is wrong.`;

function registerCheck(program: Command): void {
  const command = program
    .command('check')
    .summary('try the settings, the API, RabbitMQ, Redis and the outbox')
    .description('Tries everything that a node needs, and says how to mend what fails.')
    .option('--json', 'print {"ok","findings":[{"part","status","detail","advice"}]}')
    .option('--jwt <token>', 'a signed token to try')
    .option('--token <token>', USER_TOKEN_HELP);
  addSettingFlags(addUserFlags(command));
  // They are in the help of serve, and would bury the rest here.
  for (const option of command.options) option.hideHelp(option.helpGroupHeading !== undefined);
  command.addHelpText('after', CHECK_HELP).action(async (flags: CheckFlags) => {
    const { check } = await import('./check/run.ts');
    await check(flags);
  });
}

const READY_HELP = `
It finds the node by the settings that serve reads, so it works over TLS, on a
unix socket and under a path prefix. It needs no credential.

Exit codes: 0 ready; 1 not ready, or no answer; 2 a flag or a setting is wrong.`;

function registerReady(program: Command): void {
  program
    .command('ready')
    .summary("tell whether this machine's node takes clients")
    .description("Asks /readyz of this machine's node, as a container's health check needs.")
    .option('--config <file>', CONFIG_HELP)
    .option('--json', 'print {"url","ready","reason"}')
    .addHelpText('after', READY_HELP)
    .action(async (flags: { config?: string; json?: boolean }) => (await import('./ready.ts')).ready(flags));
}

const STATUS_HELP = `
Exit codes: 0 healthy; 1 something is critical, or no answer; 2 a flag or a
setting is wrong; 3 there is a warning.`;

function registerStatus(program: Command): void {
  addNodeFlags(program.command('status'), "an operator's token; default: the one in the settings")
    .summary("show the cluster's health, alerts and nodes")
    .description("Asks a node for what the dashboard's Overview shows, with the next step for each problem.")
    .option('--json', 'print {"status","components","alerts","nodes","missing_nodes"}')
    .addHelpText('after', STATUS_HELP)
    .action(async (flags: NodeFlags & { json?: boolean }) => (await import('./status.ts')).status(flags));
}

const PUBLISH_HELP = `
A file holds one trigger, a list of them, or one after another (JSON Lines). If
one is invalid, none is sent.

Examples:
  roomcast publish '{"customer":1}' '{"order":7,"state":"paid"}'
  roomcast publish '[{"customer":1},{"customer":2}]' '"hello"' --expires-in 30s
  roomcast publish triggers.json
  make-triggers | roomcast publish --amqp

Exit codes: 0 the log has confirmed every trigger; 1 it has not; 2 a trigger, a
flag or a setting is wrong.`;

function registerPublish(program: Command): void {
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
    .option(
      '--except-client <id>',
      'for triggers that state none: the client that is not to get them',
      clientId,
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
  addNodeFlags(command, 'an API key; default: the first of ROOMCAST_API_KEYS, else the admin token')
    .addHelpText('after', PUBLISH_HELP)
    .action(async (source: string | undefined, data: string | undefined, flags: PublishFlags) => {
      const { publish } = await import('./publish/run.ts');
      await publish(source, data, flags);
    });
}

const LISTEN_HELP = `
Notices go to standard error. Once connected, it reconnects and recovers as a
client does.

Examples:
  roomcast listen '{"customer":1}' --token "$USER_TOKEN"
  roomcast listen --cookie sessionid=abc --json
  roomcast listen '{"job":7}' --token "$USER_TOKEN" --count 1 --timeout 1m

Exit codes: 0 stopped, or --count was reached; 1 the node can't be reached, the
user or a room was refused, or the time ran out before --count; 2 an argument or
a setting is wrong.`;

function registerListen(program: Command): void {
  const command = program
    .command('listen')
    .summary('connect as a user and print what rooms get')
    .description("Connects as one of your API's users, and prints each trigger's data on a line.")
    .argument('[rooms...]', 'each room as JSON; default: every grant of the user')
    .option('--last <number>', "start with this many of each room's latest triggers", valueOf(integer(1)))
    .option('--client-id <id>', 'connect under this id, for except_client', clientId)
    .option('--count <number>', 'stop after this many triggers', valueOf(integer(1)))
    .option('--timeout <time>', 'stop after this long, such as 30s', valueOf(duration('1ms')))
    .option('--json', 'print {"room":…,"data":…}, not the data alone');
  addUserFlags(addNodeFlags(command, USER_TOKEN_HELP))
    .addHelpText('after', LISTEN_HELP)
    .action(async (rooms: string[], flags: ListenFlags) => {
      const { listen } = await import('./listen.ts');
      await listen(rooms, flags);
    });
}

const TRACE_HELP = `
Examples:
  roomcast trace order-1 --user 7          did user 7 get it, and if not, why?
  roomcast trace order-1                   how it came, and whom it reached
  roomcast trace --user 7                  what user 7 got and missed lately
  roomcast trace --room '{"customer":1}'   the latest triggers to a room

Exit codes: 0 found, and with an id and --user: it was received or sent; 1 the
node can't be asked; 2 a flag or a setting is wrong; 3 the user did not get it,
or nobody did because it was expired or invalid; 4 nothing was found; 5 it still
waits, or no node knows.`;

function registerTrace(program: Command): void {
  const command = program
    .command('trace')
    .summary('tell whether a user got a trigger, and why not')
    .description('Finds triggers in history, and tells whom they reached.')
    .argument('[trigger]', "a trigger's id or position; without it and --user, list the latest")
    .option('--user <id>', "this user's verdict; without a trigger, their time line")
    .option('--all-rooms', 'in a time line, also triggers to rooms that the user had nothing to do with')
    .option('--room <json>', 'list those that would reach this room')
    .option('--search <text>', 'list those with this text in their id or data')
    .addOption(
      new Option('--outcome <outcome>', 'list only these').choices([
        'accepted',
        'duplicate',
        'expired',
        'invalid',
      ]),
    )
    .option('--limit <count>', 'how many to list', valueOf(integer(1)))
    .option('--json', "print the `data` of the HTTP API's answer");
  addNodeFlags(command, "an operator's token; default: the one in the settings")
    .addHelpText('after', TRACE_HELP)
    .action(async (id: string | undefined, flags: TraceFlags) =>
      (await import('./trace/run.ts')).trace(id, flags),
    );
}

const DEAD_LETTER_ACTIONS = {
  retry: 'send dead letters back to where they came from',
  discard: 'remove dead letters for good',
  archive: "move dead letters to the node's archive",
} as const;

const DEAD_LETTERS_HELP = `
Examples:
  roomcast dead-letters list --source webhook --newer-than 6h
  roomcast dead-letters show ID --raw > body.json
  roomcast dead-letters retry ID --body body.json
  roomcast dead-letters errors --origin orders
  roomcast dead-letters retry --error 'Timed out after # ms' --yes
  roomcast dead-letters discard --category invalid-json --dry-run
  roomcast dead-letters archive --older-than 7d --yes
  roomcast dead-letters import .roomcast/archive/*.jsonl

Exit codes: 0 all done; 1 something was not; 2 a wrong flag or setting.`;

function addFilterFlags(command: Command): Command {
  return command
    .optionsGroup('Filters, all of which must hold:')
    .addOption(new Option('--source <source>', 'where it failed').choices(['trigger', 'webhook', 'queue']))
    .option('--origin <name>', 'its exchange, webhook event or queue')
    .option('--category <category>', 'the type of its error, such as invalid-json')
    .option('--header <name[=value]>', 'a header that it has')
    .option('--older-than <age>', 'such as 15m, 6h or 7d')
    .option('--newer-than <age>', 'such as 15m, 6h or 7d')
    .option('--text <text>', 'part of its body or reason, or its whole id or message id')
    .option('--message-id <id>', "the id that its sender gave it, or a webhook's webhook-id")
    .option('--error <error>', "its consumer's error, as `errors` prints it")
    .optionsGroup('Options:');
}

function registerDeadLetters(program: Command): void {
  const load = (): Promise<typeof DeadLetterCommands> => import('./dead-letters/run.ts');
  const parent = program
    .command('dead-letters')
    .description('list, mend and retry what has failed')
    .addHelpText('after', DEAD_LETTERS_HELP);
  const add = (usage: string, description: string): Command =>
    addNodeFlags(parent.command(usage), "an operator's token; default: the one in the settings")
      .description(description)
      .option('--json', 'print JSON');

  addFilterFlags(add('list', 'list dead letters, newest first'))
    .addOption(new Option('--limit <count>', 'how many to list').default('50'))
    .addOption(new Option('--all', 'list every one').conflicts('limit'))
    .action(async (flags: DeadLetterCommands.ListFlags) => (await load()).list(flags));

  addFilterFlags(add('errors', "count dead letters by their consumer's error")).action(
    async (flags: DeadLetterCommands.ErrorsFlags) => (await load()).errors(flags),
  );

  add('show <id>', 'show a dead letter with its body, headers and properties')
    .addOption(new Option('--raw', "print only the body's exact bytes").conflicts('json'))
    .action(async (id: string, flags: DeadLetterCommands.ShowFlags) => (await load()).show(id, flags));

  for (const action of ['retry', 'discard', 'archive'] as const) {
    const command = addFilterFlags(add(`${action} [ids...]`, DEAD_LETTER_ACTIONS[action]))
      .option('--all', 'every dead letter')
      .option('--dry-run', 'only count')
      .option('-y, --yes', 'confirm an action on a filter or on --all')
      .action(async (ids: string[], flags: DeadLetterCommands.ActFlags) =>
        (await load()).act(action, ids, flags),
      );
    if (action !== 'retry') continue;
    command
      .option('--restore-routing-key', 'let the consumer see the routing key that it first came with')
      .option('--also-to <queues>', 'other queues that may get it because of that, comma-separated')
      .option('--queue <name>', "the consumer's queue, for dead letters that name none");
    command.addOption(
      new Option('--body <file>', 'a corrected body for one id; - is standard input').conflicts('dryRun'),
    );
  }

  add(
    'import <files...>',
    'list the dead letters of archives or exports again, .gz too; - is standard input',
  ).action(async (files: string[], flags: DeadLetterCommands.CommonFlags) =>
    (await load()).importFiles(files, flags),
  );
}

const OUTBOX_HELP = `
It connects to nothing. The SQL is safe to run again.

Example:
  roomcast outbox schema | psql "$DATABASE_URL"

Exit codes: 0 printed; 2 a flag or a setting is wrong.`;

function registerOutbox(program: Command): void {
  program
    .command('outbox')
    .description('set up the PostgreSQL outbox')
    .command('schema')
    .description("print the SQL that creates the outbox's tables")
    .option('--outbox-table <name>', "the table's name (ROOMCAST_OUTBOX_TABLE, default roomcast_outbox)")
    .option('--config <file>', CONFIG_HELP)
    .option('--json', 'print {"format","table","sql"}')
    .addHelpText('after', OUTBOX_HELP)
    .action(async (flags: Record<string, unknown>) => (await import('./outbox.ts')).printSchema(flags));
}

export function registerCommands(program: Command): void {
  registerServe(program);
  registerDemo(program);
  registerCheck(program);
  registerReady(program);
  registerStatus(program);
  registerPublish(program);
  registerListen(program);
  registerTrace(program);
  registerDeadLetters(program);
  registerOutbox(program);
}
