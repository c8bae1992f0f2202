import { Queue } from '@roomcast/shared';
import { UnavailableError } from '../errors.ts';
import type { StreamBackend, StreamConsumer, StreamMessage, StreamRecord, StreamSession } from './backend.ts';

const MAX_UNREAD_BYTES = 64 * 2 ** 20;
const BYTES_PER_RECORD = 256;

interface Append {
  unfinished: number;
  readonly bytes: number;
  readonly resolve: () => void;
  readonly reject: (cause: unknown) => void;
}

/**
 * The stream of a node on its own. It keeps a record only until the reader has dealt with it, and the append
 * resolves then, so senders go at the reader's pace. There is one session and one consumer.
 */
export class EmbeddedBackend implements StreamBackend {
  readonly isDurable = false;
  readonly #appends = new Queue<Append>();
  readonly #closing = new AbortController();
  #unreadBytes = 0;
  #offset = -1;
  #onRecord: ((record: StreamRecord) => void) | undefined;

  get readProblem(): string | undefined {
    return this.#onRecord ? undefined : 'the node is not running';
  }

  get writeProblem(): string | undefined {
    const isFull = this.#unreadBytes > MAX_UNREAD_BYTES;
    return isFull ? 'messages arrive faster than this node reads them' : this.readProblem;
  }

  open(setUp: (session: StreamSession) => Promise<void>): void {
    const consumer: StreamConsumer = {
      finish: (count) => this.#settle(count),
      refuse: (count, cause) => this.#settle(count, cause),
      pause() {},
      stop() {},
    };
    void setUp({
      signal: this.#closing.signal,
      unreadable: 'no',
      consume: (_from, onRecord) => {
        this.#onRecord = onRecord;
        return Promise.resolve(consumer);
      },
      fail() {},
      failOver() {},
    });
  }

  append(messages: readonly StreamMessage[]): Promise<void> {
    const { writeProblem } = this;
    if (writeProblem !== undefined) return Promise.reject(new UnavailableError(writeProblem));
    if (messages.length === 0) return Promise.resolve();
    const arrivedAt = performance.now();
    const bytes = messages.reduce((sum, { body }) => sum + body.length + BYTES_PER_RECORD, 0);
    this.#unreadBytes += bytes;
    return new Promise((resolve, reject) => {
      this.#appends.push({ unfinished: messages.length, bytes, resolve, reject });
      for (const { body, id, headers, exchange = '', routingKey = '' } of messages) {
        const properties = { messageId: id, headers };
        this.#onRecord?.({
          kind: 'record',
          offset: ++this.#offset,
          body,
          exchange,
          routingKey,
          properties,
          arrivedAt,
        });
      }
    });
  }

  noteSkipped(): void {}

  close(): Promise<void> {
    this.#closing.abort();
    this.#onRecord = undefined;
    this.#settle(Infinity, new UnavailableError('the node is shutting down'));
    return Promise.resolve();
  }

  #settle(count: number, failure?: unknown): void {
    for (let append; count > 0 && (append = this.#appends.at(0));) {
      const settled = Math.min(count, append.unfinished);
      count -= settled;
      append.unfinished -= settled;
      if (failure !== undefined) append.reject(failure);
      if (append.unfinished > 0) return;
      this.#appends.shift();
      this.#unreadBytes -= append.bytes;
      append.resolve();
    }
  }
}
