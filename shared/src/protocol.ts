// The Socket.IO protocol, as a client sees it.

/** A room is a JSON object. A top-level value `"*"` is a wildcard. */
export type Room = Record<string, unknown>;

/** Names one subscription of a connection. The client chooses it. */
export type RequestId = string | number;

/** An opaque place in the log, valid on every node. */
export type Position = string;

export type RequestErrorCode =
  | 'room-not-found'
  | 'no-request-id'
  | 'not-subscribed'
  | 'request-id-in-use'
  | 'invalid-room'
  | 'invalid-last'
  | 'too-many-subscriptions'
  | 'rate-limited'
  | 'message-type-not-allowed';

export interface ErrorAck {
  code: 'error';
  requestId: RequestId | null;
  /** A stable code. */
  message: RequestErrorCode;
  /** A sentence for the developer. */
  detail: string;
}

export interface SubscribeAck {
  code: 'success';
  requestId: RequestId;
  position: Position;
  /** Present when the request had `since`. If false, nothing is replayed and the app should refetch. */
  recovered?: boolean;
}

export interface Hello {
  is_authenticated: true;
  allowed_rooms: Room[];
}

export interface Publish<Data = unknown> {
  requestId: RequestId;
  /** The trigger's room that matched. */
  room: Room;
  data: Data;
  position: Position;
}

export type UnsubscribeReason = 'revoked' | 'history-lost';

export interface ServerEvents {
  hello: (hello: Hello) => void;
  publish: (publish: Publish) => void;
  /** Every subscription that has been acknowledged on this connection is complete up to here. */
  checkpoint: (checkpoint: { position: Position }) => void;
  unsubscribed: (notice: { requestId: RequestId; reason: UnsubscribeReason }) => void;
}

export interface ClientEvents {
  subscribe: (
    request: { room: Room; requestId: RequestId; since?: Position; last?: number },
    ack: (answer: SubscribeAck | ErrorAck) => void,
  ) => void;
  unsubscribe: (
    request: { requestId: RequestId },
    ack: (answer: { code: 'success'; requestId: RequestId } | ErrorAck) => void,
  ) => void;
  refresh: (request: { token?: string }, ack: (answer: { code: 'success' } | ErrorAck) => void) => void;
}
