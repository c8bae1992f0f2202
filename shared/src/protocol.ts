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
  | 'presence-not-allowed'
  | 'signal-not-allowed'
  | 'too-large'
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
  /** With `presence`: who is in the room. A large room has more than are listed. */
  members?: Member[];
  total?: number;
}

/** A user who is in a room, however many connections they have. */
export interface Member<Info = unknown> {
  user_id: string;
  /** The `presence_info` that the API gave them, or null. */
  info: Info;
}

export interface PresenceChange {
  requestId: RequestId;
  /** One who is in the list already has new info. */
  joined: Member[];
  left: string[];
  total: number;
}

export interface Signal<Data = unknown> {
  requestId: RequestId;
  /** Null if the API named no user for the sender. */
  user_id: string | null;
  data: Data;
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
  presence: (change: PresenceChange) => void;
  /** The subscription goes on, but its list is now empty. If the grant comes back, a `presence` event fills it. */
  'presence-revoked': (notice: { requestId: RequestId }) => void;
  signal: (signal: Signal) => void;
}

export interface ClientEvents {
  subscribe: (
    request: { room: Room; requestId: RequestId; since?: Position; last?: number; presence?: boolean },
    ack: (answer: SubscribeAck | ErrorAck) => void,
  ) => void;
  unsubscribe: (
    request: { requestId: RequestId },
    ack: (answer: { code: 'success'; requestId: RequestId } | ErrorAck) => void,
  ) => void;
  signal: (
    request: { requestId: RequestId; data: unknown },
    ack?: (answer: { code: 'success'; requestId: RequestId } | ErrorAck) => void,
  ) => void;
  refresh: (request: { token?: string }, ack: (answer: { code: 'success' } | ErrorAck) => void) => void;
}
