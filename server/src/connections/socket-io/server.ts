import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import cors from 'cors';
import { Server, type Socket } from 'socket.io';
import { throttledWarn } from '../../logger.ts';
import { BoundedWebSocketServer } from '../bounded-websocket.ts';
import { Connection } from '../connection.ts';
import type { Greeter, Welcome } from '../greeter.ts';
import type { Hub } from '../hub.ts';
import { answerEvent } from './answers.ts';
import { becomesRawEvent, parser, RAW_EVENT, RawEvent } from './parser.ts';
import { boundTransports } from './transports.ts';
import { SocketIoWire, spellConnect } from './wire.ts';

const NOTHING = Object.freeze({});

/** The front door has already refused every origin that is not allowed. A WebSocket needs no CORS. */
const shareWithOrigin = cors({ origin: true, credentials: true });

/** Frees the handshake's memory, and keeps the client's credentials from every tool that shows a socket. */
function forgetHandshake({ handshake, conn }: Socket): void {
  Object.assign(handshake, { headers: NOTHING, auth: NOTHING, query: NOTHING, url: '' });
  Object.assign(conn, { request: undefined });
}

/** A function of its own, so that the listeners keep neither the handshake nor the bootstrap reply alive. */
function listen(socket: Socket, connection: Connection): void {
  socket.on('disconnect', (reason) => connection.close(reason === 'ping timeout' ? 'silent' : 'client-left'));
  socket.conn.on('packet', ({ type, data }: { type: string; data?: string | Buffer }) => {
    if (type === 'message' && becomesRawEvent(data)) return;
    connection.meter(data?.length ?? 0, (isWithinRate) => {
      if (isWithinRate && type === 'pong') connection.hub.events.emit('ping', connection);
    });
  });
  socket.on(RAW_EVENT, (event: unknown) => {
    if (!(event instanceof RawEvent)) return;
    connection.receive(event.json.length, (isWithinRate) => answerEvent(connection, event, isWithinRate));
  });
}

/** Socket.IO's default namespace. */
export class SocketIoServer {
  /** Never listens: the front door hands it the requests and upgrades that pass its checks. */
  readonly #entrance = createServer();
  readonly io: Server;
  /** Each transport gets one attempt, so that the limits on handshakes bound the calls to the API too. */
  readonly #attempted = new WeakSet<object>();
  readonly #welcomes = new Map<Socket, Welcome>();

  constructor(
    private readonly hub: Hub,
    private readonly greeter: Greeter,
  ) {
    const { maxFrameBytes, handshakeTimeout, pingInterval } = hub.settings;
    this.io = new Server(this.#entrance, {
      parser,
      wsEngine: BoundedWebSocketServer,
      maxHttpBufferSize: maxFrameBytes,
      connectTimeout: handshakeTimeout,
      pingInterval,
      pingTimeout: pingInterval,
    });
    boundTransports(this.io, throttledWarn(hub.logger));
    this.io.use((socket, next) => void this.#admit(socket, next));
    this.io.on('connection', (socket) => this.#open(socket));
  }

  request(request: IncomingMessage, response: ServerResponse): void {
    shareWithOrigin(request, response, () => this.#entrance.emit('request', request, response));
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    // The upgrade's answer and Engine.IO's first packet then leave in one write.
    socket.cork();
    process.nextTick(() => socket.uncork());
    const before = socket.listenerCount('close');
    this.#entrance.emit('upgrade', request, socket, head);
    // Engine.IO's first listener serves only its middleware, and would keep the request for the socket's life.
    const forMiddleware = socket.rawListeners('close')[before];
    if (forMiddleware && 'listener' in forMiddleware) socket.off('close', forMiddleware as never);
  }

  async #admit(socket: Socket, next: (error?: Error) => void): Promise<void> {
    const { conn, request, handshake } = socket;
    if (this.#attempted.has(conn)) return conn.close();
    this.#attempted.add(conn);
    const greeting = await this.greeter.greet(
      request,
      handshake.auth.token,
      () => conn.readyState === 'open',
    );
    forgetHandshake(socket);
    if (greeting.outcome === 'admitted') {
      this.#welcomes.set(socket, greeting);
      next();
      // Socket.IO connects the socket on the next tick, or not at all if the client has left.
      process.nextTick(() => this.#welcomes.delete(socket));
    } else if (greeting.outcome === 'denied') {
      next(Object.assign(new Error('not-authenticated'), { data: { is_authenticated: false } }));
    } else {
      // An error from here would stop the stock client's retries for good.
      conn.close();
    }
  }

  #open(socket: Socket): void {
    const welcome = this.#welcomes.get(socket) as Welcome;
    const connection = new Connection(this.hub, new SocketIoWire(socket), welcome);
    listen(socket, connection);
    connection.send(spellConnect(socket.id));
    connection.open(welcome);
  }
}
