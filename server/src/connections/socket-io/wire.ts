// The one file that reaches past Engine.IO to the socket. socket-io.test.ts fails if an upgrade breaks it.
import type { Duplex } from 'node:stream';
import type { Socket } from 'socket.io';
import type { WebSocket } from 'ws';
import type { Batch } from '../delivery/batch.ts';
import { writeFrames } from '../delivery/frames.ts';
import type { Dialect, Wire } from '../wire.ts';

/** Only the WebSocket transport has one. */
function webSocketOf({ conn }: Socket): (WebSocket & { _socket?: Duplex }) | undefined {
  return (conn.transport as unknown as { socket?: WebSocket }).socket;
}

// "4" makes an Engine.IO message, and "2" a Socket.IO event.
const dialect: Dialect = {
  protocol: 'socket.io',
  greeting: (grants) => `42["hello",{"is_authenticated":true,"allowed_rooms":${grants.json}}]`,
  publishHead: (requestId, room) => `42["publish",{"requestId":${requestId},"room":${room},`,
  publishBody: (data, position) => `"data":${data},"position":"${position}"}]`,
  notices: {
    checkpoint: (position) => `42["checkpoint",{"position":"${position}"}]`,
    unsubscribed: (requestId, reason) => `42["unsubscribed",{"requestId":${requestId},"reason":"${reason}"}]`,
  },
};

export function spellAck(ackId: string, json: string): string {
  return `43${ackId}[${json}]`;
}

export class SocketIoWire implements Wire {
  readonly dialect = dialect;

  constructor(private readonly socket: Socket) {}

  get transport(): Wire['transport'] {
    return this.socket.conn.transport.name === 'websocket' ? 'websocket' : 'polling';
  }

  write(batch: Batch, done: () => void): void {
    const { conn } = this.socket;
    const ws = webSocketOf(this.socket);
    // While its transport is writable Engine.IO holds nothing back, nor does `ws` without compression.
    if (ws?._socket && ws.readyState === ws.OPEN && conn.transport.writable) {
      return writeFrames(ws._socket, batch, done);
    }
    const texts = batch.toTexts();
    // Engine.IO puts its own "4" before each.
    texts.forEach((text, index) =>
      conn.write(text.slice(1), {}, index === texts.length - 1 ? done : undefined),
    );
  }

  /** Closes the transport. After a Socket.IO disconnect the stock client would not come back. */
  close(): void {
    this.socket.conn.close();
  }

  destroy(): void {
    const ws = webSocketOf(this.socket);
    this.socket.conn.close(true);
    ws?.terminate();
  }

  join(room: string): void {
    void this.socket.join(room);
  }

  leave(room: string): void {
    void this.socket.leave(room);
  }
}
