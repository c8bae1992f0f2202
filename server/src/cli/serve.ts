import type { Command } from 'commander';
import { GatewayNode } from '../gateway.ts';
import { runUntilStopped } from './lifetime.ts';
import { addSettingFlags, optionsFrom } from './setting-flags.ts';

export async function serve(options: Record<string, unknown>): Promise<void> {
  const node = new GatewayNode(options);
  runUntilStopped(() => node.close(), node.core.logger);
  await node.listen();
}

export function registerServe(program: Command): void {
  addSettingFlags(program.command('serve'))
    .summary('run the gateway')
    .description('Runs the gateway. Flags win over the environment, then .env, then roomcast.config.mjs.')
    .action(async (flags: Record<string, unknown>) => serve(await optionsFrom(flags)));
}
