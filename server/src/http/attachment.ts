import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { Server as TlsServer } from 'node:tls';
import type { Warn } from '../platform/logger.ts';
import { waitAtMost } from '../platform/waiting.ts';
import { GOODBYE_MS } from './listener.ts';
import { localUrl } from './node-url.ts';
import { isUnder, readPathPrefix, removePrefix } from './path-prefix.ts';
import type { RequestRouter } from './request-router.ts';
import { logUnreadableRequests } from './unreadable-requests.ts';
import { asksForWebSocket, serveAsRequest, shareUpgrades } from './upgrade-offers.ts';

/** What a gateway that is attached at "/" takes. Under any other path it takes everything. */
const OWN_PATHS = /^\/(socket\.io\/|api\/v1\/|admin(\/|\?|$)|(ws\/?|trigger\/|healthz|readyz|metrics)(\?|$))/;
/** Those that came later. The host may have been serving them all along, so at "/" each must be asked for. */
const EXTRA_PATHS = ['/sse', '/client.js'] as const;

export type ExtraPath = (typeof EXTRA_PATHS)[number];

/**
 * The gateway's part of another program's server. It stands in front of the server's `emit`, so that listeners
 * see none of the gateway's traffic and all of their own, whether they were added before it or after.
 */
export class Attachment {
  readonly #path: string;
  readonly #upgraded = new Set<Duplex>();
  /** Set while it is attached. */
  #router: RequestRouter | undefined;
  #stopSharingUpgrades: (() => void) | undefined;

  constructor(
    private readonly server: Server,
    path: string,
    private readonly extraPaths: readonly string[] = [],
  ) {
    if (!Array.isArray(extraPaths) || !extraPaths.every((extra: ExtraPath) => EXTRA_PATHS.includes(extra)))
      throw new TypeError(`extraPaths must be a list, and may hold ${EXTRA_PATHS.join(' and ')}`);
    try {
      this.#path = readPathPrefix(path);
    } catch (cause) {
      throw new TypeError(`path ${(cause as Error).message}`, { cause });
    }
    if (typeof server?.setTimeout !== 'function') {
      throw new TypeError('attach takes a server of node:http or node:https, such as app.listen() returns');
    }
  }

  /** Empty while the server is not listening. */
  get url(): string {
    const bound = this.server.address();
    if (bound === null) return '';
    const place = typeof bound === 'string' ? { socket: bound } : { host: bound.address, port: bound.port };
    return localUrl(place, this.server instanceof TlsServer, this.#path);
  }

  open(router: RequestRouter, warn: Warn): void {
    const { server } = this;
    const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
    server.emit = (event: string, ...args: unknown[]): boolean =>
      (this.#router === router && this.#take(router, event, args)) || emit(event, ...args);
    this.#stopSharingUpgrades = shareUpgrades(server, (request) => this.#owns(request));
    logUnreadableRequests(
      server,
      "your server's option maxHeaderSize",
      (...line) => this.#router && warn(...line),
    );
    this.#router = router;
  }

  /** Leaves the server running. Goodbyes that are under way get a moment. */
  async close(): Promise<void> {
    this.#router = undefined;
    this.#stopSharingUpgrades?.();
    const goodbyes = Promise.allSettled([...this.#upgraded].map((socket) => once(socket, 'close')));
    await waitAtMost(GOODBYE_MS, goodbyes);
    for (const socket of this.#upgraded) socket.destroy();
  }

  #take(router: RequestRouter, event: string, args: unknown[]): boolean {
    if (event === 'upgrade') return this.#takeUpgrade(router, ...(args as [IncomingMessage, Duplex, Buffer]));
    if (event !== 'request' && event !== 'checkContinue') return false;
    const [request, response] = args as [IncomingMessage, ServerResponse];
    if (!this.#owns(request)) return false;
    removePrefix(request, this.#path);
    if (event === 'checkContinue') response.writeContinue();
    router.onRequest(request, response);
    return true;
  }

  #takeUpgrade(router: RequestRouter, request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
    if (!this.#owns(request)) return false;
    if (!asksForWebSocket(request)) {
      serveAsRequest(this.server, request, socket, head);
      return true;
    }
    removePrefix(request, this.#path);
    this.#upgraded.add(socket.once('close', () => this.#upgraded.delete(socket)));
    router.onUpgrade(request, socket, head);
    return true;
  }

  #owns(request: IncomingMessage): boolean {
    if (this.#path !== '') return isUnder(request, this.#path);
    const { url = '' } = request;
    return OWN_PATHS.test(url) || this.extraPaths.some((path) => url === path || url.startsWith(`${path}?`));
  }
}
