import type { Command } from 'commander';
import { runUntilStopped } from './lifetime.ts';
import { serve } from './serve.ts';
import { addSettingFlags, optionsFrom } from './setting-flags.ts';

async function runDemo(options: Record<string, unknown>): Promise<void> {
  const { startDemo } = await import('../demo/demo.ts');
  const demo = await startDemo(options);
  runUntilStopped(() => demo.close(), demo.logger);
  process.stdout.write(demo.banner);
}

export function registerDemo(program: Command): void {
  program
    .command('demo')
    .summary('try it with a sample app; needs nothing else')
    .description('Runs the gateway on loopback with the embedded log, beside a sample API and its page.')
    .option('--port <value>', "The gateway's port; 0 picks a free one (ROOMCAST_PORT, default 8002)")
    .action(async (flags: Record<string, unknown>) => runDemo(await optionsFrom(flags)));

  // What `npm start` runs.
  addSettingFlags(program.command('start', { hidden: true }))
    .description('Serves if an API URL is set, and runs the demo if not.')
    .action(async (flags: Record<string, unknown>) => {
      const options = await optionsFrom(flags);
      await (options.apiUrl === undefined ? runDemo(options) : serve(options));
    });
}
