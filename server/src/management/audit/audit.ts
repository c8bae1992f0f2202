import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AuditEntry, AuditQuery, Page } from '@roomcast/shared/api';
import type { Core } from '../../core.ts';
import { pageThrough, windowOf } from '../api/paging.ts';
import { MAX_AUDIT_ENTRIES, type Append, type OpenJournal } from './journal.ts';

export type Action = Pick<AuditEntry, 'role' | 'action' | 'target' | 'details'>;

const MAX_TARGET_LENGTH = 300;
const MAX_DETAILS_LENGTH = 2000;
const MAX_UNSTORED = 1000;
const RETRY_MS = 1000;

function bounded(details: Action['details']): Action['details'] {
  const text = JSON.stringify(details);
  return text.length > MAX_DETAILS_LENGTH ? { truncated: text.slice(0, MAX_DETAILS_LENGTH) } : details;
}

/** What operators did, on any node. Emits each entry when this node first learns of it. */
export class Audit extends EventEmitter<{ entry: [entry: AuditEntry] }> {
  /** By id, in the order of arrival. */
  readonly #entries = new Map<string, AuditEntry>();
  /** These wait for the broker. Past the bound, an entry is only in this node's list and its log output. */
  readonly #unstored: AuditEntry[] = [];
  readonly #append: Append;
  #storing: Promise<void> | undefined;
  #recorded = 0;
  #isClosed = false;

  constructor(
    private readonly core: Pick<Core, 'nodeId' | 'logger' | 'addressOf'>,
    openJournal: OpenJournal,
  ) {
    super();
    this.#append = openJournal((entry) => this.#take(entry));
  }

  get entries(): Iterable<AuditEntry> {
    return this.#entries.values();
  }

  record(request: IncomingMessage, { role, action, target, details }: Action): void {
    const { nodeId, logger, addressOf } = this.core;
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
    this.#storing ??= this.#store();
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
    this.#isClosed = true;
    await Promise.race([this.#storing, sleep(RETRY_MS, undefined, { ref: false })]);
  }

  #take(entry: AuditEntry): void {
    if (this.#entries.has(entry.id)) return;
    this.#entries.set(entry.id, entry);
    for (const oldest of this.#entries.keys()) {
      if (this.#entries.size <= MAX_AUDIT_ENTRIES) break;
      this.#entries.delete(oldest);
    }
    this.emit('entry', entry);
  }

  async #store(): Promise<void> {
    for (let entry = this.#unstored[0]; entry; entry = this.#unstored[0]) {
      try {
        await this.#append(entry);
        this.#unstored.shift();
      } catch (error) {
        this.core.logger.debug({ err: error }, 'could not store an audit entry yet');
        await sleep(RETRY_MS, undefined, { ref: false });
        if (this.#isClosed) return;
      }
    }
    this.#storing = undefined;
  }
}
