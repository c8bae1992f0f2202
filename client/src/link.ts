import type { ClientEvents, ServerEvents } from '@roomcast/shared';
import { Manager, type Socket } from 'socket.io-client';
import { readToken } from './callbacks.ts';
import { RoomcastError } from './errors.ts';
import type { ClientOptions } from './types.ts';

const URL_PARTS = /^((?:https?|wss?):\/\/[^/?#]+)?(\/[^?#]*)?$/i;

/**
 * One attempt to connect, and the connection if it succeeds. Each has a socket and timers of its own, so nothing
 * that was buffered, awaited or scheduled for one connection can reach the next.
 */
export class Link {
  readonly socket: Socket<ServerEvents, ClientEvents>;
  /** The gateway closes a connection that sends a larger frame. */
  maxFrameBytes = Infinity;
  hasToken = false;
  private readonly options: ClientOptions;
  private readonly timers = new Set<ReturnType<typeof setTimeout>>();
  private closed = false;

  constructor(options: ClientOptions) {
    const parts = URL_PARTS.exec(options.url ?? '');
    if (!parts) throw new TypeError('url must look like "https://host", "https://host/path" or "/path"');
    const [, origin, prefix = ''] = parts;
    this.options = options;
    this.socket = new Manager(origin, {
      path: `${prefix.replace(/\/$/, '')}/socket.io`,
      // WebSocket goes first because it needs no sticky routing.
      transports: ['websocket', 'polling'],
      tryAllTransports: true,
      withCredentials: true,
      ...options.socketOptions,
      autoConnect: false,
      // Socket.IO starts its backoff afresh once the transport opens, which would hammer an API that is down.
      reconnection: false,
    })
      .timeout(false)
      .socket('/');
  }

  open(clientId: string, onFailure: (error: RoomcastError) => void): void {
    const { socket } = this;
    const unavailable = (reason: string): void =>
      onFailure(new RoomcastError('unavailable', `No connection to the gateway: ${reason}`));

    socket.on('connect_error', ({ message }) => {
      if (message === 'not-authenticated')
        onFailure(new RoomcastError(message, 'The API denied this client'));
      else unavailable(message);
    });
    // Socket.IO reports a close ahead of the packets that came with it, and one of those may be the denial.
    socket.on('disconnect', (reason) => this.after(0, () => unavailable(reason)));

    this.withToken((token) => {
      this.hasToken = token !== undefined;
      socket.auth = { client_id: clientId, token };
      socket.once(
        'hello',
        this.deadline(() => unavailable('it did not answer in time')),
      );
      socket.connect();
      socket.io.engine.once('handshake', ({ maxPayload }) => (this.maxFrameBytes = maxPayload));
    }, onFailure);
  }

  /** Calls one of the two functions, once, unless the link closes first. */
  withToken(use: (token: string | undefined) => void, onFailure: (error: RoomcastError) => void): void {
    let late = false;
    const cancel = this.deadline(() => {
      late = true;
      onFailure(new RoomcastError('token-failed', 'The token callback did not answer in time'));
    });
    readToken(this.options.token)
      .finally(cancel)
      .then(
        (token) => late || this.closed || use(token),
        (error: RoomcastError) => late || this.closed || onFailure(error),
      );
  }

  /** Runs `action` after the pause that is due after so many failures in a row, unless the link closes first. */
  retry(failures: number, action: () => void): void {
    const { min = 1000, max = 15_000 } = this.options.retryDelay ?? {};
    this.after(Math.min(max, min * 2 ** Math.min(failures, 30)) * (1 - Math.random() / 2), action);
  }

  close(): void {
    this.closed = true;
    this.timers.forEach((timer) => clearTimeout(timer));
    this.socket.off().disconnect();
  }

  private deadline(action: () => void): () => void {
    return this.after(this.options.timeout ?? 30_000, action);
  }

  private after(milliseconds: number, action: () => void): () => void {
    const cancel = (): void => {
      clearTimeout(timer);
      this.timers.delete(timer);
    };
    const timer = setTimeout(() => {
      cancel();
      action();
    }, milliseconds);
    this.timers.add(timer);
    if (this.closed) cancel();
    return cancel;
  }
}
