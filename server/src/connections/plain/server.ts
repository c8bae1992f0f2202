import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { RateLimitedError, UnavailableError } from '../../platform/errors.ts';
import { throttledWarn, type Logger } from '../../platform/logger.ts';
import type { Connection } from '../connection.ts';
import type { Handshakes } from '../handshake.ts';
import type { ProtocolServer, RequestKind } from '../protocol.ts';
import { BoundedWebSocketServer, frameTooLarge, isFrameTooLarge } from '../websocket/bounded-server.ts';
import { answerFrame, roomsOfFrame, textOfBinary, type AnswerContext } from './answers.ts';
import { PlainWire } from './wire.ts';

interface PlainOptions {
  readonly maxFrameBytes: number;
  readonly maxJsonDepth: number;
  readonly handshakeTimeout: number;
}

interface PlainParts extends Pick<AnswerContext, 'connections' | 'delivery'> {
  readonly handshakes: Handshakes;
  readonly logger: Logger;
}

const NORMAL = 1000;
const PATH = /^\/ws\/?(\?|$)/;

/** high-templar's protocol, at `/ws/`. The API is asked before the upgrade, so that "try again" can be a 503. */
export class PlainServer implements ProtocolServer {
  readonly path = '/ws/';
  readonly #server: BoundedWebSocketServer;
  readonly #context: AnswerContext;
  /** The API's cookies, for the answer to an upgrade. */
  readonly #setCookie = new WeakMap<IncomingMessage, string[]>();
  /** `ws` closes the socket after an error, and the close is what matters. */
  readonly #onError: (error: Error) => void;

  constructor(
    private readonly parts: PlainParts,
    private readonly options: PlainOptions,
  ) {
    const { maxFrameBytes: maxPayload, maxJsonDepth } = options;
    const warn = throttledWarn(parts.logger);
    this.#server = new BoundedWebSocketServer({ noServer: true, clientTracking: false, maxPayload });
    this.#server.on('headers', (headers, request) => {
      for (const line of this.#setCookie.get(request) ?? []) headers.push(`Set-Cookie: ${line}`);
    });
    this.#context = { ...parts, maxJsonDepth, startedAt: new Date(), warn };
    this.#onError = (error) => isFrameTooLarge(error) && warn({}, frameTooLarge(maxPayload));
  }

  classify({ url = '' }: IncomingMessage, isUpgrade: boolean): RequestKind | undefined {
    return isUpgrade && PATH.test(url) ? { name: 'handshake' } : undefined;
  }

  async upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    const { handshakes, connections } = this.parts;
    const deadline = setTimeout(() => socket.destroy(), this.options.handshakeTimeout);
    if (socket.destroyed) return;
    const account = handshakes.openAccount(request);
    socket.on('close', handshakes.closeAccount.bind(handshakes, account));
    const client = await handshakes.admit(
      handshakes.identify(request),
      account,
      undefined,
      () => socket.readable && socket.writable,
    );
    clearTimeout(deadline);
    if (client.outcome === 'unavailable') {
      const { advice, retryAfter } = client;
      throw retryAfter ? new RateLimitedError(advice, retryAfter) : new UnavailableError(advice);
    }
    if (client.outcome === 'admitted' && client.setCookie) this.#setCookie.set(request, client.setCookie);
    this.#server.handleUpgrade(request, socket, head, (ws) => {
      ws.on('error', this.#onError);
      if (client.outcome === 'denied') {
        ws.send('{"is_authorized":false}');
        return ws.close(NORMAL, client.jwt?.code);
      }
      const wire = new PlainWire(ws, socket);
      listen(ws, socket, wire, connections.open(wire, client), this.#context);
    });
  }
}

/** A function of its own, so that the listeners keep neither the handshake nor the bootstrap reply alive. */
function listen(
  ws: WebSocket,
  socket: Duplex,
  wire: PlainWire,
  connection: Connection,
  context: AnswerContext,
): void {
  const leave = (): void => connection.close('client-left');
  // The client is gone from its close frame on. `close` comes only once the socket has ended both ways.
  ws.on('closing', leave).on('close', leave);
  socket.on('end', leave);
  ws.on('pong', () => (wire.hasAnswered = true));
  ws.on('message', (data: Buffer, isBinary) => {
    wire.hasAnswered = true;
    const text = isBinary ? textOfBinary(data) : data.toString();
    connection.receive(
      data.length,
      (isWithinRate) => connection.send(answerFrame(connection, text, isWithinRate, context)),
      () => roomsOfFrame(text, context),
    );
  });
}
