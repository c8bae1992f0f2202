import { randomBytes } from 'node:crypto';

/**
 * Times the way of one session's own records into a stream and back. An id holds the time of its append, so
 * nothing is kept for a record, and no number of lost ones can fill anything up.
 */
export class RoundTrips {
  readonly #prefix = `${randomBytes(9).toString('base64url')}-`;
  #count = 0;
  /** When the latest record that was read, and the latest that was confirmed, were sent. */
  #readThrough = 0;
  #confirmedThrough = 0;
  /** No confirmed record that is still unread was sent before this. */
  #unreadSince = 0;
  #lastLagMs = 0;

  /** Whether one has been read, and with it all that the stream held when the session began. */
  get hasReturned(): boolean {
    return this.#readThrough > 0;
  }

  /** The age of the oldest record that the stream has and this node has not read; 0 if there is none. */
  get overdueMs(): number {
    return this.#confirmedThrough > this.#readThrough ? performance.now() - this.#unreadSince : 0;
  }

  get lagMs(): number {
    return Math.max(this.#lastLagMs, this.overdueMs);
  }

  nextId(): string {
    return `${this.#prefix}${performance.now().toFixed(3)}-${++this.#count}`;
  }

  isOwn(id: string): boolean {
    return id.startsWith(this.#prefix);
  }

  /** By `performance.now()`. Undefined for another session's id. */
  sentAt(id: string): number | undefined {
    return this.isOwn(id) ? parseFloat(id.slice(this.#prefix.length)) : undefined;
  }

  noteConfirmed(id: string): void {
    const sentAt = this.sentAt(id) ?? 0;
    if (this.overdueMs === 0) this.#unreadSince = sentAt;
    this.#confirmedThrough = Math.max(this.#confirmedThrough, sentAt);
  }

  noteRead(id: string): void {
    this.#readThrough = this.#unreadSince = this.sentAt(id) ?? 0;
    this.#lastLagMs = performance.now() - this.#readThrough;
  }
}
