// The ways in which a node waits, repeats and gives way.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 20;
const ROWS_PER_TURN = 1000;
export const RETRY_PAUSE_MS = 500;
/** What work that is under way gets at a shutdown. */
export const SHUTDOWN_WAIT_MS = 3000;

/** Resolves to whether the condition came true in time. */
export async function waitUntil(condition: () => boolean, ms: number): Promise<boolean> {
  const deadline = performance.now() + ms;
  while (!condition()) {
    if (performance.now() >= deadline) return false;
    await sleep(POLL_MS);
  }
  return true;
}

/** Rejects if `work` throws, or with `lateError` if it is late. Late work is not stopped, and its outcome is ignored. */
export async function withDeadline<Value>(
  work: () => Value | Promise<Value>,
  ms: number,
  lateError: () => Error,
): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(lateError()), ms);
  });
  try {
    return await Promise.race([work(), deadline]);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits for the work to end, however it ends, but no longer than this. */
export async function waitAtMost(ms: number, work: Promise<unknown> | undefined): Promise<void> {
  await withDeadline(() => work, ms, Error).catch(() => {});
}

/** Repeats `work` until it succeeds. Rejects only once the signal has aborted. */
export async function retryUntilDone(work: () => Promise<unknown>, signal: AbortSignal): Promise<void> {
  for (;;) {
    try {
      return void (await work());
    } catch {
      await sleep(RETRY_PAUSE_MS);
      signal.throwIfAborted();
    }
  }
}

/** Visits every row, letting deliveries through every so often. */
export async function visitInTurns<Row>(rows: Iterable<Row>, visit: (row: Row) => void): Promise<void> {
  let visited = 0;
  for (const row of rows) {
    visit(row);
    if (++visited % ROWS_PER_TURN === 0) await nextTurn();
  }
}
