import { findDisagreement } from './common-order.ts';
import { checkReceipts } from './receipts.ts';
import {
  isWithin,
  type LatecomerRecord,
  now,
  overlaps,
  type Period,
  reaches,
  type RunRecord,
  type SentTrigger,
  type SubscriptionRecord,
  type Violation,
} from './record.ts';
import { checkRounds } from './round-checker.ts';
import { checkTraces } from './trace.ts';

/** What a subscription got from going live until it was next refused or told to refetch. */
interface Stretch extends Period {
  triggers: number[];
  endedBy?: 'refetch' | 'refused';
}

/** Holds a finished run against the guarantees. It shares no code with the gateway, room matching included. */
export function check(record: RunRecord): Violation[] {
  const violations = [
    ...checkRounds(record),
    ...checkTraces(record, (number) => hasOnePlace(record, number)),
  ];
  for (const detail of record.peers?.leaks ?? []) violations.push({ kind: 'leak', detail });
  const sequences: number[][] = [];
  for (const subscription of record.subscriptions) {
    const report = (kind: Violation['kind'], details: Iterable<string>): void => {
      for (const detail of details) violations.push({ kind, detail: `${subscription.name} ${detail}` });
    };
    const stretches = stretchesOf(record, subscription);
    report('leak', leaks(record, subscription));
    if (subscription.isGranted && !isCutShort(record) && stretches.every(({ endedBy }) => endedBy)) {
      report('loss', ['was not live at the end']);
    }
    for (const stretch of stretches) {
      const distinct = new Set(stretch.triggers);
      const ordered = [...distinct].filter((number) => hasOnePlace(record, number));
      sequences.push(ordered);
      report('loss', losses(record, subscription, stretch, distinct));
      report('duplicate', duplicates(stretch));
      report('reordering', overtakings(record, ordered));
      report('needless-refetch', needlessEnd(record, subscription, stretch));
    }
  }
  violations.push(...checkReceipts(record, (number) => hasOnePlace(record, number)));
  for (const latecomer of record.latecomers) {
    violations.push(...checkLatecomer(record, latecomer));
    sequences.push([...new Set(latecomer.triggers)].filter((number) => hasOnePlace(record, number)));
  }
  const disputed = findDisagreement([...sequences, ...batches(record)]);
  if (disputed) {
    violations.push({ kind: 'reordering', detail: `No one order fits triggers ${disputed.join(', ')}` });
  }
  return violations;
}

const isCutShort = ({ rounds }: RunRecord): boolean => rounds.at(-1)?.stuck !== undefined;

function stretchesOf(record: RunRecord, { events }: SubscriptionRecord): Stretch[] {
  const stretches: Stretch[] = [];
  let open: Stretch | undefined;
  for (const event of events) {
    if (event.type === 'publish') {
      open?.triggers.push(event.trigger);
    } else if (event.type !== 'live' || stretches.length === 0) {
      if (open) Object.assign(open, { until: event.at, endedBy: event.type });
      open = event.type === 'refused' ? undefined : { from: event.at, until: now(record), triggers: [] };
      if (open) stretches.push(open);
    }
  }
  return stretches;
}

type Target = Pick<SubscriptionRecord, 'room' | 'clientId'>;

function isMeantFor(trigger: SentTrigger, { room, clientId }: Target): boolean {
  return reaches(trigger, room) && (trigger.exceptClient === undefined || trigger.exceptClient !== clientId);
}

function* leaks(record: RunRecord, subscription: SubscriptionRecord): Iterable<string> {
  let isLive = false;
  for (const event of subscription.events) {
    if (event.type !== 'publish') {
      isLive = event.type !== 'refused';
      if (isLive && !subscription.isGranted) yield 'was accepted without a grant';
      continue;
    }
    const { trigger: number, at } = event;
    const trigger = record.triggers[number];
    if (!trigger || !isMeantFor(trigger, subscription)) yield `got ${number}, which was not sent to it`;
    else if (!isLive) yield `got ${number} while it was not accepted`;
    else if (subscription.revocations.some(({ enforcedAt, until }) => number >= enforcedAt && at < until)) {
      yield `got ${number}, which was sent after its room was revoked`;
    }
  }
}

/** A refetch or a run's early end excuses only the tail of a stretch, never a hole before something that did arrive. */
function* losses(record: RunRecord, target: Target, stretch: Stretch, got: Set<number>): Iterable<string> {
  const hasOpenTail = stretch.endedBy !== undefined || isCutShort(record);
  const horizon = hasOpenTail ? stretch.triggers.reduce((a, b) => Math.max(a, b), 0) : now(record);
  for (let number = stretch.from; number < Math.min(horizon, now(record)); number++) {
    const trigger = record.triggers[number]!;
    if (trigger.confirmedAt <= horizon && !got.has(number) && isMeantFor(trigger, target)) {
      yield `never got ${number}, sent over ${trigger.entrance}`;
    }
  }
}

/** It must get as many as it asked for and history is sure to hold, and everything from the first of them on. */
function* checkLatecomer(record: RunRecord, latecomer: LatecomerRecord): Iterable<Violation> {
  const { name, rooms, last, from, until, liveAt, triggers } = latecomer;
  const found = (kind: Violation['kind'], details: Iterable<string>): Violation[] =>
    Array.from(details, (detail) => ({ kind, detail: `${name} ${detail}` }));
  const isDue = (trigger?: SentTrigger): boolean => !!trigger && rooms.some((room) => reaches(trigger, room));
  const strays = triggers.filter((number) => !isDue(record.triggers[number]));
  yield* found(
    'leak',
    strays.map((number) => `got ${number}, which was not sent to it`),
  );

  const first = record.triggers[triggers.find((number) => hasOnePlace(record, number)) ?? -1];
  const stretch: Stretch = { from: first?.confirmedAt ?? Infinity, until, triggers, endedBy: 'refetch' };
  yield* found('duplicate', duplicates(stretch));
  for (const room of rooms) yield* found('loss', losses(record, { room }, stretch, new Set(triggers)));
  if (liveAt === undefined) return;

  const breaks = [...record.logLosses, ...record.skips].filter((period) => period.from <= until);
  const wholeFrom = Math.max(record.latecomers[0]!.from, ...breaks.map((period) => period.until));
  const held = record.triggers.slice(wholeFrom, from).filter((one) => one.confirmedAt <= from && isDue(one));
  const [due, got] = [Math.min(last, held.length), triggers.filter((number) => number < liveAt).length];
  if (got < due) yield* found('loss', [`got ${got} of the latest ${due} triggers`]);
}

function* duplicates({ triggers }: Stretch): Iterable<string> {
  const seen = new Set<number>();
  for (const number of triggers) {
    if (seen.has(number)) yield `got ${number} again`;
    seen.add(number);
  }
}

/** Ids are lost with the log, so a trigger that was sent again around then can be in both the old and the new one. */
function hasOnePlace({ triggers, logLosses }: RunRecord, number: number): boolean {
  const trigger = triggers[number];
  if (!trigger) return false;
  // A node may send a row of the outbox again without its sender's knowing.
  if (!trigger.isRetried && trigger.repeatedAt === undefined && trigger.entrance !== 'outbox') return true;
  return !logLosses.some((loss) =>
    overlaps(loss, { from: number, until: trigger.repeatedAt ?? trigger.confirmedAt }),
  );
}

function* overtakings({ triggers }: RunRecord, sequence: number[]): Iterable<string> {
  let newest = -1;
  for (const number of sequence) {
    if (triggers[number]!.confirmedAt <= newest) {
      yield `got ${newest} before ${number}, which was confirmed before ${newest} was sent`;
    }
    newest = Math.max(newest, number);
  }
}

/** A batch that was taken at its first attempt keeps its order, and a transaction's rows always do. */
function batches({ triggers }: RunRecord): number[][] {
  return triggers.flatMap(({ batch, isRetried, entrance }, number) =>
    number > batch && (!isRetried || entrance === 'outbox') ? [[number - 1, number]] : [],
  );
}

/** No outage in a run outlasts the history, so a stretch may end only with a lost room, or where a fault allows it. */
function* needlessEnd(
  record: RunRecord,
  subscription: SubscriptionRecord,
  stretch: Stretch,
): Iterable<string> {
  const { endedBy, until: at } = stretch;
  if (endedBy === 'refused') {
    const isRevoked = subscription.revocations.some(({ from, settledAt }) => from <= at && at <= settledAt);
    if (!isRevoked) yield `was refused at ${at}, though its room was granted`;
  } else if (endedBy === 'refetch' && subscription.canRecover) {
    const isAllowed = isWithin([...record.logLosses, ...record.skips], at);
    if (!isAllowed) yield `had to refetch at ${at}, though the history covered its gap`;
  }
}
