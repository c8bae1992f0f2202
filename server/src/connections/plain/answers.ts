// high-templar's clients compare these objects whole, so they must gain no key.
import { isObject, parseExact, type ExactJson } from '@roomcast/shared';
import type { Connection } from '../connection.ts';
import type { Hub } from '../hub.ts';
import { RATE_LIMITED, subscribe, unsubscribe, type Answer } from '../requests.ts';

function spell(answer: Answer): string {
  return answer.code === 'success' ? '{"code":"success"}' : `{"code":"error","message":"${answer.message}"}`;
}

function status({ connections, rooms, counters }: Hub): string {
  return JSON.stringify({
    open_connections: connections.size,
    num_rooms: rooms.rooms.size,
    online_since: counters.startedAt,
    rabbitmq_messages_received: counters.records,
    ws_messages_received: counters.framesReceived,
    ws_messages_send: counters.framesSent,
    ws_messages_send_error: counters.framesDropped,
    ws_messages_send_queued: counters.framesQueued,
  });
}

/** The reply to one frame on `/ws/`. A binary frame has no text. */
export function answerFrame(connection: Connection, text: string | undefined, isWithinRate: boolean): string {
  const { hub, id } = connection;
  if (!isWithinRate) return spell(RATE_LIMITED);
  if (text === 'ping') {
    hub.events.emit('ping', connection);
    return 'pong';
  }
  let request: ExactJson;
  try {
    request = parseExact(text ?? '', hub.settings.maxJsonDepth);
  } catch {
    return JSON.stringify({ requestId: id, code: 'error', message: 'non-json-message' });
  }
  const type = isObject(request) ? request.type : undefined;
  if (type === 'subscribe') return spell(subscribe(connection, request));
  if (type === 'unsubscribe') return spell(unsubscribe(connection, request));
  if (type === 'status') return status(hub);
  return JSON.stringify({ requestId: id, code: 'error', message: 'message-type-not-allowed' });
}
