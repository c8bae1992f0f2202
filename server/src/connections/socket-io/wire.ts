// The one file that reaches past Engine.IO to the socket. socket-io.test.ts fails if an upgrade breaks it.
import type { Duplex } from 'node:stream';
import type { Socket } from 'socket.io';
import { WebSocket } from 'ws';
import type { Batch } from '../../delivery/batch.ts';
import type { CloseReason, Dialect, Wire } from '../protocol.ts';
import { FrameWriter } from '../websocket/frames.ts';
import { sendPing } from './pings.ts';

/** Only the WebSocket transport has a `socket`. */
interface Transport {
  readonly writable: boolean;
  readonly socket?: WebSocket & { _socket?: Duplex };
}

const transportOf = ({ conn }: Socket): Transport => conn.transport;

const ANNOUNCED = new Set<CloseReason>(['denied', 'disconnected', 'jwt-expired', 'jwt-refused']);

// "4" makes an Engine.IO message, and "2" a Socket.IO event.
const dialect: Dialect = {
  protocol: 'socket.io',
  greeting: (grants) => `42["hello",{"is_authenticated":true,"allowed_rooms":${grants.json}}]`,
  publishHead: (requestId, room) => `42["publish",{"requestId":${requestId},"room":${room},`,
  publishBody: (data, position) => `"data":${data},"position":"${position}"}]`,
  peers: {
    signalHead: (requestId) => `42["signal",{"requestId":${requestId},`,
    signalBody: (userId, data) => `"user_id":${userId},"data":${data}}]`,
    presenceHead: (requestId) => `42["presence",{"requestId":${requestId},`,
    presenceBody: (joined, left, total) => `"joined":[${joined}],"left":[${left}],"total":${total}}]`,
    presenceRevoked: (requestId) => `42["presence-revoked",{"requestId":${requestId}}]`,
  },
  closing: (reason) => (ANNOUNCED.has(reason) ? `42["closing",{"reason":"${reason}"}]` : undefined),
  jwtRefused: (refusal) => `42["jwt-refused",${JSON.stringify(refusal)}]`,
  checkpoint: (position) => `42["checkpoint",{"position":"${position}"}]`,
  notices: {
    unsubscribed: (requestId, reason) => `42["unsubscribed",{"requestId":${requestId},"reason":"${reason}"}]`,
  },
};

export function spellConnect(socketId: string): string {
  return `40{"sid":"${socketId}"}`;
}

export function spellAck(ackId: string, json: string): string {
  return `43${ackId}[${json}]`;
}

export class SocketIoWire implements Wire {
  readonly dialect = dialect;
  /** Set when the client has left only the namespace. */
  keepsTransport = false;
  /** Both are set once the connection has a WebSocket, which it never gives up. */
  #lastTransport: Transport | undefined;
  #frames: FrameWriter | undefined;

  constructor(private readonly socket: Socket) {}

  get transport(): Wire['transport'] {
    return this.socket.conn.transport.name === 'websocket' ? 'websocket' : 'polling';
  }

  get isIdle(): boolean {
    return this.#usableFrames()?.isIdle === true;
  }

  write(batch: Batch, done: () => void): void {
    const frames = this.#usableFrames();
    if (frames) return frames.write(batch, done);
    const { conn } = this.socket;
    const texts = batch.toTexts();
    // Engine.IO puts its own "4" before each.
    texts.forEach((text, index) =>
      conn.write(text.slice(1), {}, index === texts.length - 1 ? done : undefined),
    );
  }

  /** Closes the transport. After a Socket.IO disconnect the stock client would not come back. */
  close(): void {
    if (!this.keepsTransport) this.socket.conn.close();
  }

  destroy(): void {
    const ws = transportOf(this.socket).socket;
    this.socket.conn.close(true);
    ws?.terminate();
  }

  ping(onAnswer: () => void): void {
    sendPing(this.socket.conn, onAnswer);
  }

  join(room: string): void {
    void this.socket.join(room);
  }

  leave(room: string): void {
    void this.socket.leave(room);
  }

  /** While its transport is writable Engine.IO holds nothing back, nor does `ws` without compression. */
  #usableFrames(): FrameWriter | undefined {
    const { writable, socket: ws } = this.#lastTransport ?? this.#noteTransport();
    return writable && ws?.readyState === WebSocket.OPEN ? this.#frames : undefined;
  }

  #noteTransport(): Transport {
    const transport = transportOf(this.socket);
    if (transport.socket?._socket) {
      this.#lastTransport = transport;
      this.#frames = new FrameWriter(transport.socket._socket);
    }
    return transport;
  }
}
