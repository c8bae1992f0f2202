import { once } from 'node:events';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';

export const OPCODES = { text: 1, ping: 9, pong: 10 };

/** A client's frame of under 64 KiB. Its mask is zero, which leaves the payload as it is. */
export function frame(text: string, opcode = OPCODES.text): Buffer {
  const payload = Buffer.from(text);
  const { length } = payload;
  const size = length < 126 ? [0x80 | length] : [0x80 | 126, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([0x80 | opcode, ...size, 0, 0, 0, 0]), payload]);
}

/** Opens a WebSocket, waits for a frame that starts with `greeting`, and gives the bare socket. */
export async function openRaw(url: string, greeting: string, connect?: string): Promise<Socket> {
  const ws = new WebSocket(url.replace(/^http/, 'ws'));
  const upgraded = once(ws, 'upgrade') as Promise<[{ socket: Socket }]>;
  await new Promise((resolve, reject) => {
    ws.on('error', reject).on('close', () => reject(new Error(`${url} closed before ${greeting}`)));
    ws.on('open', () => connect !== undefined && ws.send(connect));
    ws.on('message', (data: Buffer) => data.toString().startsWith(greeting) && resolve(undefined));
  });
  const [{ socket }] = await upgraded;
  return socket.removeAllListeners('data');
}

/** Resolves once the kernel has the bytes or the socket has closed, and other work has had a turn. */
export function write(socket: Socket, bytes: Buffer): Promise<void> {
  return new Promise((resolve) => socket.write(bytes, () => setImmediate(resolve)));
}
