/** The JSON of a bootstrap reply. A whole number that a double would round, such as a 64-bit id, is a bigint. */
export interface BootstrapReply {
  allowed_rooms?: Record<string, unknown>[];
  [key: string]: unknown;
}

/**
 * Calls the API as one client. `path` is relative to the API's URL. It follows no redirect.
 *
 * @example
 * await connection.fetch('user/notify_online/', { method: 'POST' });
 */
export type ApiFetch = (
  path: string,
  init?: Pick<RequestInit, 'method' | 'headers' | 'body'>,
) => Promise<Response>;

/** An admitted client. Every hook gets the same object for it, so it can be the key of a WeakMap. */
export interface HookConnection {
  /** Unique in the cluster. */
  readonly id: string;
  readonly userId: string | undefined;
  readonly protocol: 'socket.io' | 'ws' | 'sse';
  readonly address: string;
  /** The latest reply about this client. */
  readonly bootstrap: BootstrapReply;
  readonly fetch: ApiFetch;
}

/** A client that wants to connect, or whose grants are being checked again. */
export interface AuthenticateRequest {
  /** The headers that the bootstrap call would have, by lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  /** The client's token, without the scheme. */
  readonly token: string | undefined;
  readonly address: string;
  readonly fetch: ApiFetch;
  /** Makes the usual bootstrap call. Gives null if the API denies, and throws if it is unavailable. */
  readonly askApi: () => Promise<BootstrapReply | null>;
}

/**
 * Your own code, run inside the gateway. A hook that throws or hangs is logged and harms no connection.
 *
 * @example
 * const hooks: Hooks = {
 *   onConnect: (connection) => connection.fetch('user/notify_online/', { method: 'POST' }),
 * };
 */
export interface Hooks {
  /** Replaces the bootstrap call. A reply admits, null denies, and an error makes the client try again. */
  authenticate?: (request: AuthenticateRequest) => BootstrapReply | null | Promise<BootstrapReply | null>;
  onConnect?: (connection: HookConnection) => unknown;
  /** On a `/ws/` client's `ping` or a Socket.IO heartbeat, at most once a second for each connection. */
  onPing?: (connection: HookConnection) => unknown;
  /** Runs after the connection's other hooks have ended. `reason` is a code, such as `client-left`. */
  onDisconnect?: (connection: HookConnection, reason: string) => unknown;
}
