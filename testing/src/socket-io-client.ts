import { io, type ManagerOptions, type Socket, type SocketOptions } from 'socket.io-client';

type Payload = Record<string, unknown>;

export interface SocketIoOptions extends Partial<ManagerOptions & SocketOptions> {
  token?: string;
}

export interface SocketIoClient {
  socket: Socket;
  hellos: Payload[];
  publishes: { requestId: string | number; room: Payload; data: unknown; position: string }[];
  checkpoints: { position: string }[];
  unsubscribed: { requestId: string | number; reason: string }[];
  /** Resolves to the ack, be it a success or an error. */
  subscribe(room: unknown, requestId: unknown, since?: string): Promise<Payload>;
  close(): void;
}

const TIMEOUT_MS = 20_000;

/**
 * Connects a stock Socket.IO client that records what it gets, and resolves after `hello`.
 * Rejects with the `connect_error` once the client itself has stopped trying.
 */
export async function connectSocketIo(
  url: string,
  { token, ...options }: SocketIoOptions = {},
): Promise<SocketIoClient> {
  const socket = io(url, { forceNew: true, ...(token !== undefined && { auth: { token } }), ...options });
  const record = <T>(event: string): T[] => {
    const payloads: T[] = [];
    socket.on(event, (payload: T) => payloads.push(payload));
    return payloads;
  };
  const client: SocketIoClient = {
    socket,
    hellos: record('hello'),
    publishes: record('publish'),
    checkpoints: record('checkpoint'),
    unsubscribed: record('unsubscribed'),
    subscribe: (room, requestId, since) =>
      socket.timeout(TIMEOUT_MS).emitWithAck('subscribe', { room, requestId, since }) as Promise<Payload>,
    close: () => void socket.disconnect(),
  };

  const failure = await new Promise<Error | undefined>((resolve) => {
    let cause: Error | undefined;
    const timer = setTimeout(() => settle(new Error(`No hello from ${url}`, { cause })), TIMEOUT_MS);
    const onError = (error: Error): void => {
      cause = error;
      if (!socket.active || !socket.io.reconnection()) settle(error);
    };
    const onDisconnect = (reason: string): void => {
      // A refused client closes its own transport just before it reports why.
      if (reason !== 'forced close') onError(new Error(reason));
    };
    function settle(error?: Error): void {
      clearTimeout(timer);
      socket.off('connect_error', onError).off('disconnect', onDisconnect);
      socket.io.off('close', onDisconnect);
      resolve(error);
    }
    socket.once('hello', () => settle());
    socket.on('connect_error', onError).on('disconnect', onDisconnect);
    socket.io.on('close', onDisconnect);
  });
  if (!failure) return client;
  client.close();
  throw failure;
}
