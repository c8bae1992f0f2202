// high-templar's clients compare these objects whole, so they must gain no key.
import { isObject, JsonDepthError, parseExact, type ExactJson } from '@roomcast/shared';
import type { Delivery } from '../../delivery/delivery.ts';
import type { Warn } from '../../platform/logger.ts';
import type { Connection } from '../connection.ts';
import type { Connections } from '../connections.ts';
import { failure, rateLimited, subscribe, unsubscribe, type Answer, type Failure } from '../requests.ts';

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

/** The reply to one frame on `/ws/`. A binary frame has no text. */
export function answerFrame(
  connection: Connection,
  text: string | undefined,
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
    request = parseExact(text ?? '', context.maxJsonDepth);
  } catch (error) {
    if (error instanceof JsonDepthError) return refuse(failure('invalid-room', error.message));
    return JSON.stringify({ requestId: id, code: 'error', message: 'non-json-message' });
  }
  const type = isObject(request) ? request.type : undefined;
  if (type === 'subscribe') {
    const answer = subscribe(connection, request);
    return answer.code === 'error' && answer.message === 'too-many-subscriptions'
      ? refuse(answer)
      : spell(answer);
  }
  if (type === 'unsubscribe') return spell(unsubscribe(connection, request));
  if (type === 'status') return status(context);
  return JSON.stringify({ requestId: id, code: 'error', message: 'message-type-not-allowed' });
}
