import type { Publisher } from '../broker/publisher.ts';
import { encodeMarker } from './marker.ts';
import { newEpoch } from './position.ts';
import { MARKER_ROUTING_KEY } from './topology.ts';

const MAX_UNREAD_MARKERS = 1000;

interface SentMarker {
  readonly sentAt: number;
  isConfirmed: boolean;
}

/** Appends this node's markers and times their way back. */
export class Heartbeat {
  /** By nonce, oldest first. */
  readonly #unread = new Map<string, SentMarker>();
  #lastLagMs = 0;

  constructor(
    private readonly publisher: Publisher,
    private readonly exchange: string,
  ) {}

  /** The age of the oldest marker that the stream has and this node has not read; 0 if there is none. */
  get overdueMs(): number {
    for (const { sentAt, isConfirmed } of this.#unread.values()) {
      if (isConfirmed) return performance.now() - sentAt;
    }
    return 0;
  }

  get lagMs(): number {
    return Math.max(this.#lastLagMs, this.overdueMs);
  }

  /** Rejects as the publisher does. */
  async append(epoch: string | undefined, after: number | undefined): Promise<void> {
    const nonce = newEpoch();
    const sent: SentMarker = { sentAt: performance.now(), isConfirmed: false };
    const isTracked = this.publisher.problem === undefined && this.#unread.size < MAX_UNREAD_MARKERS;
    if (isTracked) this.#unread.set(nonce, sent);
    await this.publisher.publish(
      this.exchange,
      MARKER_ROUTING_KEY,
      encodeMarker({ nonce, epoch, after, time: Date.now() }),
    );
    sent.isConfirmed = true;
  }

  isOwn(nonce: string): boolean {
    return this.#unread.has(nonce);
  }

  /** When the marker was sent, if it is this node's. Everything that was appended before then has been read. */
  read(nonce: string): number | undefined {
    const sent = this.#unread.get(nonce);
    if (!sent) return undefined;
    this.#lastLagMs = performance.now() - sent.sentAt;
    for (const earlier of this.#unread.keys()) {
      this.#unread.delete(earlier);
      if (earlier === nonce) break;
    }
    return sent.sentAt;
  }

  /** Markers from before a reconnect prove nothing about the stream's end now. */
  forget(): void {
    this.#unread.clear();
  }
}
