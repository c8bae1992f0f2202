import type { Alert } from '@roomcast/shared/api';
import { SEVERITY } from '../health.ts';
import { ADVICE, type Condition, type Conditions } from './conditions.ts';

interface Episode {
  condition: Condition;
  readonly since: number;
  seenAt: number;
  isAlert: boolean;
}

const toAlert = ({ condition, since }: Episode): Alert => ({
  ...condition,
  advice: condition.advice ?? ADVICE[condition.kind],
  since: new Date(since).toISOString(),
});

/** Health's own rules have waited already, and its problems must be named within seconds. */
const HEALTH_SHARE_OF_DELAY = 0.2;

/** Makes an alert of a condition that lasts for the delay, and ends it once it has been gone for as long. */
export class AlertTracker {
  /** One for each kind, queue and component at most. */
  readonly #episodes = new Map<string, Episode>();
  /** Since when each kind has been judged without a break. */
  #judgedSince = new Map<string, number>();
  #now = 0;

  constructor(private readonly delayMs: number) {}

  /** The worst first. */
  get active(): Alert[] {
    const alerts = [...this.#episodes.values()].filter(({ isAlert }) => isAlert).map(toAlert);
    return alerts.sort((a, b) => SEVERITY[b.level] - SEVERITY[a.level]);
  }

  /** The active alerts that the latest look has borne out. */
  get confirmed(): Alert[] {
    return this.active.filter(
      ({ id, kind }) => this.#isSettled(kind) && this.#episodes.get(id)?.seenAt === this.#now,
    );
  }

  /** Whether a condition is known to have been gone for the delay, even one that only another node has seen. */
  isOver({ id, kind }: Pick<Alert, 'id' | 'kind'>): boolean {
    return this.#isSettled(kind) && !this.#episodes.has(id);
  }

  look(conditions: Conditions, now: number): void {
    this.#now = now;
    this.#judgedSince = new Map(
      Object.keys(conditions).map((kind) => [kind, this.#judgedSince.get(kind) ?? now]),
    );
    for (const condition of Object.values(conditions).flat()) {
      const { since = now, isAlert = false } = this.#episodes.get(condition.id) ?? {};
      const delayMs = this.delayMs * (condition.kind === 'health' ? HEALTH_SHARE_OF_DELAY : 1);
      const hasLasted = isAlert || now - since >= delayMs;
      this.#episodes.set(condition.id, { condition, since, seenAt: now, isAlert: hasLasted });
    }
    for (const [id, { condition, seenAt, isAlert }] of this.#episodes) {
      // Two short problems some seconds apart must not add up to one that has lasted.
      const isGone =
        !isAlert && condition.kind === 'health'
          ? seenAt < now
          : now - seenAt >= this.delayMs && (!isAlert || this.#isSettled(condition.kind));
      if (isGone) this.#episodes.delete(id);
    }
  }

  #isSettled(kind: Alert['kind']): boolean {
    return this.#now - (this.#judgedSince.get(kind) ?? Infinity) >= this.delayMs;
  }
}
