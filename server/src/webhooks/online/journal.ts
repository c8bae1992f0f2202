import { randomUUID } from 'node:crypto';
import type { Broker } from '../../platform/broker/broker.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import { throttledWarn, type Logger, type Warn } from '../../platform/logger.ts';
import type { Database } from '../../platform/sqlite/database.ts';
import type { StreamMessage } from '../../platform/streams/backend.ts';
import type { ReplicatedStream, StreamEvent } from '../../platform/streams/replicated-stream.ts';
import { createStream } from '../../platform/streams/streams.ts';
import type { Webhooks } from '../webhooks.ts';
import {
  decodeJournalRecord,
  encodeJournalRecord,
  Roster,
  type Changes,
  type JournalRecord,
  type Report,
} from './roster.ts';
import type { ChangingReport, Subject } from './subjects.ts';

export interface JournalParts {
  readonly cluster: Cluster;
  readonly webhooks: Webhooks;
  readonly subject: Subject;
  readonly broker: Broker | undefined;
  readonly database: Database;
  readonly logger: Logger;
}

const MARKER_MS = 30_000;
/** Each node reports all of its users again after this part of the stream, long before retention takes its last such report. */
const RESTATE_AFTER_SHARE = 1 / 8;
const BYTES_PER_RECORD = 200;
/** Past this many reports, a node queues their webhooks without being the leader. */
const MAX_UNQUEUED = 10_000;
/** No member of the cluster has this id, so its users go offline unless they come back in time. */
const EARLIER_NODE = 'earlier';

/** The roster, for a node whose stream ends with its process. Ids are kept as JSON, since SQLite would cut one at a NUL. */
class RosterTable {
  readonly #table: string;

  constructor(
    private readonly database: Database,
    { name, table }: Subject,
  ) {
    this.#table = table;
    database.migrate(name, [`CREATE TABLE ${table} (id TEXT PRIMARY KEY) WITHOUT ROWID`]);
  }

  load(): string[] {
    return this.database
      .all<{ id: string }>(`SELECT id FROM ${this.#table}`)
      .map(({ id }) => JSON.parse(id) as string);
  }

  apply({ online, offline }: Changes): void {
    for (const id of online)
      this.database.run(`INSERT OR IGNORE INTO ${this.#table} VALUES (?)`, JSON.stringify(id));
    for (const id of offline)
      this.database.run(`DELETE FROM ${this.#table} WHERE id = ?`, JSON.stringify(id));
  }
}

/** What one pass over the stream has found so far. */
class Reading {
  readonly roster = new Roster();
  unqueued: ChangingReport[] = [];
  /** The offset that this node has queued webhooks through, and the one that the stream has been told. */
  queuedThrough = -1;
  toldThrough = -1;
  lastAt = 0;
  bytesSinceRestating = 0;
}

/**
 * Every node reads all reports from one stream, and so knows every change. The leader queues their webhooks and
 * notes in the stream how far it got, so the next leader goes on from there. A repeat has the same webhook id.
 * In the journal of connections, each of them takes the place of a user.
 */
export class OnlineJournal {
  /** Set when the stream may lack some of this node's users. */
  #wantsEveryone = true;
  readonly #stream: ReplicatedStream;
  readonly #table: RosterTable | undefined;
  readonly #warn: Warn;
  #reading = new Reading();

  constructor(private readonly parts: JournalParts) {
    const marker = (): StreamMessage => ({
      body: encodeJournalRecord({ type: 'marker', id: randomUUID() }),
    });
    this.#warn = throttledWarn(parts.logger);
    this.#stream = createStream(parts.broker, {
      name: parts.subject.name,
      maxBytes: parts.subject.streamBytes,
      segments: 16,
      markers: { intervalMs: MARKER_MS, create: marker },
    });
    this.#table = this.#stream.isDurable ? undefined : new RosterTable(parts.database, parts.subject);
    this.#stream.follow((events) => events.forEach((event) => this.#read(event)));
  }

  get roster(): Roster {
    return this.#reading.roster;
  }

  /** Whether reports can be appended and the roster is current. */
  get isOpen(): boolean {
    return this.#stream.problem === undefined;
  }

  /** Whether the next report must list all of this node's users. */
  get wantsEveryone(): boolean {
    return this.#wantsEveryone;
  }

  /** If it rejects, the report may have been taken all the same. */
  async append(report: Report): Promise<void> {
    const by = this.parts.cluster.self.id;
    if (report.node === by && report.left === 'others') this.#wantsEveryone = false;
    try {
      await this.#append({ type: 'report', id: randomUUID(), at: Date.now(), by, ...report });
    } catch (error) {
      this.#wantsEveryone = true;
      throw error;
    }
  }

  /** Call it often: it queues the webhooks that are due. Never rejects. */
  async queueWebhooks(): Promise<void> {
    const { cluster, webhooks, subject, logger } = this.parts;
    const reading = this.#reading;
    if (!this.isOpen) return;
    const isDue = cluster.isLeader ? reading.unqueued.length > 0 : reading.unqueued.length > MAX_UNQUEUED;
    if (isDue) {
      const reports = reading.unqueued.splice(0);
      const remember = (): void => reports.forEach(({ changes }) => this.#table?.apply(changes));
      await webhooks.enqueue(
        reports.flatMap((report) => (subject.hasWebhooks(report) ? subject.webhooksFor(report) : [])),
        remember,
      );
      reading.queuedThrough = reports.at(-1)!.offset;
    }
    const through = reading.queuedThrough;
    if (through <= reading.toldThrough || reading !== this.#reading) return;
    await this.#append({ type: 'queued', through }).then(
      () => (reading.toldThrough = through),
      (error: unknown) => logger.debug({ err: error }, 'could not note which webhooks are queued'),
    );
  }

  close(): Promise<void> {
    return this.#stream.close();
  }

  #append(record: JournalRecord): Promise<void> {
    return this.#stream.append([{ body: encodeJournalRecord(record) }]);
  }

  #read(event: StreamEvent): void {
    if (event.kind === 'start') {
      this.#reading = new Reading();
      this.#wantsEveryone = true;
      this.roster.apply({ node: EARLIER_NODE, arrived: this.#table?.load() ?? [], left: [] });
      return;
    }
    if (event.kind === 'skipped') return void (this.#wantsEveryone = true);
    try {
      const record = decodeJournalRecord(event.body);
      this.#take(this.#reading, record, event.offset);
      this.#measure(this.#reading, record, event.body.length);
    } catch (error) {
      this.#warn({ err: error }, `ignored a message in the ${this.parts.subject.name} stream`);
    }
  }

  #take(reading: Reading, record: JournalRecord, offset: number): void {
    if (record.type === 'queued') {
      reading.unqueued = reading.unqueued.filter((report) => report.offset > record.through);
    } else if (record.type === 'report') {
      const changes = reading.roster.apply(record);
      // Rising, so that a user's events sort by their timestamps whatever the nodes' clocks say.
      const at = (reading.lastAt = Math.max(record.at, reading.lastAt + 1));
      const hasChanges = changes.online.length + changes.offline.length > 0;
      const report = { offset, id: record.id, at, changes, isOfLostNode: record.by !== record.node };
      if (hasChanges && (this.#table || this.parts.subject.hasWebhooks(report)))
        reading.unqueued.push(report);
      // The leader has taken this node for gone.
      if (record.node === this.parts.cluster.self.id && report.isOfLostNode) this.#wantsEveryone = true;
    }
  }

  /** Full reports do not count, or large ones would call for each other without end. */
  #measure(reading: Reading, record: JournalRecord, bytes: number): void {
    if (record.type === 'report' && record.left === 'others') return;
    reading.bytesSinceRestating += bytes + BYTES_PER_RECORD;
    if (reading.bytesSinceRestating < this.parts.subject.streamBytes * RESTATE_AFTER_SHARE) return;
    reading.bytesSinceRestating = 0;
    this.#wantsEveryone = true;
  }
}
