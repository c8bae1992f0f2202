import { randomUUID } from 'node:crypto';
import type { Broker } from '../broker/broker.ts';
import type { Link } from '../broker/link.ts';
import type { Publisher } from '../broker/publisher.ts';
import type { Session } from '../broker/session.ts';
import { consumeStream, streamOffset } from '../broker/stream.ts';
import { throttledWarn, type Logger, type Warn } from '../logger.ts';
import type { Webhooks } from '../webhooks/webhooks.ts';
import type { PresenceJournal, ToWebhooks } from './journal.ts';
import { decodeRecord, encodeRecord, type PresenceRecord } from './records.ts';
import { Roster, type Changes, type Report } from './roster.ts';

const STREAM_BYTES = 32 * 2 ** 20;
const STREAM_ARGUMENTS = {
  'x-queue-type': 'stream',
  'x-max-length-bytes': STREAM_BYTES,
  'x-stream-max-segment-size-bytes': STREAM_BYTES / 16,
};
/** Each node reports all of its users again after this much, long before retention takes its last such report. */
const RESTATE_AFTER_BYTES = STREAM_BYTES / 8;
const BYTES_PER_RECORD = 200;
/** Past this many reports, a node queues their webhooks without being the leader. */
const MAX_UNQUEUED = 10_000;
const QUEUED_AT_ONCE = 500;

export interface StreamJournalOptions {
  readonly broker: Broker;
  readonly nodeId: string;
  readonly logger: Logger;
  readonly webhooks: Webhooks;
  readonly toWebhooks: ToWebhooks;
  readonly isLeader: () => boolean;
}

/** What one pass over the stream has found so far. */
class Reading {
  readonly roster = new Roster();
  readonly marker = randomUUID();
  isCurrent = false;
  unqueued: { offset: number; id: string; at: number; changes: Changes }[] = [];
  /** The offset that this node has queued webhooks through, and the one that the stream has been told. */
  queuedThrough = -1;
  toldThrough = -1;
  lastAt = 0;
  bytesSinceRestating = 0;
}

/**
 * Every node reads all reports from one stream, and so knows every change. The leader queues their webhooks and
 * notes in the stream how far it got, so the next leader goes on from there. A repeat has the same webhook id.
 */
export class StreamJournal implements PresenceJournal {
  wantsEveryone = true;
  readonly #name: string;
  readonly #publisher: Publisher;
  readonly #reader: Link;
  readonly #warn: Warn;
  #reading = new Reading();

  constructor(private readonly options: StreamJournalOptions) {
    this.#name = options.broker.name('presence');
    this.#warn = throttledWarn(options.logger);
    this.#publisher = options.broker.publisher('presence-out');
    this.#reader = options.broker.link('presence-in', (session) => this.#read(session));
  }

  get roster(): Roster {
    return this.#reading.roster;
  }

  get isOpen(): boolean {
    return this.#isConnected && this.#reading.isCurrent;
  }

  append(report: Report): Promise<void> {
    return this.#publish({
      type: 'report',
      id: randomUUID(),
      at: Date.now(),
      by: this.options.nodeId,
      ...report,
    });
  }

  async work(): Promise<void> {
    const reading = this.#reading;
    if (!this.#isConnected) return;
    try {
      if (!reading.isCurrent) return await this.#publish({ type: 'marker', id: reading.marker });
      if (this.options.isLeader() || reading.unqueued.length > MAX_UNQUEUED)
        await this.#queueWebhooks(reading);
      const through = reading.queuedThrough;
      if (through <= reading.toldThrough || reading !== this.#reading) return;
      await this.#publish({ type: 'queued', through });
      reading.toldThrough = through;
    } catch (error) {
      this.options.logger.debug({ err: error }, `could not append to ${this.#name}`);
    }
  }

  get #isConnected(): boolean {
    return this.#reader.session !== undefined && this.#publisher.problem === undefined;
  }

  #publish(record: PresenceRecord): Promise<void> {
    return this.#publisher.publish(this.#name, '', encodeRecord(record));
  }

  async #queueWebhooks(reading: Reading): Promise<void> {
    const { webhooks, toWebhooks } = this.options;
    const reports = reading.unqueued.splice(0);
    const due = reports.flatMap(({ changes, id, at }) => toWebhooks(changes, id, at));
    for (let start = 0; start < due.length; start += QUEUED_AT_ONCE) {
      const some = due.slice(start, start + QUEUED_AT_ONCE);
      await Promise.all(
        some.map((webhook) => webhooks.enqueue(webhook).catch(() => webhooks.table.add(webhook))),
      );
    }
    reading.queuedThrough = reports.at(-1)?.offset ?? reading.queuedThrough;
  }

  /** From the start each time, since this may be another stream than the last session's. */
  async #read(session: Session): Promise<void> {
    await session.ensureQueueWithExchange(this.#name, STREAM_ARGUMENTS);
    const reading = (this.#reading = new Reading());
    this.wantsEveryone = true;
    await consumeStream(session, this.#name, { from: 'first', prefetch: 200 }, (message, consumer) => {
      try {
        const record = decodeRecord(message.content);
        this.#take(reading, record, streamOffset(message));
        this.#measure(reading, record, message.content.length);
      } catch (error) {
        this.#warn({ err: error }, `ignored a message in ${this.#name}`);
      }
      consumer.finish(message);
    });
  }

  #take(reading: Reading, record: PresenceRecord, offset: number): void {
    if (record.type === 'marker') {
      reading.isCurrent ||= record.id === reading.marker;
    } else if (record.type === 'queued') {
      reading.unqueued = reading.unqueued.filter((report) => report.offset > record.through);
    } else {
      const changes = reading.roster.apply(record);
      // Rising, so that a user's events sort by their timestamps whatever the nodes' clocks say.
      const at = (reading.lastAt = Math.max(record.at, reading.lastAt + 1));
      const hasChanges = changes.online.length + changes.offline.length > 0;
      if (hasChanges) reading.unqueued.push({ offset, id: record.id, at, changes });
      // The leader has taken this node for gone.
      if (record.node === this.options.nodeId && record.by !== record.node) this.wantsEveryone = true;
    }
  }

  /** Full reports do not count, or large ones would call for each other without end. */
  #measure(reading: Reading, record: PresenceRecord, bytes: number): void {
    if (record.type === 'report' && record.left === 'others') return;
    reading.bytesSinceRestating += bytes + BYTES_PER_RECORD;
    if (reading.bytesSinceRestating < RESTATE_AFTER_BYTES) return;
    reading.bytesSinceRestating = 0;
    this.wantsEveryone = true;
  }
}
