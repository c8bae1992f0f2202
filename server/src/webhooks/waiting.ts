import { setTimeout as sleep } from 'node:timers/promises';

const PAUSE_MS = 500;

/** Repeats `work` until it succeeds. Rejects only once the signal has aborted. */
export async function persist(work: () => Promise<void>, signal: AbortSignal): Promise<void> {
  for (;;) {
    try {
      return await work();
    } catch {
      await sleep(PAUSE_MS);
      signal.throwIfAborted();
    }
  }
}

const SHUTDOWN_WAIT_MS = 3000;
const POLL_MS = 20;

/** Gives work that is under way a few seconds to end before a shutdown. */
export async function waitUntilIdle(isIdle: () => boolean): Promise<void> {
  const deadline = performance.now() + SHUTDOWN_WAIT_MS;
  while (!isIdle() && performance.now() < deadline) await sleep(POLL_MS);
}
