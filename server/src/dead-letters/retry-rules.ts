// Which rule a dead letter falls under, and how long it then waits.
import { backoffMs } from '@roomcast/shared';

export interface RetryRule {
  readonly origin: string;
  readonly category: string;
  /** How often a message may fail in all. */
  readonly attempts: number;
  readonly delayMs: number;
  readonly backoff: 'fixed' | 'linear' | 'exponential';
  readonly maxDelayMs: number;
  /** Up to this part of a wait is added at random. */
  readonly jitter: number;
  readonly restoresKey: boolean;
}

/** A `*` stands for any text. No regular expression, which a long name could keep busy. */
function matches(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined) return name === pattern;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const part of parts) {
    const found = name.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return name.slice(at).endsWith(last);
}

/** The first that matches. */
export function ruleFor(
  rules: readonly RetryRule[],
  { origin, category }: { origin: string; category: string },
): RetryRule | undefined {
  return rules.find((rule) => matches(rule.origin, origin) && matches(rule.category, category));
}

/** The wait after the nth failure: never under the rule's delay, and never over its longest. */
export function waitAfter(failures: number, { delayMs, backoff, maxDelayMs, jitter }: RetryRule): number {
  // The backoff takes its jitter off, so it starts from the longest that a wait may be.
  const waitMs = backoffMs(backoff === 'fixed' ? 1 : failures, {
    firstMs: delayMs * (1 + jitter),
    longestMs: maxDelayMs,
    growth: backoff === 'linear' ? 'linear' : 'exponential',
    jitter: jitter / (1 + jitter),
  });
  return Math.max(delayMs, Math.round(waitMs));
}
