const MINUTE_MS = 60_000;

/** Counts triggers in two buckets of a minute, which needs no timer and no list. */
export interface RecentTriggers {
  /** The minute, since 1970, that `thisMinute` counts. */
  minute: number;
  thisMinute: number;
  lastMinute: number;
}

function advance(counts: RecentTriggers, now: number): void {
  const minute = Math.floor(now / MINUTE_MS);
  if (minute === counts.minute) return;
  counts.lastMinute = minute === counts.minute + 1 ? counts.thisMinute : 0;
  counts.thisMinute = 0;
  counts.minute = minute;
}

export function countTrigger(counts: RecentTriggers, now: number): void {
  advance(counts, now);
  counts.thisMinute++;
}

/** An estimate for the last 60 seconds, which takes the earlier bucket to have filled evenly. */
export function triggersPerMinute(counts: RecentTriggers, now: number): number {
  advance(counts, now);
  return Math.ceil(counts.thisMinute + counts.lastMinute * (1 - (now % MINUTE_MS) / MINUTE_MS));
}
