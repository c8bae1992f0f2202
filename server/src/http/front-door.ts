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
const CLIENT_SCRIPT = /^\/socket\.io\/socket\.io(\.esm|\.msgpack)?(\.min)?\.js(\.map)?(?=\?|$)/;
const PLAIN_PATH = /^\/ws\/?(\?|$)/;

/** Keeps a poll's answer from a foreign page's tags and frames where the request did not give that page away. */
const POLLING_HEADERS = new Map([
  ['X-Content-Type-Options', 'nosniff'],
  ['Cross-Origin-Resource-Policy', 'same-origin'],
  ['X-Frame-Options', 'DENY'],
]);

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

/** Parses as Engine.IO does, so that no spelling means one thing here and another there. */
function queryOf(url: string): URLSearchParams {
  return new URL(url, 'http://host').searchParams;
}

/** Engine.IO takes the last of repeated parameters, and an empty id for none. */
function sessionOf(query: URLSearchParams): string {
  return query.getAll('sid').at(-1) ?? '';
}

/** With any `j`, even an empty one, Engine.IO answers with a script that hands the session to whichever page loads it. */
function refuseJsonp(query: URLSearchParams): void {
  if (!query.has('j')) return;
  throw new HttpError(
    400,
    'bad-request',
    'JSONP is not served, since any page could read it; drop the parameter "j"',
  );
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
    this.#request(request, response).catch((cause: unknown) => {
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

  async #request(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { url = '' } = request;
    const script = CLIENT_SCRIPT.exec(url)?.[0];
    if (script) {
      // Any page's tag may load it. A name that Socket.IO lacks goes on to Engine.IO, which opens nothing without a query.
      request.url = script;
      if (request.headers.origin !== undefined) await this.#check(request, false);
    } else {
      response.setHeaders(POLLING_HEADERS);
      const query = queryOf(url);
      refuseJsonp(query);
      const session = sessionOf(query);
      if (session && this.detour?.takeRequest(session, request, response)) return;
      await this.#check(request, request.method === 'GET' && !session);
    }
    this.to.socketIo.request(request, response);
  }

  async #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    const { url = '' } = request;
    if (url.startsWith(SOCKET_IO_PATH)) {
      const query = queryOf(url);
      refuseJsonp(query);
      const session = sessionOf(query);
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
      const { origin, host } = request.headers;
      const message =
        origin === undefined
          ? 'refused a tag, frame or link of another origin; a page must connect with a client, which sends Origin'
          : 'refused a page of another origin; if it is yours, add it to ROOMCAST_ALLOWED_ORIGINS';
      this.#warn({ origin, host }, message);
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
