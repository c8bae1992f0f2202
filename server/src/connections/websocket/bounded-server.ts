// What a WebSocket can cost below the level of messages, for both protocols and before a client is admitted.
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocket, WebSocketServer, type ServerOptions } from 'ws';

export function frameTooLarge(maxBytes: number | undefined): string {
  return `a frame may have ${maxBytes} bytes (ROOMCAST_MAX_FRAME_BYTES)`;
}

const MESSAGE_TOO_BIG = 1009;
/** How long a client may take to answer a close. */
const CLOSE_TIMEOUT_MS = 5000;
/** Each fragment of a message keeps a whole read of the socket alive. */
const LEAST_MAX_FRAGMENTS = 256;
const MAX_BUFFERED_CHUNKS = 10_000;
const MAX_WAITING_PONGS = 100;
const CONTROL_FRAMES_PER_PERIOD = 1000;
const PERIOD_SECONDS = 10;
/** A socket that delivers this much in a row gives way to the others. */
const TURN_BYTES = 16 * 1024;
const LONGEST_REST_MS = 100;

class BoundedWebSocket extends WebSocket {
  maxFrameBytes: number | undefined;
  #waitingPongs = 0;
  #period = 0;
  #controlFrames = 0;

  /** `ws` gives no reason when it closes for a frame's size. It also calls this on a client's close frame. */
  override close(code?: number, reason?: string | Buffer): void {
    super.close(code, reason ?? (code === MESSAGE_TOO_BIG ? frameTooLarge(this.maxFrameBytes) : undefined));
    this.emit('closing');
  }

  countControlFrame(): void {
    const period = Math.floor(performance.now() / 1000 / PERIOD_SECONDS);
    if (period !== this.#period) [this.#period, this.#controlFrames] = [period, 0];
    if (++this.#controlFrames > CONTROL_FRAMES_PER_PERIOD) this.terminate();
  }

  /** Pongs bypass the send queue, so they need a bound of their own. */
  answerPing(data: Buffer): void {
    this.countControlFrame();
    if (this.readyState !== this.OPEN || this.#waitingPongs >= MAX_WAITING_PONGS) return;
    this.#waitingPongs++;
    this.pong(Buffer.from(data), false, () => this.#waitingPongs--);
  }
}

/** Reads of one socket follow each other, so one count serves all sockets. */
const run: { reader?: WebSocket; bytes: number } = { bytes: 0 };

/**
 * Node reads up to 2 MiB from a busy socket before it turns to the next. This one rests instead, for as long as its
 * turn took, which leaves a flood at most half of the node's time. TCP holds the sender back, so nothing is lost.
 */
function pace(ws: WebSocket, bytes: number): void {
  if (run.reader !== ws) [run.reader, run.bytes] = [ws, 0];
  run.bytes += bytes;
  if (run.bytes < TURN_BYTES || ws.isPaused) return;
  run.reader = undefined;
  ws.pause();
  const began = performance.now();
  setImmediate(() => setTimeout(() => ws.resume(), Math.min(performance.now() - began, LONGEST_REST_MS)));
}

function watch(ws: BoundedWebSocket, socket: Duplex): void {
  /* eslint-disable @typescript-eslint/unbound-method -- an emitter calls them on itself, and no socket needs a closure */
  ws.on('ping', ws.answerPing).on('pong', ws.countControlFrame);
  /* eslint-enable */
  socket.prependListener('data', (chunk: Buffer) => pace(ws, chunk.length));
}

export class BoundedWebSocketServer extends WebSocketServer {
  constructor(options: ServerOptions) {
    const bounds = {
      WebSocket: BoundedWebSocket,
      autoPong: false,
      closeTimeout: CLOSE_TIMEOUT_MS,
      maxBufferedChunks: MAX_BUFFERED_CHUNKS,
      maxFragments: Math.max(LEAST_MAX_FRAGMENTS, Math.ceil((options.maxPayload ?? 0) / 1024)),
    };
    super({ ...options, ...bounds });
  }

  override handleUpgrade(
    request: IncomingMessage,
    socket: Duplex,
    head: Buffer,
    done: (ws: WebSocket, request: IncomingMessage) => void,
  ): void {
    super.handleUpgrade(request, socket, head, (ws) => {
      (ws as BoundedWebSocket).maxFrameBytes = this.options.maxPayload;
      watch(ws as BoundedWebSocket, socket);
      done(ws, request);
    });
  }
}

/** Whether a socket failed for a frame's size, as `ws` and Engine.IO's long polling report that. */
export function isFrameTooLarge(error: unknown): boolean {
  return error instanceof Error && /payload (size exceeded|too large)/.test(error.message);
}
