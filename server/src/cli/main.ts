#!/usr/bin/env node
import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { SettingsError } from '../platform/errors.ts';
import { registerCheck } from './check/command.ts';
import { registerDeadLetters } from './dead-letters/command.ts';
import { registerDemo } from './demo/command.ts';
import { registerListen } from './listen/command.ts';
import { registerPublish } from './publish/command.ts';
import { registerServe } from './serve/command.ts';

/** A wrong flag or setting. Any other failure exits with 1. */
const USAGE_EXIT_CODE = 2;

const program = new Command('roomcast')
  .description('Live updates for an HTTP-only API')
  .version(manifest.version)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : USAGE_EXIT_CODE));

registerServe(program);
registerDemo(program);
registerCheck(program);
registerPublish(program);
registerListen(program);
registerDeadLetters(program);

try {
  await program.parseAsync();
} catch (error) {
  const isUsage = error instanceof SettingsError;
  for (const problem of isUsage ? error.problems : [(error as Error).message])
    console.error(`roomcast: ${problem}`);
  process.exit(isUsage ? USAGE_EXIT_CODE : 1);
}
