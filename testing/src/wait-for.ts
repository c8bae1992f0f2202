import { setTimeout as sleep } from 'node:timers/promises';

type Truthy<T> = Exclude<T, false | 0 | '' | null | undefined>;

const POLL_MS = 10;
const TIMED_OUT = Symbol('timed out');

/**
 * Polls until the condition gives a truthy value, and returns that value.
 * An error from the condition ends the wait at once, and a condition that hangs still meets the deadline.
 */
export async function waitFor<T>(
  condition: () => T | Promise<T>,
  what = condition.toString(),
  timeoutMs = 20_000,
): Promise<Truthy<T>> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<typeof TIMED_OUT>((resolve) => {
    timer = setTimeout(resolve, timeoutMs, TIMED_OUT);
  });
  try {
    for (;;) {
      const value = await Promise.race([deadline, condition()]);
      if (value === TIMED_OUT) throw new Error(`Gave up after ${timeoutMs} ms of waiting for ${what}`);
      if (value) return value as Truthy<T>;
      await sleep(POLL_MS);
    }
  } finally {
    clearTimeout(timer);
  }
}
