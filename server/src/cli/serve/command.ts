import type { Command } from 'commander';
import { addSettingFlags, optionsFrom } from '../flags.ts';

const HELP = `
Examples:
  roomcast serve --api-url http://127.0.0.1:8000/api/
  roomcast serve --config /etc/roomcast.config.mjs --workers auto

Exit codes: 0 stopped by SIGTERM or SIGINT; 1 it could not start or go on; 2 a
flag or a setting is wrong.`;

export async function serve(options: Record<string, unknown>): Promise<void> {
  // Loaded here, so that the other commands start without the gateway.
  const { startServing } = await import('./run.ts');
  await startServing(options);
}

export function registerServe(program: Command): void {
  addSettingFlags(program.command('serve').option('--json', 'log JSON lines, even on a terminal'))
    .summary('run the gateway')
    .description('Runs the gateway. Flags win over the environment, then .env, then roomcast.config.mjs.')
    .addHelpText('after', HELP)
    .action(async ({ json, ...flags }: Record<string, unknown>) =>
      serve(await optionsFrom(json ? { ...flags, logFormat: 'json' } : flags)),
    );
}
