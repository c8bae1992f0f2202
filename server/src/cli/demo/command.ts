import type { Command } from 'commander';
import { addSettingFlags, optionsFrom } from '../flags.ts';
import { runUntilStopped } from '../lifetime.ts';
import { serve } from '../serve/command.ts';

const HELP = `
Exit codes: 0 stopped by SIGTERM or SIGINT; 1 it could not start; 2 a flag or a
setting is wrong.`;

async function runDemo(options: Record<string, unknown>, asJson = false): Promise<void> {
  const { startDemo } = await import('./demo.ts');
  const demo = await startDemo(options);
  runUntilStopped(() => demo.close(), demo.logger);
  process.stdout.write(asJson ? `${JSON.stringify(demo.summary)}\n` : demo.banner);
}

export function registerDemo(program: Command): void {
  program
    .command('demo')
    .summary('try it with a sample app; needs nothing else')
    .description('Runs the gateway on loopback with the embedded log, beside a sample API and its page.')
    .option('--port <value>', "The gateway's port; 0 picks a free one (ROOMCAST_PORT, default 8002)")
    .option('--json', 'print {"page_url","gateway_url","api_key","admin_token","users"}')
    .addHelpText('after', HELP)
    .action(async ({ json, ...flags }: Record<string, unknown>) =>
      runDemo(await optionsFrom(flags), json === true),
    );

  // What `npm start` runs.
  addSettingFlags(program.command('start', { hidden: true }))
    .description('Serves if an API URL is set, and runs the demo if not.')
    .action(async (flags: Record<string, unknown>) => {
      const options = await optionsFrom(flags);
      await (options.apiUrl === undefined ? runDemo(options) : serve(options));
    });
}
