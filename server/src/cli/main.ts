#!/usr/bin/env node
import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { SettingsError } from '../platform/errors.ts';
import { registerCommands } from './commands.ts';

/** A wrong flag or setting. Any other failure exits with 1. */
const USAGE_EXIT_CODE = 2;

const program = new Command('roomcast')
  .description('Live updates for an HTTP-only API')
  .version(manifest.version)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : USAGE_EXIT_CODE));

registerCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  const isUsage = error instanceof SettingsError;
  for (const problem of isUsage ? error.problems : [(error as Error).message])
    console.error(`roomcast: ${problem}`);
  process.exit(isUsage ? USAGE_EXIT_CODE : 1);
}
