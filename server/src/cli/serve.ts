import type { Command } from 'commander';
import { addSettingFlags, optionsFrom } from './setting-flags.ts';

export async function serve(options: Record<string, unknown>): Promise<void> {
  // Loaded here, so that the other commands start without the gateway.
  const { startServing } = await import('./serving.ts');
  await startServing(options);
}

export function registerServe(program: Command): void {
  addSettingFlags(program.command('serve'))
    .summary('run the gateway')
    .description('Runs the gateway. Flags win over the environment, then .env, then roomcast.config.mjs.')
    .action(async (flags: Record<string, unknown>) => serve(await optionsFrom(flags)));
}
