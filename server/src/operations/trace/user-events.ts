// One node's part of a user's time line.
import { parseRoom, rereadExactly, type ExactObject } from '@roomcast/shared';
import type { TimelineEvent } from '@roomcast/shared/api';
import { shown } from '../views/verdict.ts';
import type { ConnectionStory, Note, SubscriptionRecord } from './records.ts';
import { closeCause, refusedRoom, timeOf } from './verdicts.ts';

/** Triggers are related to a user by this many rooms from each node. */
const MAX_ROOMS = 200;
const LONGEST_ROOM = 4096;

export interface UserEvents {
  online: boolean;
  /** Newest first. A command has its place in the log, by which those of several nodes are known to be one. */
  events: { event: TimelineEvent; place?: string }[];
  isCut: boolean;
  /** What the user was subscribed to, was refused or was granted. */
  rooms: string[];
  hasMoreRooms: boolean;
}

const ENDINGS = {
  client: 'The client unsubscribed from',
  revoked: 'The API revoked',
  'history-lost': 'The node lost triggers, and told the client to refetch',
};

function* subscriptionEvents(
  subscription: SubscriptionRecord,
  on: { connection_id: string; node: string },
): Iterable<TimelineEvent> {
  const { began, ended, endedBy, incidents } = subscription;
  const [key, room] = [subscription.key.slice(0, LONGEST_ROOM), shown(subscription)];
  const recovered = incidents?.hasResumed ?? (incidents?.refetchedAfter === undefined ? null : false);
  const how =
    recovered === null ? '' : recovered ? ', and resumed from its position' : ', and was told to refetch';
  yield {
    ...on,
    kind: 'subscribed',
    at: timeOf(began),
    key,
    recovered,
    detail: `Subscribed to ${room}${how}.`,
  };
  if (!ended || !endedBy || endedBy === 'close') return;
  const reason = endedBy === 'client' ? null : endedBy;
  yield {
    ...on,
    kind: 'unsubscribed',
    at: timeOf(ended),
    key,
    reason,
    detail: `${ENDINGS[endedBy]} ${room}.`,
  };
}

function* connectionEvents(
  { connection, subscriptions }: ConnectionStory,
  node: string,
  limit: number,
): Iterable<TimelineEvent> {
  const { id, opened, closed, protocol, address, earlierGrants = [] } = connection;
  const on = { connection_id: id, node };
  yield {
    ...on,
    kind: 'connected',
    at: timeOf(opened),
    protocol,
    address,
    detail: `Connected from ${address}.`,
  };
  for (const { until } of earlierGrants.slice(-limit))
    yield { ...on, kind: 'grants-changed', at: timeOf(until), detail: 'The grants changed.' };
  const lastChange = ({ began, ended, endedBy }: SubscriptionRecord): number =>
    (ended && endedBy !== 'close' ? ended : began).time;
  for (const subscription of subscriptions.toSorted((a, b) => lastChange(a) - lastChange(b)).slice(-limit))
    yield* subscriptionEvents(subscription, on);
  if (!closed) return;
  const { at, reason } = closed;
  yield {
    ...on,
    kind: 'disconnected',
    at: timeOf(at),
    reason,
    detail: `Closed, because ${closeCause(reason)}.`,
  };
}

function noteEvent(note: Note, node: string): UserEvents['events'][number] {
  const at = timeOf(note.at);
  if (note.kind === 'command') {
    const { kind, command } = note;
    const detail = `The log had a ${command} command for this user.`;
    return { event: { kind, at, command, detail }, place: `${note.at.epoch} ${note.at.offset}` };
  }
  const on = { at, connection_id: note.connectionId, node };
  if (note.kind === 'handshake-failed')
    return { event: { ...on, kind: note.kind, detail: `Could not connect: ${note.detail}.` } };
  const detail = `Refused${note.key && ` ${shown(note)}`}: ${note.detail}.`;
  return { event: { ...on, kind: note.kind, key: note.key || null, code: note.code, detail } };
}

/** Those that tell the most come first. */
function* roomsOf(stories: readonly ConnectionStory[], notes: readonly Note[]): Iterable<string> {
  for (const { subscriptions } of stories) for (const { key } of subscriptions.toReversed()) yield key;
  for (const note of notes) if (note.kind === 'refused' && refusedRoom(note.key)) yield note.key;
  const lists = stories.flatMap(({ connection }) => [connection, ...(connection.earlierGrants ?? [])]);
  for (const text of new Set(lists.map(({ grants = '[]' }) => grants)))
    for (const grant of rereadExactly(text) as ExactObject[]) yield parseRoom(grant).key;
}

/** Keeps the order of what happened within one millisecond, if the list is oldest first. */
export function newestFirst<Item>(items: readonly Item[], timeOfItem: (item: Item) => string): Item[] {
  return items
    .toReversed()
    .sort((a, b) => Number(timeOfItem(a) < timeOfItem(b)) - Number(timeOfItem(a) > timeOfItem(b)));
}

export function userEvents(
  stories: readonly ConnectionStory[],
  notes: readonly Note[],
  node: string,
  limit: number,
): UserEvents {
  const events = [
    ...notes
      .filter(({ kind }) => kind === 'command')
      .slice(-limit - 1)
      .map((note) => noteEvent(note, node)),
    ...stories.flatMap((story) =>
      Array.from(connectionEvents(story, node, limit + 1), (event) => ({ event })),
    ),
    ...notes
      .filter(({ kind }) => kind !== 'command')
      .slice(-limit - 1)
      .map((note) => noteEvent(note, node)),
  ];
  const rooms = new Set<string>();
  for (const key of roomsOf(stories, notes))
    if (key.length <= LONGEST_ROOM && rooms.add(key).size > MAX_ROOMS) break;
  return {
    online: stories.some(({ connection }) => connection.live),
    events: newestFirst(events, ({ event }) => event.at).slice(0, limit),
    isCut: events.length > limit,
    rooms: [...rooms],
    hasMoreRooms: rooms.size > MAX_ROOMS,
  };
}
