import { spawnSync } from 'node:child_process';

/** Runs a command to its end on this terminal, and says whether it succeeded. */
export function run(command: string, args: string[], env: NodeJS.ProcessEnv = {}): boolean {
  const { status, signal, error } = spawnSync(command, args, {
    stdio: 'inherit',
    env: { ...process.env, ...env },
  });
  if (error || signal) console.error(`${command}: ${error?.message ?? `ended by ${signal}`}`);
  return status === 0;
}
