// What the events of a user's time line amount to.
import { hasReached, traceCause, type TraceCause } from '@roomcast/shared';
import type { TimelineEvent } from '@roomcast/shared/api';
import type { Tone } from '../../components/tone.tsx';
import { TRACE_TONES } from '../../components/verdict.tsx';

export type TriggerEvent = Extract<TimelineEvent, { kind: 'trigger' }>;

export const causeOf = ({ verdict, trigger }: TriggerEvent): TraceCause =>
  traceCause(verdict, trigger.outcome);

export function toneOf(event: TimelineEvent): Tone {
  switch (event.kind) {
    case 'trigger':
      return TRACE_TONES[causeOf(event)];
    case 'refused':
    case 'handshake-failed':
      return 'critical';
    case 'unsubscribed':
      return event.reason === null ? 'neutral' : 'warning';
    case 'subscribed':
      return event.recovered === false ? 'warning' : 'neutral';
    default:
      return 'neutral';
  }
}

/** `show` is one of the page's choices, or a cause. */
export function isShown(event: TimelineEvent, show: string | undefined): boolean {
  if (!show) return true;
  if (show === 'connections') return event.kind !== 'trigger';
  if (event.kind !== 'trigger') return show === 'problems' && toneOf(event) !== 'neutral';
  if (show === 'problems') return !hasReached(causeOf(event));
  return show === 'triggers' || show === causeOf(event);
}

/** How many of the triggers did not reach the user, by cause, in the order in which the causes first occur. */
export function countMisses(triggers: TriggerEvent[]): Map<TraceCause, number> {
  const counts = new Map<TraceCause, number>();
  for (const cause of triggers.map(causeOf))
    if (!hasReached(cause)) counts.set(cause, (counts.get(cause) ?? 0) + 1);
  return counts;
}
