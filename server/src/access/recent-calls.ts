import type { NotAdmitted, Verdict } from './bootstrap.ts';

/** Times are by `performance.now()`. */
interface Call {
  readonly beganAt: number;
  endedAt?: number;
}

const CALLS_KEPT = 20;
const CALL_COUNTS_MS = 60_000;
/** A client that was denied does not try again, so the calls may stop although nothing was mended. */
const RUN_LASTS_MS = 5 * 60_000;

/** A plain no is a logged-out user, and says nothing of the API either way. */
const isPlainDenial = ({ outcome, isFault, mayBeOrdinary }: NotAdmitted): boolean =>
  outcome === 'denied' && !isFault && !mayBeOrdinary;

/** What the latest bootstrap calls say about the API, beyond what each says about its client. */
export class RecentCalls {
  /** Bounded by the calls that a node makes at once. */
  readonly #open = new Set<Call>();
  readonly #ended: Call[] = [];
  #run: { count: number; reason: string; until: number } | undefined;

  /** The calls in a row that have admitted nobody, with the reason of the last. */
  get withoutAdmission(): { count: number; reason: string } | undefined {
    return this.#run && performance.now() < this.#run.until ? this.#run : undefined;
  }

  begin(): Call {
    const call = { beganAt: performance.now() };
    this.#open.add(call);
    return call;
  }

  end(call: Call, verdict: Verdict): void {
    call.endedAt = performance.now();
    this.#open.delete(call);
    if (this.#ended.push(call) > CALLS_KEPT) this.#ended.shift();
    if (verdict.outcome === 'admitted') this.#run = undefined;
    else if (!isPlainDenial(verdict)) {
      const count = (this.withoutAdmission?.count ?? 0) + 1;
      this.#run = { count, reason: verdict.reason, until: call.endedAt + RUN_LASTS_MS };
    }
  }

  /**
   * How long the slowest call took, if the newest or a quarter of them reached the limit. An open call counts once it
   * has, so an API that hangs shows before the timeout.
   */
  slowestMs(limitMs: number): number | undefined {
    const now = performance.now();
    const took = ({ beganAt, endedAt = now }: Call): number => endedAt - beganAt;
    const times = [...this.#ended, ...this.#open]
      .filter((call) => (call.endedAt ? now - call.endedAt < CALL_COUNTS_MS : took(call) >= limitMs))
      .sort((a, b) => b.beganAt - a.beganAt)
      .map(took);
    const slow = times.filter((ms) => ms >= limitMs);
    const isSlow = slow.length > 0 && (times[0]! >= limitMs || 4 * slow.length >= times.length);
    return isSlow ? slow.reduce((a, b) => Math.max(a, b)) : undefined;
  }
}
