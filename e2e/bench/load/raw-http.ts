// An HTTP client that does next to nothing, so that asking costs less than the server's answering.
import { connect, type Socket } from 'node:net';

export interface Reply {
  status: number;
  /** One character for each byte. */
  body: string;
}

const landing = Buffer.allocUnsafeSlow(1 << 16);

/** Gives nothing until the last chunk is there. */
function joinChunks(text: string, from: number): string | undefined {
  let body = '';
  for (let at = from; ;) {
    const start = text.indexOf('\r\n', at) + 2;
    if (start < 2) return undefined;
    const size = parseInt(text.slice(at, start), 16);
    at = start + size + 2;
    if (at > text.length) return undefined;
    if (size === 0) return body;
    body += text.slice(start, start + size);
  }
}

/** Gives nothing until the reply is whole. */
function parseReply(text: string): Reply | undefined {
  const start = text.indexOf('\r\n\r\n') + 4;
  if (start < 4) return undefined;
  const status = Number(text.slice(9, 12));
  const length = /\r\ncontent-length: *(\d+)/i.exec(text.slice(0, start))?.[1];
  if (length !== undefined) {
    return text.length < start + Number(length) ? undefined : { status, body: text.slice(start) };
  }
  const body = joinChunks(text, start);
  return body === undefined ? undefined : { status, body };
}

/** One kept-alive connection, with one request under way at most. It connects again if it was closed while idle. */
export class RawHttp {
  private socket: Socket | undefined;
  private received = '';
  private waiter: { resolve(reply: Reply): void; reject(error: Error): void } | undefined;

  /** `headers` are whole lines, which every request carries. */
  constructor(
    private readonly to: { port: number; localAddress?: string },
    private readonly headers: string,
  ) {}

  /** The body must be ASCII. */
  request(method: 'GET' | 'POST', path: string, body = ''): Promise<Reply> {
    const head = `${method} ${path} HTTP/1.1\r\nHost: 127.0.0.1:${this.to.port}\r\n${this.headers}`;
    const length = method === 'POST' ? `Content-Length: ${body.length}\r\n` : '';
    (this.socket ??= this.connect()).write(`${head}${length}\r\n${body}`, 'latin1');
    return new Promise((resolve, reject) => (this.waiter = { resolve, reject }));
  }

  /** A request that is under way is never answered. */
  close(): void {
    this.waiter = undefined;
    this.socket?.destroy();
  }

  private connect(): Socket {
    const { port, localAddress } = this.to;
    const onread = { buffer: landing, callback: (length: number) => (this.read(length), true) };
    let reason = 'the server closed the connection';
    return connect({ host: '127.0.0.1', port, localAddress, noDelay: true, onread })
      .on('error', (error) => (reason = error.message))
      .on('close', () => {
        [this.socket, this.received] = [undefined, ''];
        this.waiter?.reject(new Error(reason));
      });
  }

  private read(length: number): void {
    const reply = parseReply((this.received += landing.toString('latin1', 0, length)));
    if (!reply) return;
    this.waiter?.resolve(reply);
    [this.waiter, this.received] = [undefined, ''];
  }
}
