import { Queue } from '@roomcast/shared';
import type { StreamConsumer, StreamRecord } from './backend.ts';

/** Records that wait longer outlast V8's young heap, and only a full collection frees them. */
const MAX_BYTES = 2 * 2 ** 20;

/** The records that one consumer has read ahead. Past a number of bytes it holds the consumer back. */
export class Arrivals {
  #records: Queue<StreamRecord> | undefined = new Queue();
  #bytes = 0;
  #consumer: StreamConsumer | undefined;
  #isPaused = false;

  get first(): StreamRecord | undefined {
    return this.#records?.at(0);
  }

  get last(): StreamRecord | undefined {
    return this.#records?.at(this.#records.length - 1);
  }

  limit(consumer: StreamConsumer): void {
    this.#consumer = consumer;
  }

  push(record: StreamRecord): void {
    if (!this.#records) return;
    this.#records.push(record);
    this.#count(record.body.length);
  }

  shift(): void {
    this.#count(-(this.#records?.shift()?.body.length ?? 0));
  }

  /** Drops what it has, and what is still to come. */
  close(): void {
    this.#records = undefined;
    this.#count(-this.#bytes);
  }

  #count(bytes: number): void {
    const isFull = (this.#bytes += bytes) > MAX_BYTES;
    if (isFull === this.#isPaused || !this.#consumer) return;
    this.#isPaused = isFull;
    this.#consumer.pause(isFull);
  }
}
