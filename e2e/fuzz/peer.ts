import { WebSocket } from 'ws';
import type { Transport } from './inputs.ts';

const RECORD_SEPARATOR = '\x1e';
/** Keeps a long-polling request under ROOMCAST_MAX_FRAME_BYTES. */
const FRAMES_PER_POST = 50;

/** A client that sends frames just as they are given, on any of the three transports. */
export class Peer {
  isClosed = false;
  #send: (frames: (string | Buffer)[]) => void | Promise<void> = () => {};
  #close = (): void => {};

  constructor(
    url: string,
    transport: Transport,
    private readonly token: string,
    clientId: string,
    private readonly onFrame: (text: string) => void,
  ) {
    const socketIo = `${url}/socket.io/?EIO=4&transport=${transport}&client_id=${clientId}`;
    if (transport === 'polling') void this.#poll(socketIo);
    else this.#upgrade(transport === 'ws' ? `${url}/ws/?token=${token}&client_id=${clientId}` : socketIo);
  }

  async send(frames: (string | Buffer)[]): Promise<void> {
    if (!this.isClosed) await this.#send(frames);
  }

  close(): void {
    this.#close();
  }

  #receive(text: string): void {
    if (text.startsWith('0')) void this.send([`40{"token":"${this.token}"}`]);
    else if (text === '2') void this.send(['3']);
    else if (text === '1') this.isClosed = true;
    else this.onFrame(text);
  }

  #upgrade(url: string): void {
    const ws = new WebSocket(url.replace(/^http/, 'ws'));
    ws.on('message', (data: Buffer) => this.#receive(data.toString()));
    ws.on('error', () => {}).on('close', () => (this.isClosed = true));
    // A buffer of odd length goes as text, which it is unlikely to be.
    this.#send = (frames) =>
      frames.forEach((frame) => ws.send(frame, { binary: Buffer.isBuffer(frame) && frame.length % 2 === 0 }));
    this.#close = () => ws.terminate();
  }

  async #poll(address: string): Promise<void> {
    let url = address;
    const leaving = new AbortController();
    this.#close = () => leaving.abort();
    const call = async (body?: string): Promise<string | undefined> => {
      const request = body === undefined ? { signal: leaving.signal } : { method: 'POST', body };
      const response = await fetch(url, request).catch(() => undefined);
      const text = await response?.text().catch(() => undefined);
      return response?.ok ? text : undefined;
    };
    // Engine.IO ends a session whose posts overlap.
    let posted: Promise<unknown> = Promise.resolve();
    this.#send = async (frames) => {
      const texts = frames.map((frame) => (Buffer.isBuffer(frame) ? `b${frame.toString('base64')}` : frame));
      while (texts.length > 0) {
        const body = texts.splice(0, FRAMES_PER_POST).join(RECORD_SEPARATOR);
        // A stock client gives up on a failed post too.
        posted = posted.then(async () => (await call(body)) ?? (this.isClosed = true));
      }
      await posted;
    };
    for (let text; !this.isClosed && (text = await call()) !== undefined;) {
      if (url === address) url += `&sid=${(JSON.parse(text.slice(1)) as { sid: string }).sid}`;
      for (const frame of text.split(RECORD_SEPARATOR)) this.#receive(frame);
    }
    this.isClosed = true;
  }
}
