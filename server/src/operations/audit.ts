import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { auditEntry, type AuditEntry, type AuditQuery, type Page } from '@roomcast/shared/api';
import { z } from 'zod';
import type { Broker } from '../platform/broker/broker.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import type { Database } from '../platform/sqlite/database.ts';
import type { ReplicatedStream, StreamEvent } from '../platform/streams/replicated-stream.ts';
import { createStream } from '../platform/streams/streams.ts';
import { parseVersioned } from '../platform/versioned-json.ts';
import { retryUntilDone, waitAtMost } from '../platform/waiting.ts';
import { pageThrough, windowOf } from './views/paging.ts';

interface AuditParts {
  readonly nodeId: string;
  readonly addressOf: (request: IncomingMessage) => string;
  readonly broker: Broker | undefined;
  readonly database: Database;
  readonly logger: Logger;
}

type Action = Pick<AuditEntry, 'role' | 'action' | 'target' | 'details'>;

const VERSION = 1;
const MAX_AUDIT_ENTRIES = 10_000;
const STREAM_BYTES = 32 * 2 ** 20;
const MAX_TARGET_LENGTH = 300;
const MAX_DETAILS_LENGTH = 2000;
const MAX_UNSTORED = 1000;
const CLOSE_WAIT_MS = 1000;
/** One in each session is what counts, so they are rare enough to push out no entry. */
const MARKER_MS = 3_600_000;
const MARKER = Buffer.from(JSON.stringify({ version: VERSION, marker: true }));

const storedEntry = z.object({ entry: auditEntry });

/** A copy, since a slice would keep its whole request alive. */
function bounded(details: Action['details']): Action['details'] {
  const text = JSON.stringify(details);
  if (text.length <= MAX_DETAILS_LENGTH) return JSON.parse(text) as Action['details'];
  return { truncated: structuredClone(text.slice(0, MAX_DETAILS_LENGTH)) };
}

/** What operators did, on any node. Emits each entry when this node first learns of it. */
export class Audit extends EventEmitter<{ entry: [entry: AuditEntry] }> {
  /** By id, in the order of arrival. */
  readonly #entries = new Map<string, AuditEntry>();
  /** These wait for the broker. Past the bound, an entry is only in this node's list and its log output. */
  readonly #unstored: AuditEntry[] = [];
  readonly #stream: ReplicatedStream;
  readonly #warn: Warn;
  readonly #closing = new AbortController();
  #storing: Promise<void> | undefined;
  #recorded = 0;

  constructor(private readonly parts: AuditParts) {
    super();
    const { broker, database, logger } = parts;
    this.#warn = throttledWarn(logger);
    const markers = broker && { intervalMs: MARKER_MS, create: () => ({ body: MARKER }) };
    this.#stream = createStream(broker, { name: 'audit', maxBytes: STREAM_BYTES, segments: 16, markers });
    if (!this.#stream.isDurable) {
      database.migrate('audit', ['CREATE TABLE audit (number INTEGER PRIMARY KEY, entry TEXT NOT NULL)']);
      for (const { entry } of database.all<{ entry: string }>('SELECT entry FROM audit ORDER BY number')) {
        this.#take(JSON.parse(entry) as AuditEntry);
      }
    }
    this.#stream.follow((events) => this.#read(events));
  }

  get entries(): Iterable<AuditEntry> {
    return this.#entries.values();
  }

  /** Whether this node has what the others have recorded. */
  get isCurrent(): boolean {
    return !this.#stream.isDurable || this.#stream.readProblem === undefined;
  }

  record(request: IncomingMessage, { role, action, target, details }: Action): void {
    const { nodeId, logger, addressOf } = this.parts;
    const entry: AuditEntry = {
      id: `${nodeId}-${(++this.#recorded).toString(36).padStart(6, '0')}`,
      at: new Date().toISOString(),
      action,
      role,
      address: addressOf(request),
      node: nodeId,
      target: target?.slice(0, MAX_TARGET_LENGTH) ?? null,
      details: bounded(details),
    };
    logger.info({ audit: entry }, 'operator action');
    this.#take(entry);
    if (this.#unstored.length < MAX_UNSTORED) this.#unstored.push(entry);
    this.#storing ??= this.#store().catch(() => {});
  }

  /** Newest first. */
  list(query: AuditQuery): Promise<Page<AuditEntry>> {
    const search = query.search?.toLowerCase();
    const isFound = ({ target, address, details }: AuditEntry): boolean =>
      !search || `${target ?? ''} ${address} ${JSON.stringify(details)}`.toLowerCase().includes(search);
    return pageThrough(this.entries, windowOf(query, 'audit', true), (entry) =>
      entry.action.startsWith(query.action ?? '') && isFound(entry)
        ? [Date.parse(entry.at), entry.id]
        : undefined,
    );
  }

  async close(): Promise<void> {
    await waitAtMost(CLOSE_WAIT_MS, this.#storing);
    this.#closing.abort();
    await this.#stream.close();
  }

  #read(events: StreamEvent[]): void {
    const { database } = this.parts;
    const entries = events.flatMap((event) => (event.kind === 'record' && this.#decode(event.body)) || []);
    for (const entry of entries) this.#take(entry);
    if (this.#stream.isDurable || entries.length === 0) return;
    database.transaction(() => {
      for (const entry of entries)
        database.run('INSERT INTO audit (entry) VALUES (?)', JSON.stringify(entry));
      database.run('DELETE FROM audit WHERE number <= last_insert_rowid() - ?', MAX_AUDIT_ENTRIES);
    });
  }

  #decode(body: Buffer): AuditEntry | undefined {
    if (body.equals(MARKER)) return undefined;
    try {
      return parseVersioned('an audit entry', body.toString(), storedEntry, VERSION).entry;
    } catch (error) {
      this.#warn({ err: error }, 'ignored a message in the audit stream');
      return undefined;
    }
  }

  #take(entry: AuditEntry): void {
    if (this.#entries.has(entry.id)) return;
    this.#entries.set(entry.id, entry);
    if (this.#entries.size > MAX_AUDIT_ENTRIES) this.#entries.delete(this.#entries.keys().next().value!);
    this.emit('entry', entry);
  }

  async #store(): Promise<void> {
    for (let entry = this.#unstored[0]; entry; entry = this.#unstored[0]) {
      const body = Buffer.from(JSON.stringify({ version: VERSION, entry }));
      await retryUntilDone(() => this.#stream.append([{ body }]), this.#closing.signal);
      this.#unstored.shift();
    }
    this.#storing = undefined;
  }
}
