import type { Counters } from '../../counters.ts';
import type { Wire } from '../wire.ts';
import { Batch } from './batch.ts';
import type { Bodies } from './publish.ts';

/** Small enough that a slow but healthy client finishes a write, and so shows progress, often. */
const MAX_BATCH_BYTES = 256 * 1024;

/** What waits for one client. Only one write is under way at a time, so no queue further down can grow. */
export class Outbox {
  queuedBytes = 0;
  writingBytes = 0;
  /** Counts finished writes. */
  progress = 0;
  #first: Batch | undefined;
  #last: Batch | undefined;

  constructor(
    private readonly wire: Wire,
    private readonly counters: Counters,
    private readonly onWritten: () => void,
  ) {}

  add(requestId: string, room: string, body: Buffer): void {
    this.queuedBytes += this.#openBatch().add(requestId, room, body);
    this.counters.framesQueued++;
  }

  addAll(requestId: string, room: string, bodies: Bodies): void {
    this.queuedBytes += this.#openBatch().addAll(requestId, room, bodies);
    this.counters.framesQueued += bodies.each.length;
  }

  /** Starts the next write, unless one is under way. */
  flush(): void {
    if (this.writingBytes > 0) return;
    const batch = this.#take();
    if (!batch) return;
    // One message may be larger than any limit, as a greeting can be, and is no sign of a slow client.
    this.writingBytes = Math.min(batch.bytes, MAX_BATCH_BYTES);
    this.wire.write(batch, () => {
      this.writingBytes = 0;
      this.progress++;
      this.onWritten();
    });
  }

  /** Hands everything to the socket, before it is closed. */
  flushAll(): void {
    for (let batch = this.#take(); batch; batch = this.#take()) this.wire.write(batch, () => {});
  }

  discard(): void {
    while (this.#first) this.#take('framesDropped');
  }

  #openBatch(): Batch {
    const last = this.#last;
    if (last && last.bytes < MAX_BATCH_BYTES) return last;
    const batch = new Batch(this.wire.dialect);
    if (last) last.next = batch;
    else this.#first = batch;
    return (this.#last = batch);
  }

  #take(fate: 'framesSent' | 'framesDropped' = 'framesSent'): Batch | undefined {
    const batch = this.#first;
    if (!batch) return undefined;
    this.#first = batch.next;
    if (!this.#first) this.#last = undefined;
    this.queuedBytes -= batch.bytes;
    this.counters.framesQueued -= batch.length;
    this.counters[fate] += batch.length;
    return batch;
  }
}
