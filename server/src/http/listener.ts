import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { Server as TlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { SettingsError } from '../platform/errors.ts';
import type { Warn } from '../platform/logger.ts';
import { readCertificate, type TlsOptions } from './certificate.ts';
import { HttpError } from './errors.ts';
import { urlOf, type Place } from './node-url.ts';
import { isUnder, removePrefix } from './path-prefix.ts';
import { refuseUpgrade, type RequestRouter } from './request-router.ts';
import { logUnreadableRequests } from './unreadable-requests.ts';
import { WebSocketOnlyMessage } from './upgrade-offers.ts';

/** Room for a storm of reconnects; the kernel lowers it to its own limit. */
const BACKLOG = 8192;
/** Longer than the 60 s of common proxies, which would otherwise reuse a connection as it closes. */
const KEEP_ALIVE_MS = 65_000;
export const GOODBYE_MS = 1000;
/** For a request to arrive whole, and for an answer that makes no progress. */
const REQUEST_MS = 300_000;
/** Further ones are ignored. Each takes far more memory than its text, and Node's default is 2,000. */
const MAX_HEADERS = 200;
/** What a socket with unfinished headers holds besides them. It is given twice the sum, of the memory for clients. */
const BYTES_PER_SOCKET = 16 * 1024;
const LEAST_WAITING_SOCKETS = 1024;

const PORT_ADVICE: Record<string, string> = {
  EADDRINUSE: 'another program uses that port; stop it or change ROOMCAST_PORT',
  EACCES: 'this user may not use that port; set ROOMCAST_PORT above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; change ROOMCAST_HOST',
  ENOTFOUND: 'no such host is known; change ROOMCAST_HOST',
};
const SOCKET_ADVICE: Record<string, string> = {
  EADDRINUSE: 'another program uses that socket; stop it or change ROOMCAST_SOCKET',
  EACCES: 'this user may not write in that folder; change ROOMCAST_SOCKET',
};

interface ListenerOptions extends TlsOptions, Place {
  readonly pathPrefix?: string | undefined;
  readonly maxHeaderBytes: number;
  readonly handshakeTimeout: number;
  readonly pingInterval: number;
}

/**
 * Only a missing right is the fault of a setting for sure. At boot a port may still be held, and an address or a name
 * not yet be there, so those must end in the exit code that a service manager retries.
 */
function listenError({ code = '', message }: NodeJS.ErrnoException, { host, port, socket }: Place): Error {
  const advice = (socket === undefined ? PORT_ADVICE : SOCKET_ADVICE)[code] ?? message;
  const problem = `can't listen on ${socket ?? `${host}:${port}`}: ${advice}`;
  return code === 'EACCES' ? new SettingsError([problem]) : new Error(problem);
}

function createBoundedServer(options: ListenerOptions): Server {
  const { handshakeTimeout, pingInterval } = options;
  const bounds = {
    IncomingMessage: WebSocketOnlyMessage as typeof IncomingMessage,
    maxHeaderSize: options.maxHeaderBytes,
    keepAliveTimeout: KEEP_ALIVE_MS,
    headersTimeout: handshakeTimeout,
    requestTimeout: Math.max(REQUEST_MS, handshakeTimeout),
    connectionsCheckingInterval: Math.ceil(handshakeTimeout / 4),
  };
  const certificate = readCertificate(options);
  const server = certificate
    ? new TlsServer({ ...bounds, ...certificate, handshakeTimeout })
    : createServer(bounds);
  // A long poll is idle until the next ping. An upgrade takes this timeout off.
  server.timeout = Math.max(bounds.requestTimeout, pingInterval + GOODBYE_MS);
  server.maxHeadersCount = MAX_HEADERS;
  return server;
}

/** Bounds the sockets that wait for a request's headers. The oldest goes, so that a crowd of them locks nobody out. */
function limitWaitingSockets(server: Server, limit: number): void {
  const waiting = new Set<Socket>();
  function forget(this: Socket): void {
    waiting.delete(this);
  }
  function add(socket: Socket): void {
    if (socket.destroyed || waiting.add(socket).size <= limit) return;
    const [oldest] = waiting;
    waiting.delete(oldest!.destroy());
  }
  server.on(server instanceof TlsServer ? 'secureConnection' : 'connection', (socket: Socket) =>
    add(socket.on('close', forget)),
  );
  server.on('upgrade', ({ socket }: IncomingMessage) => waiting.delete(socket.off('close', forget)));
  server.on('request', ({ socket }: IncomingMessage, response: ServerResponse) => {
    waiting.delete(socket);
    response.on('finish', () => add(socket));
  });
}

function serveUnder(prefix: string, server: Server, router: RequestRouter): void {
  const outside = new HttpError(
    404,
    'not-found',
    `this node serves under ${prefix}/ (ROOMCAST_PATH_PREFIX); add that to the URL, and have any proxy leave it on the path`,
  );
  server.on('request', (request: IncomingMessage, response: ServerResponse) => {
    if (!isUnder(request, prefix)) return router.refuse(request, response, outside);
    removePrefix(request, prefix);
    router.onRequest(request, response);
  });
  server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    if (!isUnder(request, prefix)) return refuseUpgrade(socket, outside);
    removePrefix(request, prefix);
    router.onUpgrade(request, socket, head);
  });
}

/** The node's own port or unix socket. */
export class Listener {
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();

  constructor(
    private readonly options: ListenerOptions,
    maxClientBytes: number,
  ) {
    const sockets = this.#sockets;
    function forget(this: Socket): void {
      sockets.delete(this);
    }
    this.#server = createBoundedServer(options);
    this.#server.on('connection', (socket) => sockets.add(socket.on('close', forget)));
    limitWaitingSockets(
      this.#server,
      Math.max(LEAST_WAITING_SOCKETS, maxClientBytes / (2 * (BYTES_PER_SOCKET + options.maxHeaderBytes))),
    );
  }

  /** Resolves to the URL. */
  async listen(router: RequestRouter, warn: Warn): Promise<string> {
    const server = this.#server;
    const { host, port, socket, pathPrefix = '' } = this.options;
    serveUnder(pathPrefix, server, router);
    logUnreadableRequests(server, 'ROOMCAST_MAX_HEADER_BYTES', warn);
    // A proxy runs as another user. The socket is as open as a loopback port, and its folder can narrow that.
    const place =
      socket === undefined ? { host, port } : { path: socket, readableAll: true, writableAll: true };
    try {
      await once(server.listen({ ...place, backlog: BACKLOG }), 'listening');
    } catch (error) {
      throw listenError(error as NodeJS.ErrnoException, this.options);
    }
    const bound = socket === undefined ? { host, port: (server.address() as AddressInfo).port } : { socket };
    return urlOf(bound, server instanceof TlsServer, pathPrefix);
  }

  /** New connections get what the files hold now. If that is unusable it throws, and nothing changes. */
  reloadCertificate(): void {
    const certificate = readCertificate(this.options);
    if (certificate) (this.#server as TlsServer).setSecureContext(certificate);
  }

  /** Gives answers and goodbyes that are under way a moment, then cuts what is left. */
  async close(): Promise<void> {
    if (!this.#server.listening) return;
    const timer = setTimeout(() => this.#sockets.forEach((socket) => socket.destroy()), GOODBYE_MS);
    await once(this.#server.close(), 'close');
    clearTimeout(timer);
  }
}
