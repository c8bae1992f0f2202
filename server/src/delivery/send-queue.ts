import type { MemoryBudget } from '../platform/memory-budget.ts';
import { Batch, sizeOfAll } from './batch.ts';
import type { DeliveryCounters } from './counters.ts';
import type { Publish, PublishFormat, Run } from './publish.ts';
import type { WriteScheduler } from './write-scheduler.ts';

/** Where a client's frames go. */
export interface FrameSink {
  readonly dialect: PublishFormat;
  /** Whether a write would go straight to the socket. It is only a hint, and may be absent. */
  readonly isIdle?: boolean;
  /** Calls `done` once the batch has left this process. It may never do so if the socket closes. */
  write(batch: Batch, done: () => void): void;
}

/** What the send queues of a node share. */
export interface SendQueueContext {
  readonly scheduler: WriteScheduler;
  readonly counters: DeliveryCounters;
}

/** No publish below `from` waits in a send queue, and none above `highestWritten` has left it. */
export interface UnwrittenSpan {
  readonly from: number;
  readonly highestWritten: number;
}

/** Small enough that a slow but healthy client finishes a write, and so shows progress, often. */
const MAX_BATCH_BYTES = 256 * 1024;
/** What a message takes beyond its text: its head's pieces, its body's object, or a long poll's packet. */
const BYTES_PER_MESSAGE = 160;
/** The longest data that is queued as text. Text is counted in UTF-16 units, which can be far below its bytes. */
const LONGEST_AS_TEXT = 2048;
const NO_BODY = Buffer.alloc(0);

/**
 * The frames that wait for one client, and the only way to its socket. It takes no publish past
 * `permittedThrough`, so no protocol and no replay can show a trigger that follows a revocation.
 * Only one write is under way at a time, so no queue further down can grow.
 */
export class SendQueue {
  queuedBytes = 0;
  writingBytes = 0;
  /** Counts finished writes. */
  progress = 0;
  /** Its part of the budget: what is queued, and the write under way. */
  #heldBytes = 0;
  #permittedThrough = -1;
  #highestWritten = -1;
  #first: Batch | undefined;
  #last: Batch | undefined;
  #isFlushRequested = false;

  constructor(
    private readonly sink: FrameSink,
    private readonly context: SendQueueContext,
    private readonly budget: MemoryBudget,
    /** Called when more can be added than before. */
    private readonly onRoom: () => void,
  ) {}

  /** The offset up to which the client's grants are known to hold; Infinity while no revocation has followed them. */
  get permittedThrough(): number {
    return this.#permittedThrough;
  }

  /** Whether what is added now would be written at the next flush. */
  get isIdle(): boolean {
    return this.writingBytes === 0 && this.sink.isIdle !== false;
  }

  /** Undefined if every publish has been handed to the socket. */
  get unwritten(): UnwrittenSpan | undefined {
    let from = Infinity;
    for (let batch = this.#first; batch; batch = batch.next) from = Math.min(from, batch.lowestOffset);
    return from === Infinity ? undefined : { from, highestWritten: this.#highestWritten };
  }

  permitThrough(offset: number): void {
    this.#permittedThrough = offset;
    this.onRoom();
  }

  /** Whether the node has memory for this much more. Ask before adding. */
  hasMemoryFor(bytes: number): boolean {
    if (this.budget.fitsBriefly(bytes, this.#heldBytes)) return true;
    // Clients that keep up give theirs back at once, so a large fan-out only goes out in several parts.
    this.context.scheduler.flush();
    return this.budget.fitsBriefly(bytes, this.#heldBytes);
  }

  /** For a message that is no publish. It waits as text: a small Buffer would keep 8 KiB of Node's pool alive. */
  addText(text: string): void {
    this.#noteAdded(this.#openBatch().add('', text, NO_BODY), 1);
  }

  /** Tells whether it was permitted. */
  addPublish(requestId: string, room: string, publish: Publish): boolean {
    const { offset, data } = publish.trigger;
    if (offset > this.#permittedThrough) return false;
    const { dialect } = this.sink;
    // Text is quicker than a body, but holds more memory than is counted, so it is only for what goes out in this turn.
    const asText =
      publish.isAlone && data.length <= LONGEST_AS_TEXT && this.queuedBytes + this.writingBytes === 0;
    const batch = this.#openBatch().span(offset, offset);
    const bytes = asText
      ? batch.add('', dialect.publishHead(requestId, room) + publish.bodyText(dialect), NO_BODY)
      : batch.add(requestId, room, publish.body(dialect));
    this.#noteAdded(bytes, 1);
    this.context.counters.deliveries++;
    return true;
  }

  /** Whether the client may see what happened after the record at this offset, which may itself be a revocation. */
  permitsAfter(offset: number): boolean {
    return offset < this.#permittedThrough;
  }

  /** For a signal or a presence event, which follows the record at this offset. Tells whether it was permitted. */
  addAfter(offset: number, head: string, body: Buffer): boolean {
    if (!this.permitsAfter(offset)) return false;
    this.#noteAdded(this.#openBatch().add('', head, body), 1);
    return true;
  }

  /** Adds all of it if it is permitted and smaller than `maxBytes`, and tells whether it did. */
  addRun(requestId: string, room: string, run: Run, maxBytes: number): boolean {
    if (run.lastOffset > this.#permittedThrough) return false;
    const bodies = run.bodies(this.sink.dialect);
    const bytes = sizeOfAll(requestId, room, bodies);
    if (bytes >= maxBytes || !this.hasMemoryFor(bytes)) return false;
    this.#noteAdded(
      this.#openBatch().span(run.firstOffset, run.lastOffset).addAll(requestId, room, bodies),
      bodies.each.length,
    );
    this.context.counters.deliveries += bodies.each.length;
    return true;
  }

  /** Calls back once the message that was added just now has left this process. It never does if the socket closes first. */
  afterWrite(callback: () => void): void {
    if (this.#last) (this.#last.onWritten ??= []).push(callback);
  }

  /** Starts the next write, unless one is under way. */
  flush(): void {
    this.#isFlushRequested = false;
    if (this.writingBytes > 0) return;
    const batch = this.#take();
    if (!batch) return;
    // One message may be larger than any limit, as a greeting can be, and is no sign of a slow client.
    this.writingBytes = Math.min(batch.bytes, MAX_BATCH_BYTES);
    const held = batch.bytes + batch.length * BYTES_PER_MESSAGE;
    this.sink.write(batch, () => {
      this.#hold(-Math.min(held, this.#heldBytes));
      this.writingBytes = 0;
      this.progress++;
      batch.onWritten?.forEach((callback) => callback());
      this.onRoom();
      if (this.queuedBytes > 0) this.#requestFlush();
    });
  }

  /** Hands everything to the socket, before it is closed. */
  flushAll(): void {
    for (let batch = this.#take(); batch; batch = this.#take()) this.sink.write(batch, () => {});
  }

  discard(): void {
    while (this.#first) this.#take('framesDropped');
    this.#hold(-this.#heldBytes);
  }

  #hold(bytes: number): void {
    this.#heldBytes += bytes;
    this.budget.used += bytes;
  }

  #noteAdded(bytes: number, frames: number): void {
    this.queuedBytes += bytes;
    this.#hold(bytes + frames * BYTES_PER_MESSAGE);
    this.context.counters.framesQueued += frames;
    this.#requestFlush();
  }

  #requestFlush(): void {
    if (this.#isFlushRequested) return;
    this.#isFlushRequested = true;
    this.context.scheduler.requestFlush(this);
  }

  #openBatch(): Batch {
    const last = this.#last;
    if (last && last.bytes < MAX_BATCH_BYTES) return last;
    const batch = new Batch(this.sink.dialect);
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
    if (batch.highestOffset > this.#highestWritten) this.#highestWritten = batch.highestOffset;
    this.context.counters.framesQueued -= batch.length;
    this.context.counters[fate] += batch.length;
    return batch;
  }
}
