import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { throttledWarn, type Warn } from '../../logger.ts';
import { BoundedWebSocketServer, frameTooLarge, isFrameTooLarge } from '../bounded-websocket.ts';
import { Connection } from '../connection.ts';
import type { Greeter, Welcome } from '../greeter.ts';
import type { Hub } from '../hub.ts';
import { answerFrame } from './answers.ts';
import { PlainWire } from './wire.ts';

const NORMAL = 1000;

/** high-templar's protocol, at `/ws/`. The API is asked before the upgrade, so that "try again" can be a 503. */
export class PlainServer {
  readonly #server: BoundedWebSocketServer;
  readonly #warn: Warn;
  /** `ws` closes the socket after an error, and the close is what matters. */
  readonly #onError: (error: Error) => void;

  constructor(
    private readonly hub: Hub,
    private readonly greeter: Greeter,
  ) {
    const maxPayload = hub.settings.maxFrameBytes;
    this.#server = new BoundedWebSocketServer({ noServer: true, clientTracking: false, maxPayload });
    this.#warn = throttledWarn(hub.logger);
    this.#onError = (error) => isFrameTooLarge(error) && this.#warn({}, frameTooLarge(maxPayload));
  }

  /** Resolves to the reason if the client must try again; the caller then answers instead of the upgrade. */
  async upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<string | undefined> {
    const deadline = setTimeout(() => socket.destroy(), this.hub.settings.handshakeTimeout);
    const greeting = await this.greeter.greet(request, undefined, () => socket.readable && socket.writable);
    clearTimeout(deadline);
    if (greeting.outcome === 'unavailable') return greeting.advice;
    this.#server.handleUpgrade(request, socket, head, (ws) => {
      ws.on('error', this.#onError);
      if (greeting.outcome === 'admitted') return this.#open(ws, socket, greeting);
      ws.send('{"is_authorized":false}');
      ws.close(NORMAL);
    });
    return undefined;
  }

  #open(ws: WebSocket, socket: Duplex, welcome: Welcome): void {
    const wire = new PlainWire(ws, socket);
    const connection = new Connection(this.hub, wire, welcome);
    listen(ws, wire, connection, this.#warn);
    connection.open(welcome);
  }
}

/** A function of its own, so that the listeners keep neither the handshake nor the bootstrap reply alive. */
function listen(ws: WebSocket, wire: PlainWire, connection: Connection, warn: Warn): void {
  ws.on('close', () => connection.close('client-left'));
  ws.on('pong', () => (wire.hasAnswered = true));
  ws.on('message', (data: Buffer, isBinary) => {
    wire.hasAnswered = true;
    const text = isBinary ? undefined : data.toString();
    connection.receive(data.length, (isWithinRate) =>
      connection.send(answerFrame(connection, text, isWithinRate, warn)),
    );
  });
}
