// high-templar's clients compare these objects whole, so they must gain no key.
import { isObject, JsonDepthError, parseExact, type ExactJson, type ParsedRoom } from '@roomcast/shared';
import type { Delivery } from '../../delivery/delivery.ts';
import type { Warn } from '../../platform/logger.ts';
import { decodeText } from '../../platform/text-encoding.ts';
import type { Connection } from '../connection.ts';
import type { Connections } from '../connections.ts';
import {
  failure,
  rateLimited,
  subscribe,
  unsubscribe,
  wantedBy,
  type Answer,
  type Failure,
} from '../requests.ts';
import { idToSubscribe, idToUnsubscribe } from './request-ids.ts';

function spell(answer: Answer): string {
  return answer.code === 'success' ? '{"code":"success"}' : `{"code":"error","message":"${answer.message}"}`;
}

/** What the answers on `/ws/` need beside the connection. */
export interface AnswerContext {
  readonly connections: Connections;
  readonly delivery: Pick<Delivery, 'rooms' | 'counters'>;
  readonly maxJsonDepth: number;
  readonly startedAt: Date;
  readonly warn: Warn;
}

function status({ connections, delivery: { rooms, counters }, startedAt }: AnswerContext): string {
  return JSON.stringify({
    open_connections: connections.size,
    num_rooms: rooms.rooms.size,
    online_since: startedAt,
    rabbitmq_messages_received: counters.records,
    ws_messages_received: connections.counters.framesReceived,
    ws_messages_send: counters.framesSent,
    ws_messages_send_error: counters.framesDropped,
    ws_messages_send_queued: counters.framesQueued,
  });
}

/** Empty if it holds no text. high-templar reads JSON from a binary frame, but no `ping`. */
export function textOfBinary(frame: Buffer): string {
  try {
    const text = decodeText(frame);
    return text === 'ping' ? '' : text;
  } catch {
    return '';
  }
}

export function roomsOfFrame(text: string, { maxJsonDepth }: AnswerContext): ParsedRoom[] {
  return wantedBy(() => {
    const request = parseExact(text, maxJsonDepth);
    return isObject(request) && request.type === 'subscribe' ? request : undefined;
  });
}

/** The reply to one frame on `/ws/`. */
export function answerFrame(
  connection: Connection,
  text: string,
  isWithinRate: boolean,
  context: AnswerContext,
): string {
  const { id } = connection;

  /** The reply has no key in which to name a limit, so the log does. */
  function refuse(answer: Failure): string {
    context.warn({ connection: id, user: connection.userId }, answer.detail);
    return spell(answer);
  }

  if (!isWithinRate) return refuse(rateLimited(connection.limits));
  if (text === 'ping') {
    connection.notePing();
    return 'pong';
  }
  let request: ExactJson;
  try {
    request = parseExact(text, context.maxJsonDepth);
  } catch (error) {
    if (error instanceof JsonDepthError) return refuse(failure('invalid-room', error.message));
    return JSON.stringify({ requestId: id, code: 'error', message: 'non-json-message' });
  }
  const fields = isObject(request) ? request : {};
  const { type } = fields;
  if (type === 'subscribe') {
    const answer = subscribe(connection, fields, idToSubscribe(connection, fields));
    return answer.code === 'error' && answer.message === 'too-many-subscriptions'
      ? refuse(answer)
      : spell(answer);
  }
  if (type === 'unsubscribe') return spell(unsubscribe(connection, idToUnsubscribe(connection, fields)));
  if (type === 'status') return status(context);
  return JSON.stringify({ requestId: id, code: 'error', message: 'message-type-not-allowed' });
}
