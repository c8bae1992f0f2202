import type { ServerResponse } from 'node:http';
import type { Position } from '@roomcast/shared';
import type { Batch } from '../../delivery/batch.ts';
import { parsePosition } from '../../log/position.ts';
import type { CloseReason, Dialect, Wire } from '../protocol.ts';

/** An id that is no position. A client that comes back with it is told to refetch, once it is live again. */
const LOST = 'lost';
/** A browser waits for a second and up to this much more before it reconnects, so that a crowd does not come at once. */
const RETRY_SPREAD_MS = 2000;

const NOTHING = Buffer.alloc(0);
const HEADERS = {
  'Content-Type': 'text/event-stream; charset=utf-8',
  'Cache-Control': 'no-store, no-transform',
  'X-Accel-Buffering': 'no',
  Connection: 'close',
};

// Compact JSON has no line break, so it is always one field.
const dialect: Dialect = {
  protocol: 'sse',
  greeting: () => '',
  publishHead: (_requestId, room) => `data: {"room":${room},`,
  publishBody: (data, position) => `"data":${data}}\nid: ${position}\n\n`,
  checkpoint: (position) => `id: ${position}\n\n`,
};

const idLineOf = (body: Buffer): string => body.toString('latin1', body.lastIndexOf('\nid: '));
const retryLine = (seconds = 1): string =>
  `retry: ${seconds * 1000 + Math.floor(Math.random() * RETRY_SPREAD_MS)}\n`;

/** Ends a request with "try again". It is a 200, because EventSource gives up for good on any other status. */
export function answerWithRetry(
  response: ServerResponse,
  reason: string,
  seconds: number,
  lastEventId: string | undefined,
): void {
  // By the standard, the end of an event sets the client's id to this stream's, even if that is none.
  // A page without one may load its data now, since this answer fires `open` too. So it must refetch later.
  const id = `id: ${parsePosition(lastEventId) ? lastEventId : LOST}\n`;
  response.writeHead(200, { ...HEADERS, 'Retry-After': seconds });
  response.end(`: ${reason.replace(/[\r\n]/g, ' ')}\n${retryLine(seconds)}${id}\n`);
}

/** Writes nothing before `start`, since a refused room still changes the status. */
export class SseWire implements Wire {
  readonly dialect = dialect;
  readonly transport = 'sse';
  /** Is told of a close that comes before the start. */
  onEarlyClose: ((reason: CloseReason) => void) | undefined;
  #isStarted = false;
  #hasSeveralRooms = false;
  #lastIdLine = '';
  #hasWritten = true;

  constructor(private readonly response: ServerResponse) {}

  start(position: Position, mustRefetch: boolean, roomCount: number): void {
    this.#isStarted = true;
    this.#hasSeveralRooms = roomCount > 1;
    this.onEarlyClose = undefined;
    // An event without data is not dispatched.
    const refetch = mustRefetch ? 'event: refetch\ndata: {}\n' : '';
    this.response.writeHead(200, HEADERS).write(`${retryLine()}${refetch}id: ${position}\n\n`);
  }

  write({ parts }: Batch, done: () => void): void {
    if (!this.#isStarted) return done();
    const pieces: Buffer[] = [];
    // An empty text, which the greeting is, has no head.
    let head = NOTHING;
    for (const part of parts) {
      if (typeof part === 'string') head = Buffer.from(part);
      else if (!this.#isRepeat(part)) pieces.push(head, part);
    }
    const bytes = Buffer.concat(pieces);
    if (bytes.length === 0) return done();
    this.#hasWritten = true;
    this.response.write(bytes, done);
  }

  close(reason: CloseReason): void {
    if (!this.#isStarted) return this.onEarlyClose?.(reason);
    this.response.end(`: ${reason}\n${reason === 'history-lost' ? `id: ${LOST}\n` : ''}\n`);
  }

  destroy(): void {
    // After a refusal the socket may be serving another request.
    if (!this.response.writableFinished) this.response.destroy();
  }

  /** A client can't answer. Writing keeps proxies from closing the stream, and lets TCP find a peer that is gone. */
  keepAlive(): boolean {
    if (this.#isStarted && !this.#hasWritten && this.response.writableLength === 0)
      this.response.write(':\n');
    this.#hasWritten = false;
    return true;
  }

  /** A trigger is one event, however many of the stream's rooms it reaches. Its publishes follow each other. */
  #isRepeat(body: Buffer): boolean {
    if (!this.#hasSeveralRooms || body.length === 0) return false;
    const before = this.#lastIdLine;
    return (this.#lastIdLine = idLineOf(body)) === before;
  }
}
