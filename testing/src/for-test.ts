// Apart from index.ts, which benchmarks and browser tests load without Vitest.
import { onTestFinished } from 'vitest';
import { startProcess, type OwnedProcess } from './process.ts';

/** Starts a process that ends with the current test. */
export function startForTest(...args: Parameters<typeof startProcess>): OwnedProcess {
  const child = startProcess(...args);
  onTestFinished(async () => void (await child.kill()));
  return child;
}
