// Asks the trace about triggers and users all through a run. No answer may contradict what the clients saw.
import type { TriggerTrace } from '@roomcast/shared/api';
import { ask } from './health.ts';
import { seededRandom } from './random.ts';
import {
  now,
  reaches,
  type RunRecord,
  type SubscriptionRecord,
  type TraceAnswer,
  type Violation,
} from './record.ts';
import type { Stage } from './stage.ts';

const ASK_EVERY_MS = 200;
/** How many triggers back a question may go: to those under way, those of this round, and those of earlier ones. */
const REACHES = [20, 500, 10_000];
const HAS_IT = ['received', 'sent'];

const got = ({ events }: SubscriptionRecord, number: number): boolean =>
  events.some((event) => event.type === 'publish' && event.trigger === number);

/** Goes on during the faults, until the returned function is called. A node that is away or has no trace is no violation. */
export function sampleTraces({ system, audience, record, seed }: Stage): () => void {
  const random = seededRandom(seed, 'trace');
  let isStopped = false;
  async function askOne(): Promise<void> {
    const { id: user, subscriptions } = random.pick(audience.users);
    const trigger = Math.max(0, now(record) - random.between(1, random.pick(REACHES)));
    const hadIt = subscriptions.some((subscription) => got(subscription, trigger));
    const path = `triggers/trigger-${trigger}?user_id=${user}`;
    const found = (await ask<TriggerTrace>(random.pick(system.slots), path))?.data.user;
    if (found && !isStopped)
      record.traces.push({ trigger, user, hadIt, verdict: found.verdict, detail: found.detail });
  }
  // Questions overlap, because an answer waits seconds for a node that is away.
  const timer = setInterval(() => void askOne(), ASK_EVERY_MS);
  return () => {
    isStopped = true;
    clearInterval(timer);
  };
}

/**
 * Whether it got a trigger before this one was sent and a trigger from after it, with no break between them. An older
 * trigger that came later proves nothing: a node may be behind, and a new log takes a repeat.
 */
function wasLiveAcross({ triggers }: RunRecord, { events }: SubscriptionRecord, number: number): boolean {
  let hasEarlier = false;
  for (const event of events) {
    if (event.type !== 'publish') hasEarlier = false;
    else if (event.at <= number) hasEarlier = true;
    else if (hasEarlier && event.trigger >= triggers[number]!.confirmedAt) return true;
  }
  return false;
}

function contradiction(
  record: RunRecord,
  { trigger: number, user, verdict, hadIt }: TraceAnswer,
): string | undefined {
  const trigger = record.triggers[number]!;
  const own = record.subscriptions.filter(({ name, isGranted }) => isGranted && name.startsWith(`${user} `));
  const reached = own.filter(({ room }) => reaches(trigger, room));
  if (verdict === 'unknown') return undefined;
  if (hadIt) return HAS_IT.includes(verdict) ? undefined : 'a client had already got it';
  const hasGotIt = own.some((subscription) => got(subscription, number));
  if (verdict === 'received' && !hasGotIt) return 'no client ever got it';
  if (['sent', 'waiting', 'refetched', 'missed'].includes(verdict) && reached.length === 0)
    return 'it reaches none of their rooms';
  // What was written can be lost with its connection, but then the client learns of a gap.
  const hasGap = ({ events }: SubscriptionRecord): boolean =>
    events.some(({ type, at }) => type !== 'publish' && at >= number);
  if (verdict === 'sent' && !hasGotIt && !record.rounds.at(-1)?.stuck && !reached.some(hasGap))
    return 'no client got it or saw a gap';
  if (verdict === 'offline' && own.some((one) => !one.canRecover && wasLiveAcross(record, one, number)))
    return 'a client was connected';
  if (
    verdict === 'literal-mode' &&
    !own.some(({ room }) => reaches({ ...trigger, wildcards: 'expand' }, room))
  )
    return 'the other mode would reach none of their rooms';
  return undefined;
}

/** A trigger that is in the log twice is left out, since an answer is about one of its places. */
export function checkTraces(record: RunRecord, hasOnePlace: (number: number) => boolean): Violation[] {
  return record.traces.flatMap((answer) => {
    const { trigger, user, verdict, detail } = answer;
    const but = hasOnePlace(trigger) && contradiction(record, answer);
    return but
      ? { kind: 'trace', detail: `${trigger} is called ${verdict} for ${user}, but ${but} (${detail})` }
      : [];
  });
}

export function traceFigures({ traces }: RunRecord): Record<'tracedAsGot' | 'tracedAsNotGot', number> {
  const known = traces.filter(({ verdict }) => verdict !== 'unknown');
  const tracedAsGot = known.filter(({ verdict }) => HAS_IT.includes(verdict)).length;
  return { tracedAsGot, tracedAsNotGot: known.length - tracedAsGot };
}
