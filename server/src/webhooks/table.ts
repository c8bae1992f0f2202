import { throttledWarn, type Logger, type Warn } from '../logger.ts';
import type { Database } from '../storage/database.ts';
import { waitUntilIdle } from './waiting.ts';
import { readWebhook, writeEnvelope, type Failure, type Webhook } from './webhook.ts';

const SCHEMA_STEPS = [
  `CREATE TABLE webhooks (
    seq INTEGER PRIMARY KEY, due_at INTEGER NOT NULL, envelope TEXT NOT NULL, body BLOB NOT NULL
  );
  CREATE INDEX webhooks_by_due_at ON webhooks (due_at)`,
];
/** Writes are gathered for this long, since a commit blocks the event loop until the disk has it. */
const TICK_MS = 50;
const MAX_UNWRITTEN = 1000;
const PAUSE_MS = 500;

interface Row {
  seq: number;
  envelope: string;
  body: ArrayBuffer;
}

export interface TableOptions {
  readonly database: Database;
  readonly logger: Logger;
  readonly maxRows: number;
  /** Takes a webhook that the table can't hold. */
  readonly spill: (webhook: Webhook, failure: Failure) => void;
  /** How many webhooks `handle` is given at once. */
  readonly capacity: number;
  /** Resolves to nothing to remove the webhook, or to what replaces it. Rejects to leave it for later. */
  readonly handle: (webhook: Webhook, signal: AbortSignal) => Promise<Webhook | void>;
}

/** The webhooks on this node's disk, handed out as they come due. Each is handed out at least once. */
export class WebhookTable {
  count: number;
  #unwritten: Webhook[] = [];
  /** Rows that are handed out, or whose outcome is not written yet. */
  readonly #taken = new Set<number>();
  readonly #outcomes: [seq: number, next: Webhook | void][] = [];
  #pausedUntil = 0;
  readonly #closing = new AbortController();
  readonly #timer: NodeJS.Timeout;
  readonly #database: Database;
  readonly #warn: Warn;

  constructor(private readonly options: TableOptions) {
    this.#database = options.database;
    this.#warn = throttledWarn(options.logger);
    this.#database.migrate('webhooks', SCHEMA_STEPS);
    this.count = this.#countDueAfter(-1);
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
  }

  /** How many wait for a later attempt. */
  get delayed(): number {
    return this.#countDueAfter(Date.now());
  }

  /** Never throws. The webhook is on disk within a tick. */
  add(webhook: Webhook): void {
    if (this.#unwritten.push(webhook) >= MAX_UNWRITTEN) this.#writeNew();
  }

  /** Writes at once, or throws. `alongside` is committed with them. */
  write(webhooks: readonly Webhook[], alongside?: () => void): void {
    const fitting = webhooks.slice(0, Math.max(0, this.options.maxRows - this.count));
    this.#database.transaction(() => {
      alongside?.();
      for (const webhook of fitting) {
        const values = [webhook.dueAt || Date.now(), writeEnvelope(webhook), webhook.body];
        this.#database.run('INSERT INTO webhooks VALUES (NULL, ?, ?, ?)', ...values);
      }
    });
    this.count += fitting.length;
    this.#spill(webhooks.slice(fitting.length), `${this.count} were waiting (ROOMCAST_WEBHOOK_BACKLOG)`);
  }

  /** What is not handled within a few seconds stays in the file for the next start. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await waitUntilIdle(() => {
      this.#tick();
      return this.#taken.size === 0;
    });
    this.#closing.abort();
    this.#tick();
  }

  #countDueAfter(time: number): number {
    return this.#database.get<{ n: number }>('SELECT count(*) AS n FROM webhooks WHERE due_at > ?', time)!.n;
  }

  #spill(webhooks: readonly Webhook[], cause: string): void {
    if (webhooks.length === 0) return;
    this.#warn({ webhooks: webhooks.length }, `webhooks go straight to the dead letters: ${cause}`);
    const failure = {
      category: 'overflow',
      reason: `it could not be queued: ${cause}. Mend that, then retry`,
    };
    for (const webhook of webhooks) this.options.spill(webhook, failure);
  }

  #tick(): void {
    this.#writeNew();
    try {
      this.#writeOutcomes();
      this.#handOut();
    } catch (error) {
      this.#warn({ err: error }, `cannot use the webhooks in ${this.#database.path}`);
    }
  }

  #writeNew(): void {
    const webhooks = this.#unwritten;
    if (webhooks.length === 0) return;
    this.#unwritten = [];
    try {
      this.write(webhooks);
    } catch (error) {
      this.#spill(webhooks, `the SQLite file can't be written (${(error as Error).message})`);
    }
  }

  #writeOutcomes(): void {
    if (this.#outcomes.length === 0) return;
    const update = 'UPDATE webhooks SET due_at = ?, envelope = ? WHERE seq = ?';
    this.#database.transaction(() => {
      for (const [seq, next] of this.#outcomes) {
        if (next) this.#database.run(update, next.dueAt, writeEnvelope(next), seq);
        else this.#database.run('DELETE FROM webhooks WHERE seq = ?', seq);
      }
    });
    for (const [seq, next] of this.#outcomes.splice(0)) {
      this.#taken.delete(seq);
      if (!next) this.count--;
    }
  }

  #handOut(): void {
    const { capacity } = this.options;
    const { signal } = this.#closing;
    const now = Date.now();
    const hasRoom = this.#taken.size <= capacity / 2 && this.#taken.size < this.count;
    if (!hasRoom || now < this.#pausedUntil || signal.aborted) return;
    const due = 'SELECT seq, envelope, body FROM webhooks WHERE due_at <= ? ORDER BY due_at, seq LIMIT ?';
    for (const { seq, envelope, body } of this.#database.all<Row>(due, now, capacity)) {
      if (this.#taken.has(seq)) continue;
      const webhook = readWebhook(envelope, Buffer.from(body));
      this.#taken.add(seq);
      this.options.handle(webhook, signal).then(
        (next) => this.#outcomes.push([seq, next]),
        () => {
          this.#taken.delete(seq);
          this.#pausedUntil = Date.now() + PAUSE_MS;
        },
      );
    }
  }
}
