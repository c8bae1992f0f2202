import { STATUS_CODES, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Greeter } from '../connections/greeter.ts';
import type { PlainServer } from '../connections/plain/server.ts';
import type { SocketIoServer } from '../connections/socket-io/server.ts';
import { throttledWarn, type Logger, type Warn } from '../logger.ts';
import type { Settings } from '../settings/index.ts';
import { HttpError, unavailable } from './errors.ts';
import { isOriginAllowed } from './origin.ts';

/** Throws an HttpError to refuse a new connection, before the API is asked. */
export type HandshakeCheck = (request: IncomingMessage) => void | Promise<void>;

/** Sees what continues a Socket.IO session, and returns true if it takes that to another process. */
export interface Detour {
  takeRequest(session: string, request: IncomingMessage, response: ServerResponse): boolean;
  takeUpgrade(session: string, request: IncomingMessage, socket: Duplex, head: Buffer): boolean;
}

interface Destinations {
  readonly app: RequestListener;
  readonly socketIo: SocketIoServer;
  readonly plain: PlainServer;
  readonly greeter: Greeter;
}

const SOCKET_IO_PATH = '/socket.io/';
const CLIENT_SCRIPT = /^\/socket\.io\/socket\.io(\.esm|\.msgpack)?(\.min)?\.js(\.map)?$/;
const PLAIN_PATH = /^\/ws\/?(\?|$)/;

function destroy(this: Duplex): void {
  this.destroy();
}

function refuseUpgrade(socket: Duplex, error: HttpError): void {
  const body = JSON.stringify(error.toBody());
  const headers = {
    Connection: 'close',
    'Content-Type': 'application/json',
    'Content-Length': Buffer.byteLength(body),
    ...error.extra.headers,
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.once('finish', destroy);
  socket.end(`HTTP/1.1 ${error.status} ${STATUS_CODES[error.status]}\r\n${lines.join('')}\r\n${body}`);
}

/** Engine.IO takes the last of repeated parameters, and an empty id for none. */
function sessionOf(url: string): string {
  return url.includes('sid=') ? (new URL(url, 'http://host').searchParams.getAll('sid').at(-1) ?? '') : '';
}

/** Sorts what arrives on the port. Neither protocol passes through Express, so their checks are made here. */
export class FrontDoor {
  readonly handshakeChecks: HandshakeCheck[] = [];
  detour: Detour | undefined;
  /** An operator may open the dashboard on a full node. The greeter still refuses them as a client. */
  isOperator: (request: IncomingMessage) => boolean = () => false;
  readonly #warn: Warn;

  constructor(
    private readonly to: Destinations,
    private readonly settings: Pick<Settings, 'allowedOrigins'>,
    private readonly logger: Logger,
  ) {
    this.#warn = throttledWarn(logger);
  }

  readonly onRequest = (request: IncomingMessage, response: ServerResponse): void => {
    const { url = '' } = request;
    if (!url.startsWith(SOCKET_IO_PATH)) return this.to.app(request, response);
    const session = sessionOf(url);
    if (session && this.detour?.takeRequest(session, request, response)) return;
    const isHandshake = request.method === 'GET' && !CLIENT_SCRIPT.test(url) && !session;
    this.#check(request, isHandshake)
      .then(() => this.to.socketIo.request(request, response))
      .catch((cause: unknown) => {
        const error = this.#explain(cause);
        if (response.headersSent) return void response.destroy();
        response.writeHead(error.status, { 'Content-Type': 'application/json', ...error.extra.headers });
        response.end(JSON.stringify(error.toBody()));
      });
  };

  readonly onUpgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    socket.on('error', destroy);
    this.#upgrade(request, socket, head).catch((cause: unknown) =>
      refuseUpgrade(socket, this.#explain(cause)),
    );
  };

  async #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    const { url = '' } = request;
    if (url.startsWith(SOCKET_IO_PATH)) {
      const session = sessionOf(url);
      if (session && this.detour?.takeUpgrade(session, request, socket, head)) return;
      await this.#check(request, !session);
      this.to.socketIo.upgrade(request, socket, head);
    } else if (PLAIN_PATH.test(url)) {
      await this.#check(request, true);
      const advice = await this.to.plain.upgrade(request, socket, head);
      if (advice !== undefined) throw unavailable(advice);
    } else {
      throw new HttpError(404, 'not-found', 'WebSockets are served at /ws/ and /socket.io/');
    }
  }

  async #check(request: IncomingMessage, isHandshake: boolean): Promise<void> {
    if (!isOriginAllowed(request, this.settings.allowedOrigins)) {
      const message = 'refused a page of another origin; if it is yours, add it to ROOMCAST_ALLOWED_ORIGINS';
      this.#warn({ origin: request.headers.origin, host: request.headers.host }, message);
      throw new HttpError(403, 'origin-not-allowed', message);
    }
    if (!isHandshake) return;
    const { overload, isDraining } = this.to.greeter;
    if (overload !== undefined && (isDraining || !this.isOperator(request))) throw unavailable(overload);
    for (const check of this.handshakeChecks) await check(request);
  }

  #explain(cause: unknown): HttpError {
    if (cause instanceof HttpError) return cause;
    this.logger.error({ err: cause }, 'a handshake failed');
    return new HttpError(500, 'internal', "the handshake failed; see the node's log");
  }
}
