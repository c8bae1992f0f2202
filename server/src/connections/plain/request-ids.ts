// On `/ws/` one request id may name subscriptions to several rooms. The first is known by that id, and each other by
// the id, a newline and its room. Both are canonical JSON, which holds no newline.
import { canonicalJson, isObject, parseRoom, type ExactObject } from '@roomcast/shared';
import type { Connection } from '../connection.ts';
import { requestIdOf } from '../requests.ts';

/** A subscription's request id as the client sent it. */
export function sentRequestId(requestId: string): string {
  const end = requestId.indexOf('\n');
  return end === -1 ? requestId : requestId.slice(0, end);
}

/** high-templar also takes null and booleans. */
function idOf(request: ExactObject): string | undefined {
  const { requestId } = request;
  return requestId === null || typeof requestId === 'boolean'
    ? canonicalJson(requestId)
    : requestIdOf(request);
}

/** The id of the subscription that this subscribe repeats, or else a free one. */
export function idToSubscribe({ subscriber }: Connection, request: ExactObject): string | undefined {
  const id = idOf(request);
  if (id === undefined || !isObject(request.room)) return id;
  const { key } = parseRoom(request.room);
  const first = subscriber.subscriptions.get(id);
  const further = `${id}\n${key}`;
  return (first && first.room.key !== key) || subscriber.subscriptions.has(further) ? further : id;
}

/** An unsubscribe ends one subscription with its id: the one to its room if it names one, else any. */
export function idToUnsubscribe(connection: Connection, request: ExactObject): string | undefined {
  const { subscriptions } = connection.subscriber;
  const id = idOf(request);
  if (id === undefined) return undefined;
  const named = idToSubscribe(connection, request)!;
  if (subscriptions.has(named)) return named;
  if (subscriptions.has(id)) return id;
  const start = `${id}\n`;
  for (const other of subscriptions.keys()) if (other.startsWith(start)) return other;
  return id;
}
