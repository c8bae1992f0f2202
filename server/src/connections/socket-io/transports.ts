// Bounds on what Socket.IO and Engine.IO answer by themselves, from before a client is admitted.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server, Socket } from 'socket.io';
import { PacketType } from 'socket.io-parser';
import type { Warn } from '../../platform/logger.ts';
import { frameTooLarge, isFrameTooLarge } from '../websocket/bounded-server.ts';

type Transport = Socket['conn'];

/** Each gets a reply that bypasses the send queue. A stock client needs one for each namespace, and one to upgrade. */
const MAX_OPENINGS = 32;

export function boundTransports({ engine, httpServer }: Server, warn: Warn): void {
  const openings = new WeakMap<Transport, number>();

  function countOpening(this: Transport): void {
    const count = (openings.get(this) ?? 0) + 1;
    openings.set(this, count);
    if (count > MAX_OPENINGS) this.close(true);
  }

  function onData(this: Transport, data: unknown): void {
    // Socket.IO reads a packet's type with Number(), to which a blank is 0 too.
    if (typeof data === 'string' && Number(data.charAt(0)) === Number(PacketType.CONNECT))
      countOpening.call(this);
  }

  function onClose(this: Transport, _reason: string, cause: unknown): void {
    if (isFrameTooLarge(cause))
      warn({ address: this.remoteAddress }, frameTooLarge(engine.opts.maxHttpBufferSize));
  }

  // Engine.IO drops the socket after its 413. Unless told so, a proxy may put another client's request on it.
  httpServer.prependListener('request', ({ headers }: IncomingMessage, response: ServerResponse) => {
    if (Number(headers['content-length']) > Number(engine.opts.maxHttpBufferSize))
      response.setHeader('Connection', 'close');
  });

  engine.on('connection', (transport: Transport) => {
    transport.on('data', onData).on('close', onClose);
    if (transport.transport.name === 'polling') transport.on('upgrading', countOpening);
  });
}
