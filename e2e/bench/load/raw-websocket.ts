// A WebSocket client that allocates nothing per frame, so that reading costs less than the server's writing.
import { connect, type Socket } from 'node:net';
import { connect as connectTls, TLSSocket, type SecureContext } from 'node:tls';

export interface FrameSink {
  opened(): void;
  /** The buffer is shared by all sockets and valid only during the call. */
  frame(buffer: Buffer, start: number, end: number): void;
  failed(reason: string): void;
}

export interface Handshake {
  port: number;
  path: string;
  localAddress: string;
  cookie: string;
  /** Set for a connection under TLS. */
  secureContext?: SecureContext;
}

const [TEXT, PING, PONG] = [0x81, 0x89, 0x8a];
const MASK = [0x37, 0xfa, 0x21, 0x3d];
const MAX_FRAME_BYTES = 1 << 20;

// Reads land in the second half. A socket's unfinished frame is put back just before them.
const shared = Buffer.allocUnsafeSlow(2 * MAX_FRAME_BYTES);
const landing = shared.subarray(MAX_FRAME_BYTES);

export function browserHeaders({ port, cookie, secureContext }: Handshake): string {
  return [
    `Origin: ${secureContext ? 'https' : 'http'}://127.0.0.1:${port}`,
    'User-Agent: Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
    'Accept-Language: en-GB,en;q=0.5',
    `Cookie: ${cookie}\r\n`,
  ].join('\r\n');
}

function upgradeRequest(handshake: Handshake): string {
  return [
    `GET ${handshake.path} HTTP/1.1`,
    `Host: 127.0.0.1:${handshake.port}`,
    'Connection: Upgrade',
    'Upgrade: websocket',
    'Sec-WebSocket-Version: 13',
    'Sec-WebSocket-Key: cm9vbWNhc3QgYmVuY2ggaw==',
    `${browserHeaders(handshake)}\r\n`,
  ].join('\r\n');
}

export class RawWebSocket {
  private readonly socket: Socket;
  private unfinished: Buffer | undefined;
  private upgraded = false;
  private closing = false;

  constructor(
    handshake: Handshake,
    private readonly sink: FrameSink,
  ) {
    const { port, localAddress, secureContext } = handshake;
    const onread = { buffer: landing, callback: (length: number) => (this.read(length), true) };
    const options = { host: '127.0.0.1', port, localAddress, onread };
    this.socket = (secureContext ? connectTls({ ...options, secureContext }) : connect(options)).setNoDelay();
    this.socket.on('error', (error) => this.closing || sink.failed(error.message));
    this.socket.on('close', () => this.closing || sink.failed('the server closed the connection'));
    this.socket.write(upgradeRequest(handshake), 'latin1');
  }

  /** Sends ASCII text of less than 64 KiB. */
  send(text: string, opcode = TEXT): void {
    const { length } = text;
    const head = length < 126 ? [opcode, 0x80 | length] : [opcode, 0x80 | 126, length >> 8, length & 0xff];
    const frame = Buffer.allocUnsafe(head.length + MASK.length + length);
    frame.set(head);
    frame.set(MASK, head.length);
    const body = head.length + MASK.length;
    for (let index = 0; index < length; index++)
      frame[body + index] = text.charCodeAt(index) ^ MASK[index & 3]!;
    this.socket.write(frame);
  }

  /** Resets the connection, which leaves no port in TIME_WAIT for the next run. Node can't do so under TLS. */
  close(): void {
    this.closing = true;
    if (this.socket.connecting || this.socket.destroyed || this.socket instanceof TLSSocket)
      this.socket.destroy();
    else this.socket.resetAndDestroy();
  }

  private read(length: number): void {
    let start = MAX_FRAME_BYTES - (this.unfinished?.length ?? 0);
    const end = MAX_FRAME_BYTES + length;
    this.unfinished?.copy(shared, start);
    if (!this.upgraded) start = this.readResponse(start, end);
    if (this.upgraded) start = this.readFrames(start, end);
    this.unfinished = start < end ? Buffer.from(shared.subarray(start, end)) : undefined;
  }

  private readResponse(start: number, end: number): number {
    const text = shared.toString('latin1', start, end);
    const length = text.indexOf('\r\n\r\n');
    if (length < 0) return start;
    this.upgraded = text.startsWith('HTTP/1.1 101');
    if (this.upgraded) this.sink.opened();
    else this.sink.failed(`the upgrade was answered with ${text.slice(0, text.indexOf('\r'))}`);
    return start + length + 4;
  }

  private readFrames(from: number, end: number): number {
    let start = from;
    while (start + 2 <= end) {
      let length = shared[start + 1]!;
      const body = start + (length < 126 ? 2 : length === 126 ? 4 : 10);
      if (body > end) break;
      if (length === 126) length = (shared[start + 2]! << 8) | shared[start + 3]!;
      else if (length === 127) length = shared.readUInt32BE(start + 6);
      if (body + length > end) break;

      const opcode = shared[start];
      start = body + length;
      if (opcode === TEXT) this.sink.frame(shared, body, start);
      else if (opcode === PING) this.send(shared.toString('latin1', body, start), PONG);
      else this.sink.failed(`got a frame of type ${opcode}: ${shared.toString('latin1', body, start)}`);
    }
    return start;
  }
}
