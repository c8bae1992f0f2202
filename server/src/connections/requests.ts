// What a subscribe or an unsubscribe does, on any protocol.
import {
  canonicalJson,
  describeType,
  ExactNumber,
  isObject,
  parseRoom,
  type ExactJson,
  type ParsedRoom,
  type RequestErrorCode,
} from '@roomcast/shared';
import { roomBytes, SUBSCRIPTION_BYTES, type SubscriptionStart } from '../delivery/subscriber.ts';
import type { Connection, ConnectionLimits } from './connection.ts';

export interface Failure {
  readonly code: 'error';
  readonly message: RequestErrorCode;
  readonly detail: string;
}

export type Answer = ({ readonly code: 'success' } & Partial<SubscriptionStart>) | Failure;

const REFUSED_TEXT_KEPT = 500;
/** In frames, for the search through history. */
const LAST_COST = 10;

export function failure(message: RequestErrorCode, detail: string): Failure {
  return { code: 'error', message, detail };
}

/** On the wire it is like a connection's own limit, but it may be over at the next attempt. */
export class NoMemoryFailure implements Failure {
  readonly code = 'error';
  readonly message = 'too-many-subscriptions';

  constructor(readonly detail: string) {}
}

export function rateLimited({ frameRate, frameBurst, userFrameLimit }: ConnectionLimits): Failure {
  const limit = `${frameRate} a second after a burst of ${frameBurst}`;
  const ofUser =
    userFrameLimit > 0 ? `, and ${userFrameLimit} in a minute for one user (ROOMCAST_USER_FRAME_LIMIT)` : '';
  return failure(
    'rate-limited',
    `too many frames: the limit is ${limit} (ROOMCAST_FRAME_RATE, ROOMCAST_FRAME_BURST)${ofUser}`,
  );
}

export const NOT_SUBSCRIBED = failure(
  'not-subscribed',
  'no subscription of this connection has that requestId',
);

export const NO_REQUEST_ID = failure(
  'no-request-id',
  'send an object with a "requestId" that is a string or a number',
);

/** A request's id as JSON, if it has a usable one. */
export function requestIdOf(request: ExactJson | undefined): string | undefined {
  const id = isObject(request) ? request.requestId : undefined;
  return typeof id === 'string' || typeof id === 'number' || id instanceof ExactNumber
    ? canonicalJson(id)
    : undefined;
}

/** A copy, since a slice would keep the whole text alive. */
const excerpt = (text: string): string => structuredClone(text.slice(0, REFUSED_TEXT_KEPT));

export function refuse(connection: Connection, room: ParsedRoom | undefined, answer: Failure): Failure {
  connection.noteRefusal({
    at: Date.now(),
    room: excerpt(room?.key ?? ''),
    code: answer.message,
    detail: excerpt(answer.detail),
  });
  return answer;
}

function objection(
  {
    id,
    grants,
    authorizer,
    subscriber: { subscriptions, subscriptionBytes },
    limits,
    account,
    memory,
  }: Connection,
  requestId: string,
  room: ParsedRoom,
): Failure | undefined {
  const { maxSubscriptions, maxSubscriptionBytes } = limits;
  if (!grants.covers(room)) {
    if (!authorizer) return failure('room-not-found', grants.explainRefusal(room));
    const refusal = authorizer.refusalOf(room);
    if (refusal) return failure(refusal.code, refusal.detail);
  }
  if (subscriptions.get(requestId)) {
    return failure(
      'request-id-in-use',
      'this requestId names a subscription to another room; unsubscribe it first',
    );
  }
  if (subscriptions.size >= maxSubscriptions) {
    const detail = `a connection may have ${maxSubscriptions} subscriptions (ROOMCAST_MAX_SUBSCRIPTIONS)`;
    return failure('too-many-subscriptions', detail);
  }
  if (subscriptionBytes + requestId.length + room.key.length > maxSubscriptionBytes) {
    const detail = `a connection's rooms may take ${maxSubscriptionBytes} bytes (ROOMCAST_MAX_SUBSCRIPTION_BYTES)`;
    return failure('too-many-subscriptions', detail);
  }
  const bytes = roomBytes(room);
  if (!account.fits(SUBSCRIPTION_BYTES + 2 * requestId.length + bytes, subscriptions.size * bytes))
    return new NoMemoryFailure(memory.refuse('another subscription', { connection: id }));
  return undefined;
}

/** Call it before receiving a subscribe that may have `last`, so that the first search of a long history stops nobody else. */
export function prepareForLast({ inbox, subscriber }: Connection): void {
  inbox.holdFor(() => subscriber.prepareLatest());
}

export const lastRule = (maxLast: number): string =>
  `must be a whole number from 0 to ${maxLast} (ROOMCAST_MAX_LAST)`;

function objectionToLast({ limits, inbox }: Connection, last: ExactJson): Failure | undefined {
  if (typeof last !== 'number' || !Number.isInteger(last) || last < 0 || last > limits.maxLast)
    return failure('invalid-last', `"last" ${lastRule(limits.maxLast)}`);
  return inbox.spend(LAST_COST) ? undefined : rateLimited(limits);
}

/** For `connection.receive`: the room of a subscribe, if it has one. `read` gives the request, and may throw. */
export function wantedBy(read: () => ExactJson | undefined): ParsedRoom[] {
  try {
    const request = read();
    return isObject(request) && isObject(request.room) ? [parseRoom(request.room)] : [];
  } catch {
    return [];
  }
}

/**
 * Send the answer before the event loop turns: the replay follows it. `beforeLatest` is for a protocol whose rooms
 * share one `last`.
 */
export function subscribe(
  connection: Connection,
  request: ExactJson | undefined,
  requestId = requestIdOf(request),
  beforeLatest?: () => number,
  furtherObjection?: (room: ParsedRoom) => Failure | undefined,
): Answer {
  if (requestId === undefined || !isObject(request)) return refuse(connection, undefined, NO_REQUEST_ID);
  if (!isObject(request.room)) {
    const detail = `"room" must be an object such as {"target":"chat"}; it is ${describeType(request.room)}`;
    return refuse(connection, undefined, failure('invalid-room', detail));
  }
  const room = parseRoom(request.room);
  const { since } = request;
  // high-templar ignored the key, and its protocol does not change.
  const last = connection.protocol === 'ws' ? 0 : (request.last ?? 0);
  const { subscriber } = connection;
  const existing = subscriber.subscriptions.get(requestId);
  const isRepeat = existing?.room.key === room.key;
  const problem = isRepeat
    ? furtherObjection?.(room)
    : (objection(connection, requestId, room) ??
      (last === 0 ? undefined : objectionToLast(connection, last)) ??
      furtherObjection?.(room));
  if (problem) return refuse(connection, room, problem);
  if (isRepeat) return { code: 'success', ...subscriber.repeat(existing, since) };
  if (last !== 0) beforeLatest ??= () => subscriber.beforeLatest([room], last as number);
  const start = subscriber.subscribe(requestId, room, since, beforeLatest);
  connection.wire.join?.(subscriber.subscriptions.get(requestId)!.room.key);
  return { code: 'success', ...start };
}

export function unsubscribe(connection: Connection, requestId: string | undefined): Answer {
  if (requestId === undefined) return NO_REQUEST_ID;
  const subscription = connection.subscriber.subscriptions.get(requestId);
  if (!subscription) return NOT_SUBSCRIBED;
  connection.unsubscribe(subscription);
  return { code: 'success' };
}
