import type { Grants, Position, UnsubscribeReason } from '@roomcast/shared';
import type { Batch } from './delivery/batch.ts';

export type Protocol = 'socket.io' | 'ws';

export type CloseReason =
  | 'client-left'
  | 'shutdown'
  | 'disconnected'
  | 'denied'
  | 'unavailable'
  | 'slow'
  | 'silent'
  | 'rate-limited'
  | UnsubscribeReason;

/** How one protocol spells what the server says. A request id is given as JSON. */
export interface Dialect {
  readonly protocol: Protocol;
  greeting(grants: Grants): string;
  /** A publish is its head, which names the subscription, then its body, which all subscribers share. */
  publishHead(requestId: string, room: string): string;
  publishBody(data: string, position: Position): string;
  /** Absent if the protocol has no words for these. Its clients learn of a loss by being closed. */
  readonly notices?: {
    checkpoint(position: Position): string;
    unsubscribed(requestId: string, reason: UnsubscribeReason): string;
  };
}

/** The socket of one connection. */
export interface Wire {
  readonly dialect: Dialect;
  readonly transport: 'websocket' | 'polling';
  /** Calls `done` once the batch has left this process. It may never do so if the socket closes. */
  write(batch: Batch, done: () => void): void;
  /** Closes after what was written, in a way that makes the client reconnect. */
  close(reason: CloseReason): void;
  /** Frees the socket at once. */
  destroy(): void;
  join?(room: string): void;
  leave?(room: string): void;
  /** For a protocol that has no heartbeat of its own. Called now and then; false if the client has gone silent. */
  keepAlive?(now: number, interval: number): boolean;
}
