import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { Server as TlsServer } from 'node:tls';
import { waitAtMost } from '../platform/waiting.ts';
import { GOODBYE_MS, localUrl } from './listener.ts';
import { isUnder, readPathPrefix, removePrefix } from './path-prefix.ts';
import type { RequestRouter } from './request-router.ts';

/** What a gateway that is attached at "/" takes. Under any other path it takes everything. */
const OWN_PATHS = /^\/(socket\.io\/|api\/v1\/|admin(\/|\?|$)|(ws\/?|trigger\/|healthz|readyz|metrics)(\?|$))/;

/** A request's line and headers, as they came. */
export function requestHead({ method, url, httpVersion, rawHeaders }: IncomingMessage): Buffer {
  const fields = rawHeaders.map((part, index) => part + (index % 2 === 0 ? ': ' : '\r\n')).join('');
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${fields}\r\n`, 'latin1');
}

/** Two gateways on one server add the listener below twice. */
const declined = new WeakSet<Duplex>();

/**
 * Node hands over upgrades only while something listens for them, and otherwise serves them as plain requests,
 * which the "h2c" offers of curl and Java rely on. This listener keeps that so for the server's own paths.
 */
function declineUpgrade(this: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  if (declined.has(socket) || this.listeners('upgrade').some((other) => other !== declineUpgrade)) return;
  declined.add(socket);
  const parser = createServer((again, response) => {
    response.shouldKeepAlive = false;
    this.emit('request', again, response);
  });
  parser.timeout = this.timeout || this.requestTimeout;
  socket.unshift(Buffer.concat([requestHead(request), head]));
  parser.emit('connection', socket);
}

/**
 * The gateway's part of another program's server. It stands in front of the server's `emit`, so that listeners
 * see none of the gateway's traffic and all of their own, whether they were added before it or after.
 */
export class Attachment {
  readonly #path: string;
  readonly #upgraded = new Set<Duplex>();
  /** Set while it is attached. */
  #router: RequestRouter | undefined;

  constructor(
    private readonly server: Server,
    path: string,
  ) {
    try {
      this.#path = readPathPrefix(path);
    } catch (cause) {
      throw new TypeError(`path ${(cause as Error).message}`, { cause });
    }
    if (typeof server?.setTimeout !== 'function') {
      throw new TypeError('attach takes a server of node:http or node:https, such as app.listen() returns');
    }
  }

  /** Empty while the server is not listening on a port. */
  get url(): string {
    const bound = this.server.address();
    if (bound === null || typeof bound === 'string') return '';
    return localUrl(bound.address, bound.port, this.server instanceof TlsServer) + this.#path;
  }

  open(router: RequestRouter): void {
    const { server } = this;
    const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
    server.emit = (event: string, ...args: unknown[]): boolean =>
      (this.#router === router && this.#take(router, event, args)) || emit(event, ...args);
    server.on('upgrade', declineUpgrade);
    this.#router = router;
  }

  /** Leaves the server running. Goodbyes that are under way get a moment. */
  async close(): Promise<void> {
    this.#router = undefined;
    this.server.off('upgrade', declineUpgrade);
    const goodbyes = Promise.allSettled([...this.#upgraded].map((socket) => once(socket, 'close')));
    await waitAtMost(GOODBYE_MS, goodbyes);
    for (const socket of this.#upgraded) socket.destroy();
  }

  #take(router: RequestRouter, event: string, args: unknown[]): boolean {
    if (event === 'upgrade') return this.#takeUpgrade(router, ...(args as [IncomingMessage, Duplex, Buffer]));
    if (event !== 'request' && event !== 'checkContinue') return false;
    const [request, response] = args as [IncomingMessage, ServerResponse];
    if (!this.#claim(request)) return false;
    if (event === 'checkContinue') response.writeContinue();
    router.onRequest(request, response);
    return true;
  }

  #takeUpgrade(router: RequestRouter, request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
    if (request.headers.upgrade?.toLowerCase() !== 'websocket' || !this.#claim(request)) return false;
    this.#upgraded.add(socket.once('close', () => this.#upgraded.delete(socket)));
    router.onUpgrade(request, socket, head);
    return true;
  }

  /** If the request is the gateway's, takes the path off its URL. */
  #claim(request: IncomingMessage): boolean {
    if (!this.#owns(request)) return false;
    removePrefix(request, this.#path);
    return true;
  }

  #owns(request: IncomingMessage): boolean {
    return this.#path === '' ? OWN_PATHS.test(request.url ?? '') : isUnder(request, this.#path);
  }
}
