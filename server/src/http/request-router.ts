import { STATUS_CODES, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Addresses } from '../access/client-address.ts';
import { isOriginAllowed } from '../access/origins.ts';
import type { Handshakes } from '../connections/handshake.ts';
import type { ProtocolServer, RequestKind } from '../connections/protocol.ts';
import { UnavailableError } from '../platform/errors.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { HttpError, toHttpError, type OnRefusal } from './errors.ts';
import { prefixOf } from './path-prefix.ts';
import type { RateLimits } from './rate-limits.ts';
import type { Sessions } from './sessions.ts';

/** Sees what continues a session, and returns true if it takes that to another process. */
export interface SessionForwarding {
  takeRequest(session: string, request: IncomingMessage, response: ServerResponse): boolean;
  takeUpgrade(session: string, request: IncomingMessage, socket: Duplex, head: Buffer): boolean;
}

interface RouterParts {
  readonly protocols: readonly ProtocolServer[];
  /** Gets every request that is no protocol's. */
  readonly app: RequestListener;
  readonly onRefusal: OnRefusal;
  readonly handshakes: Handshakes;
  readonly rateLimits: RateLimits;
  readonly sessions: Sessions;
  readonly addresses: Addresses;
  readonly allowedOrigins: readonly string[];
  readonly forwarding: SessionForwarding | undefined;
  readonly logger: Logger;
}

/** Keeps a poll's answer from a foreign page's tags and frames where the request did not give that page away. */
const POLLING_HEADERS = new Map([
  ['X-Content-Type-Options', 'nosniff'],
  ['Cross-Origin-Resource-Policy', 'same-origin'],
  ['X-Frame-Options', 'DENY'],
]);

function destroy(this: Duplex): void {
  this.destroy();
}

function refuseRequest(response: ServerResponse, error: HttpError): void {
  if (response.headersSent) return void response.destroy();
  response.writeHead(error.status, { 'Content-Type': 'application/json', ...error.extra.headers });
  response.end(JSON.stringify(error.toBody()));
}

/** Answers on a socket that Node's HTTP server has let go of, and closes it. */
export function refuseUpgrade(socket: Duplex, error: HttpError): void {
  const body = JSON.stringify(error.toBody());
  const headers = {
    Connection: 'close',
    'Content-Type': 'application/json',
    'Content-Length': Buffer.byteLength(body),
    ...error.extra.headers,
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.on('error', destroy).once('finish', destroy);
  socket.end(`HTTP/1.1 ${error.status} ${STATUS_CODES[error.status]}\r\n${lines.join('')}\r\n${body}`);
}

/**
 * Sorts what arrives, once the path prefix is off its URL. No protocol passes through Express, so their checks are
 * made here.
 */
export class RequestRouter {
  readonly #warn: Warn;

  constructor(private readonly parts: RouterParts) {
    this.#warn = throttledWarn(parts.logger);
  }

  readonly onRequest = (request: IncomingMessage, response: ServerResponse): void => {
    const found = this.#find(request, false);
    if (!found) return this.parts.app(request, response);
    const [protocol, kind] = found;
    this.#request(protocol, kind, request, response).catch((cause: unknown) => {
      const error = this.#explain(cause);
      const retryAfter = error.extra.headers?.['Retry-After'];
      if (!protocol.putOff || retryAfter === undefined || response.headersSent)
        refuseRequest(response, error);
      else protocol.putOff(request, response, error.message, Number(retryAfter));
    });
  };

  readonly onUpgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    socket.on('error', destroy);
    this.#upgrade(request, socket, head).catch((cause: unknown) =>
      refuseUpgrade(socket, this.#explain(cause)),
    );
  };

  /** For a request that the node has no route for, whatever its path. */
  refuse(request: IncomingMessage, response: ServerResponse, error: HttpError): void {
    this.parts.onRefusal(request, error);
    refuseRequest(response, error);
  }

  #find(request: IncomingMessage, isUpgrade: boolean): [ProtocolServer, RequestKind] | undefined {
    for (const protocol of this.parts.protocols) {
      const kind = protocol.classify(request, isUpgrade);
      if (kind) return [protocol, kind];
    }
    return undefined;
  }

  async #request(
    protocol: ProtocolServer,
    kind: RequestKind,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    if (kind.name !== 'public') response.setHeaders(POLLING_HEADERS);
    if (kind.name === 'continuation' && this.parts.forwarding?.takeRequest(kind.session, request, response))
      return;
    if (kind.name !== 'public' || request.headers.origin !== undefined)
      await this.#check(protocol, request, kind);
    await protocol.request?.(request, response);
  }

  async #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    const [protocol, kind] = this.#find(request, true) ?? [];
    if (!protocol?.upgrade || !kind) {
      const paths = this.parts.protocols.flatMap((other) =>
        other.upgrade ? prefixOf(request) + other.path : [],
      );
      throw new HttpError(404, 'not-found', `WebSockets are served at ${paths.join(' and ')}`);
    }
    if (
      kind.name === 'continuation' &&
      this.parts.forwarding?.takeUpgrade(kind.session, request, socket, head)
    )
      return;
    await this.#check(protocol, request, kind);
    await protocol.upgrade(request, socket, head);
  }

  async #check(protocol: ProtocolServer, request: IncomingMessage, kind: RequestKind): Promise<void> {
    const { allowedOrigins, handshakes, sessions, addresses, rateLimits } = this.parts;
    if (kind.name === 'refused') throw new HttpError(400, 'bad-request', kind.reason);
    if (!isOriginAllowed(request, allowedOrigins)) {
      const { origin, host } = request.headers;
      const message =
        origin === undefined
          ? 'refused a tag, frame or link of another origin; a page must connect with a client, which sends Origin'
          : 'refused a page of another origin; if it is yours, add it to ROOMCAST_ALLOWED_ORIGINS';
      this.#warn({ origin, host }, message);
      throw new HttpError(403, 'origin-not-allowed', message);
    }
    if (
      kind.name === 'continuation' &&
      kind.session !== '' &&
      protocol.hasSession?.(kind.session) === false
    ) {
      // A proxy that took the handshake to the next node needs the same answer to take the session's polls there.
      const { refusal } = handshakes;
      if (refusal !== undefined) throw new UnavailableError(refusal);
    }
    if (kind.name !== 'handshake') return;
    const { refusal, isDraining } = handshakes;
    // An operator may open the dashboard on a full node. The handshake still refuses them as a client.
    if (refusal !== undefined && (isDraining || !sessions.findQuietly(request.headers)))
      throw new UnavailableError(refusal);
    addresses.noticeProxy(request);
    await rateLimits.checkHandshake(request);
  }

  #explain(cause: unknown): HttpError {
    const known = toHttpError(cause);
    if (known) return known;
    this.parts.logger.error({ err: cause }, 'a handshake failed');
    return new HttpError(500, 'internal', "the handshake failed; see the node's log");
  }
}
