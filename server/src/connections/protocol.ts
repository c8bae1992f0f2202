// What a protocol supplies. Each has a folder beside this file, and is listed in gateway/parts/realtime.ts.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Grants, JwtRefusal, Position, UnsubscribeReason } from '@roomcast/shared';
import type { ConnectionSummary } from '@roomcast/shared/api';
import type { FrameSink } from '../delivery/send-queue.ts';
import type { PublishFormat } from '../delivery/publish.ts';

export type Protocol = ConnectionSummary['protocol'];

export type CloseReason =
  | 'client-left'
  | 'shutdown'
  | 'disconnected'
  | 'denied'
  | 'jwt-expired'
  | 'jwt-refused'
  | 'unavailable'
  | 'slow'
  | 'silent'
  | 'rate-limited'
  /** A stream of server-sent events asked for a room that it can't have. */
  | 'refused'
  | UnsubscribeReason;

/** How one protocol spells what the server says. A request id is given as JSON. */
export interface Dialect extends PublishFormat {
  readonly protocol: Protocol;
  greeting(grants: Grants): string;
  /** The last message before a close, if the protocol has one for that reason. */
  closing?(reason: CloseReason): string | undefined;
  jwtRefused?(refusal: JwtRefusal): string;
  /** Absent if the protocol has no positions. */
  checkpoint?(position: Position): string;
  /** Absent if the protocol has no words for these. Its clients learn of a loss by being closed. */
  readonly notices?: {
    unsubscribed(requestId: string, reason: UnsubscribeReason): string;
  };
}

/** The socket of one connection. */
export interface Wire extends FrameSink {
  readonly dialect: Dialect;
  readonly transport: ConnectionSummary['transport'];
  /** Closes after what was written, in a way that makes the client reconnect. */
  close(reason: CloseReason): void;
  /** Frees the socket at once. */
  destroy(): void;
  /**
   * Pings the client behind all that has been written, and calls back at the answer to that very ping. Wait for it
   * before the next. Absent if the protocol's clients can't answer.
   */
  ping?(onAnswer: () => void): void;
  join?(room: string): void;
  leave?(room: string): void;
  /** For a protocol that has no heartbeat of its own. Called now and then; false if the client has gone silent. */
  keepAlive?(now: number, interval: number): boolean;
}

/** What a request to a protocol's path is. It decides which checks the request must pass before it is served. */
export type RequestKind =
  /** Opens a connection. */
  | { readonly name: 'handshake' }
  /** Belongs to one that is open, or asks about the way to one. */
  | { readonly name: 'continuation'; readonly session: string }
  /** A file that any page's tag may load. */
  | { readonly name: 'public' }
  | { readonly name: 'refused'; readonly reason: string };

/** Takes the requests of one protocol, once they have passed the checks of origin, load and rate. */
export interface ProtocolServer {
  /** As an error names it to someone who tried another. */
  readonly path: string;
  /** Undefined if the request is not this protocol's. */
  classify(request: IncomingMessage, isUpgrade: boolean): RequestKind | undefined;
  /** Whether the session of a continuation is open on this node. */
  hasSession?(session: string): boolean;
  /** Either may reject with an UnavailableError, which tells the client to try again. */
  request?(request: IncomingMessage, response: ServerResponse): void | Promise<void>;
  upgrade?(request: IncomingMessage, socket: Duplex, head: Buffer): void | Promise<void>;
  /** Says "try again in so many seconds" to a request, for a protocol whose clients would give up on a 503 or a 429. */
  putOff?(request: IncomingMessage, response: ServerResponse, reason: string, seconds: number): void;
  /** Closes what is left once the connections are closed: clients that were never admitted, and operators. */
  close?(): void;
}
