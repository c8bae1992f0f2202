// Clients that can't be served as they are. Their own errors name no cause, so the log does.
import type { IncomingMessage } from 'node:http';
import type { Server, Socket } from 'socket.io';
import { PacketType } from 'socket.io-parser';
import type { Warn } from '../../platform/logger.ts';

type Session = Socket['conn'];

/** By Engine.IO's error code. */
const REFUSALS: Record<number, string> = {
  0: 'refused a request to /socket.io/ that names neither long polling nor WebSocket as its transport; a plain WebSocket client belongs at /ws/',
  5: 'refused a client of Socket.IO 2.x or older (Engine.IO 3); use socket.io-client 3 or later, or python-socketio 5 or later',
};
const OTHER_PARSER =
  "refused a Socket.IO client with another parser, such as msgpack; leave the client's parser at its default";

/** MessagePack, for a text of under 256 bytes. */
const packText = (text: string): number[] => [0xd9, text.length, ...Buffer.from(text)];

/** `{type: CONNECT_ERROR, nsp: '/', data: {message}}`, which a msgpack client shows, and does not retry after. */
const MSGPACK_REFUSAL = Buffer.from([
  ...[0x83, ...packText('type'), PacketType.CONNECT_ERROR, ...packText('nsp'), ...packText('/')],
  ...[...packText('data'), 0x81, ...packText('message'), ...packText(OTHER_PARSER)],
]);

export function reportMismatches({ engine }: Server, warn: Warn): void {
  function onFirstMessage(this: Session, data: unknown): void {
    if (typeof data === 'string' && /^\d/.test(data)) return;
    warn({ address: this.remoteAddress }, OTHER_PARSER);
    if (typeof data !== 'string') this.send(MSGPACK_REFUSAL);
    // At once, it would cut off the post that brought the message, and the client would report only that.
    setImmediate(() => this.close());
  }

  engine.on('connection', (session: Session) => session.once('data', onFirstMessage));
  engine.on('connection_error', ({ code, req }: { code: number; req: IncomingMessage }) => {
    const refusal = REFUSALS[code];
    const client = req.headers['user-agent']?.slice(0, 200);
    if (refusal) warn({ address: req.socket.remoteAddress, client }, refusal);
  });
}
