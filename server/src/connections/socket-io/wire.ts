// The one file that leans on Engine.IO's `wsPreEncodedFrame`. socket-io.test.ts fails if an upgrade breaks it.
import type { Socket } from 'socket.io';
import type { WebSocket } from 'ws';
import type { Batch } from '../delivery/batch.ts';
import type { Dialect, Wire } from '../wire.ts';

type WriteOptions = Parameters<Socket['conn']['write']>[1];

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
    if (this.transport === 'websocket') {
      conn.write('', { wsPreEncodedFrame: [batch.toFrames(dialect)] } as WriteOptions, done);
      return;
    }
    const texts = batch.toTexts(dialect);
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
    const { conn } = this.socket;
    const { socket: ws } = conn.transport as unknown as { socket?: WebSocket };
    conn.close(true);
    ws?.terminate();
  }

  join(room: string): void {
    void this.socket.join(room);
  }

  leave(room: string): void {
    void this.socket.leave(room);
  }
}
