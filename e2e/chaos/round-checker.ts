// Holds each round against the promise that the system recovers, and that health is what users experience.
import type { RoundRecord, RunRecord, Violation } from './record.ts';

/** A shorter one can fall between two looks at health. */
const NOTICEABLE_OUTAGE_MS = 1000;
/** A node warns at 5 s of lag, and measures its lag every 2 s. */
const NOTICEABLE_STALL_MS = 8000;

/** A refetch after a revocation is the app's own doing, and `/ws/` has one after any reconnect. */
function refetchesIn(record: RunRecord, { from, until }: RoundRecord): number {
  let count = 0;
  for (const { events } of record.subscriptions.filter(({ canRecover }) => canRecover)) {
    events.forEach(({ type, at }, index) => {
      if (type !== 'refetch' || at < from || at >= until) return;
      if (events[index - 1]?.type !== 'refused') count++;
    });
  }
  return count;
}

/** What the round cost users. */
export function costsOf(record: RunRecord, round: RoundRecord): string[] {
  const refetches = refetchesIn(record, round);
  return [
    round.outageMs >= NOTICEABLE_OUTAGE_MS && `triggers were not taken for ${round.outageMs} ms`,
    round.stallMs >= NOTICEABLE_STALL_MS && `delivery stalled for ${round.stallMs} ms`,
    refetches > 0 && `${refetches} subscriptions had to refetch`,
    round.stuck !== undefined && 'the system was stuck',
  ].filter((cost) => cost !== false);
}

/** `unchanged` passes, because a warning from an earlier round can cover the same kind of fault. */
export function healthOf({ health, healthBefore }: RoundRecord): 'ok' | 'unchanged' | 'changed' {
  if (health.length === 0) return 'ok';
  return health.every((problem) => healthBefore.includes(problem)) ? 'unchanged' : 'changed';
}

export function checkRounds(record: RunRecord): Violation[] {
  return record.rounds.flatMap((round, index) => {
    const violations: Violation[] = [];
    const report = (kind: Violation['kind'], detail: string): void =>
      void violations.push({ kind, detail: `Round ${index + 1} (${round.faults.join(', ')}): ${detail}` });
    if (round.stuck) report('stuck', round.stuck);
    for (const crash of round.crashes) report('crash', crash);
    for (const what of round.unreported) report('health', `health did not name ${what}`);
    const costs = healthOf(round) === 'ok' ? costsOf(record, round) : [];
    if (costs.length > 0) report('health', `health stayed ok while ${costs.join(' and ')}`);
    return violations;
  });
}
