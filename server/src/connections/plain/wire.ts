import { randomBytes } from 'node:crypto';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { Batch } from '../../delivery/batch.ts';
import type { CloseReason, Dialect, Wire } from '../protocol.ts';
import { FrameWriter } from '../websocket/frames.ts';
import { sentRequestId } from './request-ids.ts';

const NORMAL = 1000;
const POLICY_VIOLATION = 1008;
const CLOSE_CODES: Partial<Record<CloseReason, number>> = {
  shutdown: 1012,
  unavailable: 1013,
  'history-lost': 1013,
  revoked: POLICY_VIOLATION,
  denied: POLICY_VIOLATION,
  'jwt-expired': POLICY_VIOLATION,
  'jwt-refused': POLICY_VIOLATION,
  'rate-limited': POLICY_VIOLATION,
};

const dialect: Dialect = {
  protocol: 'ws',
  greeting: (grants) => `{"is_authorized":true,"allowed_rooms":${grants.json}}`,
  publishHead: (requestId) => `{"type":"publish","requestId":${sentRequestId(requestId)},`,
  publishBody: (data) => `"data":${data}}`,
};

/** The payload of each ping that awaits its answer. Few connections ever have one, so it is no field. */
const awaitedPings = new WeakMap<WebSocket, Buffer>();

/** Writes ready frames straight to the socket. That is safe because `ws`, without compression, queues nothing. */
export class PlainWire implements Wire {
  readonly dialect = dialect;
  readonly transport = 'websocket';
  /** Set by any sign of life. */
  hasAnswered = true;
  #pingedAt = Date.now();
  readonly #frames: FrameWriter;

  constructor(
    private readonly ws: WebSocket,
    socket: Duplex,
  ) {
    this.#frames = new FrameWriter(socket);
  }

  get isIdle(): boolean {
    return this.ws.readyState === this.ws.OPEN && this.#frames.isIdle;
  }

  write(batch: Batch, done: () => void): void {
    if (this.ws.readyState === this.ws.OPEN) this.#frames.write(batch, done);
  }

  close(reason: CloseReason): void {
    this.ws.close(CLOSE_CODES[reason] ?? NORMAL, reason);
  }

  destroy(): void {
    this.ws.terminate();
  }

  keepAlive(now: number, interval: number): boolean {
    if (now - this.#pingedAt < interval) return true;
    if (!this.hasAnswered) return false;
    this.hasAnswered = false;
    this.#pingedAt = now;
    // A client may answer only the latest of several pings.
    this.ws.ping(awaitedPings.get(this.ws));
    return true;
  }

  /** A pong repeats its ping's payload, which tells it from a heartbeat's and from one that nobody asked for. */
  ping(onAnswer: () => void): void {
    const { ws } = this;
    const payload = randomBytes(8);
    function onPong(data: Buffer): void {
      if (!data.equals(payload)) return;
      awaitedPings.delete(ws.off('pong', onPong));
      onAnswer();
    }
    awaitedPings.set(ws.on('pong', onPong), payload);
    ws.ping(payload);
  }
}
