// What a subscribe or an unsubscribe does, on either protocol.
import {
  canonicalJson,
  describeType,
  ExactNumber,
  isObject,
  parseRoom,
  type ExactJson,
  type ParsedRoom,
  type Position,
  type RequestErrorCode,
} from '@roomcast/shared';
import type { Settings } from '../settings/index.ts';
import type { Connection } from './connection.ts';
import type { Subscription } from './subscriptions.ts';

export interface Failure {
  readonly code: 'error';
  readonly message: RequestErrorCode;
  readonly detail: string;
}

export type Answer =
  { readonly code: 'success'; readonly position?: Position; readonly recovered?: boolean } | Failure;

const REFUSALS_KEPT = 10;
const REFUSED_TEXT_KEPT = 500;

export function failure(message: RequestErrorCode, detail: string): Failure {
  return { code: 'error', message, detail };
}

export function rateLimited({ frameRate, frameBurst }: Settings): Failure {
  const limit = `${frameRate} a second after a burst of ${frameBurst}`;
  return failure(
    'rate-limited',
    `too many frames: the limit is ${limit} (ROOMCAST_FRAME_RATE, ROOMCAST_FRAME_BURST)`,
  );
}

const NO_REQUEST_ID = failure(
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

function refuse(connection: Connection, room: ParsedRoom | undefined, answer: Failure): Failure {
  const refused = (connection.refused ??= []);
  refused.push({
    at: Date.now(),
    room: room?.key.slice(0, REFUSED_TEXT_KEPT) ?? '',
    code: answer.message,
    detail: answer.detail.slice(0, REFUSED_TEXT_KEPT),
  });
  if (refused.length > REFUSALS_KEPT) refused.shift();
  return answer;
}

function objection(
  { grants, subscriptions, hub }: Connection,
  requestId: string,
  room: ParsedRoom,
): Failure | undefined {
  const { maxSubscriptions, maxSubscriptionBytes } = hub.settings;
  if (!grants.covers(room)) return failure('room-not-found', grants.explainRefusal(room));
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
  if (subscriptions.bytes + requestId.length + room.key.length > maxSubscriptionBytes) {
    const detail = `a connection's rooms may take ${maxSubscriptionBytes} bytes (ROOMCAST_MAX_SUBSCRIPTION_BYTES)`;
    return failure('too-many-subscriptions', detail);
  }
  return undefined;
}

/** A repeat changes nothing, so it has recovered only if the subscription did start from that position. */
function answerRepeat({ connection, after, debt }: Subscription, since: ExactJson | undefined): Answer {
  const { timeline } = connection.hub;
  if (since === timeline.position(after)) return { code: 'success', position: since, recovered: true };
  const position = timeline.position(debt ? debt.from - 1 : Math.max(after, timeline.head));
  return { code: 'success', position, recovered: since == null ? undefined : false };
}

/** Send the answer before the event loop turns: the replay follows it. */
export function subscribe(connection: Connection, request: ExactJson | undefined): Answer {
  const requestId = requestIdOf(request);
  if (requestId === undefined || !isObject(request)) return refuse(connection, undefined, NO_REQUEST_ID);
  if (!isObject(request.room)) {
    const detail = `"room" must be an object such as {"target":"chat"}; it is ${describeType(request.room)}`;
    return refuse(connection, undefined, failure('invalid-room', detail));
  }
  const room = parseRoom(request.room);
  const { since } = request;
  const existing = connection.subscriptions.get(requestId);
  if (existing?.room.key === room.key) return answerRepeat(existing, since);
  const problem = objection(connection, requestId, room);
  if (problem) return refuse(connection, room, problem);

  const { timeline, counters } = connection.hub;
  const resumed = timeline.recoverableOffset(since);
  const after = resumed ?? timeline.head;
  const subscription = connection.subscriptions.add(connection, requestId, room, after);
  if (after < timeline.head) connection.courier.owe(subscription, after + 1);
  connection.resumedFrom = Math.max(connection.resumedFrom, after);
  if (after > timeline.head) connection.resumedAt = performance.now();
  const recovered = since == null ? undefined : resumed !== undefined;
  if (recovered !== undefined) counters[recovered ? 'recoveries' : 'failedRecoveries']++;
  return { code: 'success', position: timeline.position(after), recovered };
}

export function unsubscribe({ subscriptions }: Connection, request: ExactJson | undefined): Answer {
  const requestId = requestIdOf(request);
  if (requestId === undefined) return NO_REQUEST_ID;
  const subscription = subscriptions.get(requestId);
  if (!subscription)
    return failure('not-subscribed', 'no subscription of this connection has that requestId');
  subscriptions.delete(subscription);
  return { code: 'success' };
}
