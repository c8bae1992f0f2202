// What became of one trigger on one connection. Pure functions of history and the journal.
import {
  Grants,
  reaches,
  rereadExactly,
  WILDCARD,
  type ExactObject,
  type ParsedRoom,
} from '@roomcast/shared';
import { traceVerdict, type TraceFinding } from '@roomcast/shared/api';
import { roomOf, type PastTrigger } from '../../delivery/history-segment.ts';
import type { LogPosition } from '../../log/position.ts';
import { findVerdict, nearlyReaches, shown } from '../views/verdict.ts';
import {
  isBefore,
  MAX_SKIPPED,
  type ConnectionStory,
  type EndReason,
  type Moment,
  type Note,
  type SubscriptionRecord,
} from './records.ts';

/** Why a trigger missed a connection is worked out from this many of its rooms. */
const EXPLAINED_ROOMS = 20;

const CLOSE_CAUSES: Partial<Record<string, string>> = {
  'client-left': 'the client left',
  shutdown: 'its node shut down',
  disconnected: 'a command or an operator disconnected it',
  denied: 'the API denied it',
  'jwt-expired': 'its token expired',
  'jwt-refused': 'its token was revoked or refused',
  unavailable: 'the API did not answer about it, or its node had no memory for it',
  slow: 'the client had stopped reading',
  silent: 'the client answered no ping',
  'rate-limited': 'the client sent too much',
  refused: 'a room of its stream was refused',
  revoked: 'a room was revoked',
  'history-lost': 'its node had lost triggers, so the client had to refetch',
  'user-changed': 'the API named another user for it',
} satisfies Partial<Record<EndReason, string>>;

export const closeCause = (reason: EndReason): string => CLOSE_CAUSES[reason] ?? reason;
export const timeOf = ({ time }: Pick<Moment, 'time'>): string => new Date(time).toISOString();

export const byVerdict = (one: TraceFinding, other: TraceFinding): number =>
  traceVerdict.options.indexOf(one.verdict) - traceVerdict.options.indexOf(other.verdict);

/** A trigger, ready to be held against many connections. */
export class TracedTrigger implements LogPosition {
  readonly offset: number;
  readonly rooms: readonly ParsedRoom[];
  readonly #keys: ReadonlySet<string>;
  readonly #patterns: readonly ParsedRoom[];

  constructor(
    readonly epoch: string,
    readonly past: PastTrigger,
  ) {
    this.offset = past.offset;
    this.rooms = past.keys.map(roomOf);
    this.#keys = new Set(past.keys);
    this.#patterns = this.rooms.filter(({ hasWildcard }) => hasWildcard);
  }

  reaches({ key, room }: Pick<SubscriptionRecord, 'key' | 'room'>): boolean {
    if (this.#keys.has(key)) return true;
    const candidates = key.includes(WILDCARD) ? this.rooms : this.#patterns;
    if (this.past.wildcards === 'literal' || candidates.length === 0) return false;
    const subscribed = room ?? roomOf(key);
    return candidates.some((sent) => reaches(sent, subscribed, 'expand'));
  }
}

const lastedAt = (began: Moment, ended: Moment | undefined, trigger: LogPosition): boolean =>
  isBefore(began, trigger) && !(ended && isBefore(ended, trigger));

function judgeUnserved(
  { ended, endedBy }: SubscriptionRecord,
  { connection }: ConnectionStory,
  to: string,
): TraceFinding {
  if (!ended) {
    const cause =
      connection.live?.state === 'checking'
        ? 'The API is being asked about its grants'
        : 'The client is behind';
    return { verdict: 'waiting', detail: `${cause}, so the trigger waits in history for ${to}.` };
  }
  if (endedBy === 'history-lost')
    return {
      verdict: 'refetched',
      detail: `The node could no longer give it to ${to}, and told the client to refetch at ${timeOf(ended)}.`,
    };
  if (endedBy === 'revoked')
    return { verdict: 'no-grant', detail: `The API revoked ${to} before the trigger was written.` };
  const cause =
    endedBy === 'close' && connection.closed
      ? closeCause(connection.closed.reason)
      : 'the client unsubscribed';
  return {
    verdict: 'missed',
    detail: `It had not been written to ${to} when that ended at ${timeOf(ended)}: ${cause}.`,
  };
}

/** For a trigger that the subscription was due. */
function judgeDue(
  trigger: TracedTrigger,
  subscription: SubscriptionRecord,
  story: ConnectionStory,
): TraceFinding {
  const { offset, past } = trigger;
  const { connection, unwritten } = story;
  const { skipped = [], provedThrough = -Infinity } = subscription.incidents ?? {};
  const to = `the subscription to ${shown(subscription)}`;
  if (past.exceptClient !== undefined && past.exceptClient === connection.clientId)
    return { verdict: 'excepted', detail: 'The trigger names this client in except_client.' };
  if (past.outcome === 'expired' || skipped.includes(offset))
    return { verdict: 'missed', detail: `The trigger had expired before it could be written to ${to}.` };
  if (offset > subscription.through) return judgeUnserved(subscription, story, to);
  if (past.expiresAt !== Infinity && skipped.length === MAX_SKIPPED && offset > skipped.at(-1)!)
    return {
      verdict: 'unknown',
      detail: `Over ${MAX_SKIPPED} triggers expired in the replay for ${to}, and this may be one.`,
    };
  if (offset <= provedThrough)
    return { verdict: 'received', detail: `The client has proved that it read the trigger, on ${to}.` };
  if (unwritten && offset >= unwritten.from) {
    if (offset <= unwritten.highestWritten)
      return {
        verdict: 'unknown',
        detail: `It was queued for ${to}, among frames of which only some were written.`,
      };
    if (!connection.closed)
      return {
        verdict: 'waiting',
        detail: `It is queued for ${to}, behind frames that the client has yet to take.`,
      };
    const { at, reason } = connection.closed;
    return {
      verdict: 'missed',
      detail: `It was still queued for ${to} when the connection closed at ${timeOf(at)}: ${closeCause(reason)}.`,
    };
  }
  const how = isBefore(subscription.began, trigger)
    ? ''
    : ` from history, after ${timeOf(subscription.began)},`;
  return { verdict: 'sent', detail: `It was written${how} to ${to}.` };
}

function judgeSubscription(
  trigger: TracedTrigger,
  subscription: SubscriptionRecord,
  story: ConnectionStory,
): TraceFinding | undefined {
  const { key, began, ended, after, endedBy, incidents } = subscription;
  if (ended && isBefore(ended, trigger)) {
    // The refetch also stands for what came until the client subscribed again.
    const next =
      endedBy === 'history-lost' &&
      story.subscriptions
        .slice(story.subscriptions.indexOf(subscription) + 1)
        .find((other) => other.key === key);
    return next && !isBefore(next.began, trigger) && trigger.reaches(subscription)
      ? judgeUnserved(subscription, story, `the subscription to ${shown(subscription)}`)
      : undefined;
  }
  // No subscription is served across epochs.
  if (began.epoch !== trigger.epoch) return undefined;
  const isDue = trigger.offset > after;
  const isRefetched = trigger.offset > (incidents?.refetchedAfter ?? Infinity);
  if (!(isDue || isRefetched) || !trigger.reaches(subscription)) return undefined;
  if (isDue) return judgeDue(trigger, subscription, story);
  const detail = `The client asked at ${timeOf(began)} to resume ${shown(subscription)} from a position that could not be recovered, and was told to refetch.`;
  return { verdict: 'refetched', detail };
}

/** Undefined unless one of the connection's subscriptions was due the trigger, or was told to refetch in its place. */
export function judgeRecipient(trigger: TracedTrigger, story: ConnectionStory): TraceFinding | undefined {
  return story.subscriptions
    .flatMap((one) => judgeSubscription(trigger, one, story) ?? [])
    .sort(byVerdict)[0];
}

/** What a connection that had no subscription for the trigger last did about its rooms, or did afterwards. */
function circumstance(
  trigger: TracedTrigger,
  { connection, subscriptions }: ConnectionStory,
  notes: readonly Note[],
): { text: string; wasDenied: boolean } {
  const rooms = trigger.rooms.slice(0, EXPLAINED_ROOMS);
  const others = subscriptions.filter((one) => trigger.reaches(one));
  const earlier = others.findLast(({ ended }) => ended && isBefore(ended, trigger));
  for (const note of notes.toReversed()) {
    if (note.at.time < (earlier?.ended?.time ?? 0)) break;
    if (note.kind !== 'refused' || note.connectionId !== connection.id || !isBefore(note.at, trigger))
      continue;
    const room = refusedRoom(note.key);
    if (!room || !rooms.some((sent) => nearlyReaches(sent, room))) continue;
    const wasDenied = note.code === 'room-not-found' && trigger.reaches({ key: room.key, room });
    return { text: ` It was refused ${shown(note)} at ${timeOf(note.at)}: ${note.detail}.`, wasDenied };
  }
  if (earlier) {
    const { ended, endedBy } = earlier;
    const text = ` Its subscription had ended at ${timeOf(ended!)} (${endedBy === 'client' ? 'unsubscribed' : endedBy}).`;
    return { text, wasDenied: endedBy === 'revoked' };
  }
  const text = others[0]
    ? ` It subscribed at ${timeOf(others[0].began)}, and did not ask for this trigger.`
    : '';
  return { text, wasDenied: false };
}

/** A refusal may have no room, or only the start of a long one. */
export function refusedRoom(key: string): ParsedRoom | undefined {
  try {
    return roomOf(key);
  } catch {
    return undefined;
  }
}

/** `hasOtherGrants`: a room that its grants do not cover might have been granted on subscribe. */
function explainMiss(
  trigger: TracedTrigger,
  { connection, subscriptions }: ConnectionStory,
  hasOtherGrants: boolean,
): TraceFinding {
  const { grants: text } =
    connection.earlierGrants?.find(({ until }) => !isBefore(until, trigger)) ?? connection;
  const grants = new Grants(rereadExactly(text ?? '[]') as ExactObject[]);
  const rooms = subscriptions
    // One that resumed from past the trigger was not waiting for it.
    .filter((one) => lastedAt(one.began, one.ended, trigger) && !trigger.reaches(one))
    .map(({ key, room }) => room ?? roomOf(key));
  const [finding] = trigger.rooms
    .slice(0, EXPLAINED_ROOMS)
    .map((sent) => findVerdict(sent, trigger.past.wildcards, rooms, grants) as TraceFinding)
    .sort(byVerdict);
  const knowsAll = !hasOtherGrants && text !== undefined && trigger.rooms.length <= EXPLAINED_ROOMS;
  if (finding && (finding.verdict !== 'no-grant' || knowsAll)) return finding;
  return {
    verdict: 'not-subscribed',
    detail: "This connection had no subscription to any of the trigger's rooms.",
  };
}

/** `notes` are those of the connection's user. */
export function judgeConnection(
  trigger: TracedTrigger,
  story: ConnectionStory,
  notes: readonly Note[],
  grantsOnSubscribe: boolean,
): TraceFinding {
  const served = judgeRecipient(trigger, story);
  if (served) return served;
  const { opened, closed } = story.connection;
  if (closed && isBefore(closed.at, trigger))
    return {
      verdict: 'offline',
      detail: `A connection had closed at ${timeOf(closed.at)}: ${closeCause(closed.reason)}.`,
    };
  if (!isBefore(opened, trigger))
    return {
      verdict: 'offline',
      detail: `A connection opened at ${timeOf(opened)}, and has not resumed from before the trigger.`,
    };
  const { text, wasDenied } = circumstance(trigger, story, notes);
  const { verdict, detail } = explainMiss(trigger, story, grantsOnSubscribe && !wasDenied);
  return { verdict, detail: detail + text };
}

/**
 * A user's verdict is that of their best connection. `doubts` say why others may have been left out, and then only
 * a verdict that none of those could overturn stands.
 */
export function judgeUser(findings: readonly TraceFinding[], doubts: readonly string[]): TraceFinding {
  const [best] = findings.toSorted(byVerdict);
  if (best?.verdict === 'received' || best?.verdict === 'sent')
    return { verdict: best.verdict, detail: best.detail };
  const reasons = [
    ...doubts,
    ...findings.filter(({ verdict }) => verdict === 'unknown').map(({ detail }) => detail),
  ];
  if (reasons.length > 0) {
    const known = best && best.verdict !== 'unknown' ? [`Of what is known: ${best.detail}`] : [];
    return { verdict: 'unknown', detail: [...reasons, ...known].join(' ') };
  }
  if (best && best.verdict !== 'offline') return { verdict: best.verdict, detail: best.detail };
  const around = findings.map(({ detail }) => detail).join(' ');
  const advice =
    'If they should have had one, check that ROOMCAST_USER_ID_PATH finds this id in the bootstrap reply.';
  return {
    verdict: 'offline',
    detail: `The user had no connection on any node at that time. ${around || advice}`,
  };
}
