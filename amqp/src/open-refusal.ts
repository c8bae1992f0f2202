// amqplib drops RabbitMQ's reason for refusing a vhost, so this repeats the handshake and reads it.
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { BrokerAddress } from './address.ts';

const PROTOCOL_HEADER = Buffer.from('AMQP\x00\x00\x09\x01', 'latin1');
const CONNECTION_CLASS = 10;
const METHODS = { start: 10, startOk: 11, tune: 30, tuneOk: 31, open: 40, close: 50, closeOk: 51 };
const FRAME = { method: 1, headerBytes: 7, end: 0xce };
/** No frame of a handshake comes near this. */
const MAX_BYTES = 64 * 1024;

function uint(bytes: number, value: number): Buffer {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}

function text(lengthBytes: number, value: string): Buffer {
  return Buffer.concat([uint(lengthBytes, Buffer.byteLength(value)), Buffer.from(value)]);
}

function frame(method: number, ...fields: Buffer[]): Buffer {
  const payload = Buffer.concat([uint(2, CONNECTION_CLASS), uint(2, method), ...fields]);
  return Buffer.concat([
    uint(1, FRAME.method),
    uint(2, 0),
    uint(4, payload.length),
    payload,
    uint(1, FRAME.end),
  ]);
}

async function* methodsOf(socket: Socket): AsyncGenerator<[method: number, fields: Buffer]> {
  let unread = Buffer.alloc(0);
  for await (const chunk of socket) {
    unread = Buffer.concat([unread, chunk as Buffer]);
    if (unread.length > MAX_BYTES) return;
    while (unread.length >= FRAME.headerBytes) {
      const end = FRAME.headerBytes + unread.readUInt32BE(3);
      if (unread.length <= end) break;
      const payload = unread.subarray(FRAME.headerBytes, end);
      if (unread[0] === FRAME.method) yield [payload.readUInt16BE(2), payload.subarray(4)];
      unread = unread.subarray(end + 1);
    }
  }
}

/** Gives RabbitMQ's reply code and words as an error, or undefined if it does not refuse again. Never rejects. */
export async function askWhyRefused(
  { protocol, hostname: host, port, username, password, vhost }: BrokerAddress,
  { ca, timeoutMs, signal }: { ca: string | undefined; timeoutMs: number; signal: AbortSignal },
): Promise<Error | undefined> {
  const options = { host, port, signal };
  const socket =
    protocol === 'amqps'
      ? connectTls({ ...options, ca, servername: isIP(host) ? undefined : host })
      : connectTcp(options);
  socket.on('error', () => {}).setTimeout(timeoutMs, () => socket.destroy());
  try {
    socket.write(PROTOCOL_HEADER);
    for await (const [method, fields] of methodsOf(socket)) {
      if (method === METHODS.start) {
        const login = text(4, `\0${username}\0${password}`);
        socket.write(frame(METHODS.startOk, uint(4, 0), text(1, 'PLAIN'), login, text(1, 'en_US')));
      } else if (method === METHODS.tune) {
        socket.write(frame(METHODS.tuneOk, fields));
        socket.write(frame(METHODS.open, text(1, vhost), text(1, ''), uint(1, 0)));
      } else if (method === METHODS.close) {
        socket.write(frame(METHODS.closeOk));
        const words = fields.toString('utf8', 3, 3 + fields.readUInt8(2));
        return Object.assign(new Error(words), { code: fields.readUInt16BE(0) });
      } else {
        break;
      }
    }
  } catch {
    // The first refusal stands, without its reason.
  } finally {
    socket.destroy();
  }
  return undefined;
}
