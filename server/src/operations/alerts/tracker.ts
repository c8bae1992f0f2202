import type { Alert } from '@roomcast/shared/api';
import { SEVERITY } from '../health.ts';
import type { Condition, Conditions } from './conditions.ts';

interface Episode {
  condition: Condition;
  readonly since: number;
  seenAt: number;
  isAlert: boolean;
}

const toAlert = ({ condition, since }: Episode): Alert => ({
  ...condition,
  since: new Date(since).toISOString(),
});

/** Makes an alert of a condition that lasts for the delay, and ends it once it has been gone for as long. */
export class AlertTracker {
  /** One for each kind and queue at most. */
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
      const hasLasted = isAlert || now - since >= this.delayMs;
      this.#episodes.set(condition.id, { condition, since, seenAt: now, isAlert: hasLasted });
    }
    for (const [id, { condition, seenAt, isAlert }] of this.#episodes) {
      const isGone = now - seenAt >= this.delayMs && (!isAlert || this.#isSettled(condition.kind));
      if (isGone) this.#episodes.delete(id);
    }
  }

  #isSettled(kind: Alert['kind']): boolean {
    return this.#now - (this.#judgedSince.get(kind) ?? Infinity) >= this.delayMs;
  }
}
