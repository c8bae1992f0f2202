// Who may be seen and who may send. Both count only in a room that the connection may subscribe to.
import type { ParsedRoom } from '@roomcast/shared';
import type { Connection } from '../connection.ts';
import { failure, type Failure } from '../requests.ts';

export function objectionToPresence(connection: Connection, room: ParsedRoom): Failure | undefined {
  const refuse = (detail: string): Failure => failure('presence-not-allowed', detail);
  if (connection.userId === undefined)
    return refuse("presence needs a user id, and the API's reply names none (ROOMCAST_USER_ID_PATH)");
  if (room.hasWildcard) return refuse('a room with a wildcard has no presence; name one room');
  if (connection.peerGrants?.presence.covers(room)) return undefined;
  return refuse(connection.peerGrants?.problem ?? 'no entry of presence_rooms covers this room');
}

export function objectionToSignal(connection: Connection, room: ParsedRoom): Failure | undefined {
  if (connection.peerGrants?.signals.covers(room)) return undefined;
  const detail = connection.peerGrants?.problem ?? 'no entry of signal_rooms covers this room';
  return failure('signal-not-allowed', detail);
}

/** False from a revocation until the API has answered. */
export function isPermitted({ subscriber }: Connection): boolean {
  return subscriber.sendQueue.permittedThrough === Infinity;
}
