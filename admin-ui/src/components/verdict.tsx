import type { TraceVerdict, TriggerOutcome } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { humanize } from '../lib/format.ts';
import { Badge, type Tone } from './tone.tsx';

/** Only what a client has proved is green. */
export const TRACE_TONES: Record<TraceVerdict | TriggerOutcome, Tone> = {
  received: 'ok',
  sent: 'accent',
  waiting: 'warning',
  refetched: 'warning',
  missed: 'critical',
  excepted: 'neutral',
  'literal-mode': 'critical',
  'type-mismatch': 'critical',
  'not-subscribed': 'warning',
  'no-grant': 'warning',
  offline: 'warning',
  unknown: 'neutral',
  accepted: 'accent',
  duplicate: 'neutral',
  expired: 'warning',
  invalid: 'critical',
};

export function TraceBadge({ of }: { of: TraceVerdict | TriggerOutcome }): ReactNode {
  return <Badge tone={TRACE_TONES[of]}>{humanize(of)}</Badge>;
}
