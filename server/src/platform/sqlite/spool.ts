import { throttledWarn, type Logger, type Warn } from '../logger.ts';
import { RETRY_PAUSE_MS, SHUTDOWN_WAIT_MS, waitUntil } from '../waiting.ts';
import type { Database } from './database.ts';

/** A table of the columns `seq`, one number, `envelope` and `body`, and how an item is kept in it. */
export interface SpoolTable<Item> {
  readonly name: string;
  /** Its part and steps for `Database.migrate`. */
  readonly migration: readonly [part: string, steps: readonly string[]];
  /** If given, the number is `due_at`, before which an item is not handed out. If not, it is the item's size. */
  readonly dueAt?: (item: Item) => number;
  encode(item: Item): { envelope: string; body: Buffer };
  decode(envelope: string, body: Buffer): Item;
}

export interface SpoolOptions<Item> {
  readonly table: SpoolTable<Item>;
  readonly maxCount: number;
  /** The setting behind `maxCount`. */
  readonly limitName: string;
  readonly maxBytes?: number;
  /** How many items `handle` has at once. */
  readonly capacity: number;
  /** One outcome for each: nothing removes the item, another item replaces it, and a rejection leaves it for later. */
  readonly handle: (items: Item[], signal: AbortSignal) => Promise<Item | void>[];
  /** Takes the items that the spool has no room for. */
  readonly overflow: (items: Item[], cause: string) => void;
  /** Leaves out the new items that need no keeping after all. */
  readonly select?: (items: Item[]) => Item[];
}

interface Taken {
  readonly seq: number;
  readonly bytes: number;
}

/** Writes are gathered for this long, since a commit blocks the event loop until the disk has it. */
const TICK_MS = 50;
const MAX_UNWRITTEN = 1000;
const MAX_TAKEN_BYTES = 4 * 2 ** 20;
const SIZE = 'length(envelope) + length(body)';

/** Holds items on this node's disk until they are handled, through restarts. Each is handed out at least once. */
export class Spool<Item extends { readonly body: Buffer }> {
  #stored: { count: number; bytes: number };
  #unwritten: Item[] = [];
  #unwrittenBytes = 0;
  /** Rows that are handed out, or whose outcome is not written yet. */
  readonly #taken = new Set<number>();
  readonly #outcomes: [row: Taken, next: Item | void][] = [];
  #pausedUntil = 0;
  #timer: NodeJS.Timeout | undefined;
  readonly #closing = new AbortController();
  readonly #warn: Warn;

  constructor(
    private readonly database: Database,
    private readonly options: SpoolOptions<Item>,
    logger: Logger,
  ) {
    const { name, migration } = options.table;
    this.#warn = throttledWarn(logger);
    database.migrate(...migration);
    this.#stored = database.get(`SELECT count(*) AS count, total(${SIZE}) AS bytes FROM ${name}`)!;
    this.#schedule();
  }

  get count(): number {
    return this.#stored.count;
  }

  /** How many are not due yet. */
  get delayed(): number {
    const sql = `SELECT count(*) AS count FROM ${this.options.table.name} WHERE due_at > ?`;
    return this.database.get<{ count: number }>(sql, Date.now())!.count;
  }

  /** Never throws. The item is on disk within a tick. */
  add(item: Item): void {
    if (this.#closing.signal.aborted) return;
    this.#unwrittenBytes += item.body.length;
    if (this.#unwritten.push(item) >= MAX_UNWRITTEN || this.#unwrittenBytes >= MAX_TAKEN_BYTES)
      this.#writeNew();
    this.#schedule();
  }

  /** Writes at once, or throws. `alongside` is committed with them. */
  write(items: readonly Item[], alongside?: () => void): void {
    const { table, maxCount, maxBytes = Infinity, overflow } = this.options;
    const stored = { ...this.#stored };
    const excess: Item[] = [];
    this.database.transaction(() => {
      alongside?.();
      for (const item of items) {
        if (stored.count >= maxCount || stored.bytes >= maxBytes) {
          excess.push(item);
          continue;
        }
        const { envelope, body } = table.encode(item);
        const bytes = envelope.length + body.length;
        const number = table.dueAt ? table.dueAt(item) || Date.now() : bytes;
        this.database.run(`INSERT INTO ${table.name} VALUES (NULL, ?, ?, ?)`, number, envelope, body);
        stored.count++;
        stored.bytes += bytes;
      }
    });
    this.#stored = stored;
    if (excess.length > 0) overflow(excess, `${stored.count} were waiting (${this.options.limitName})`);
    this.#schedule();
  }

  /** What is not handled within a few seconds stays in the file for the next start. */
  async close(): Promise<void> {
    await waitUntil(() => {
      this.#tick();
      return this.#taken.size === 0;
    }, SHUTDOWN_WAIT_MS);
    this.#closing.abort();
    clearTimeout(this.#timer);
    this.#tick();
  }

  /** An empty spool has no timer. */
  #schedule(): void {
    if (this.#timer || this.#closing.signal.aborted || this.#stored.count + this.#unwritten.length === 0)
      return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#tick();
      this.#schedule();
    }, TICK_MS);
  }

  #tick(): void {
    this.#writeNew();
    try {
      this.#writeOutcomes();
      this.#handOut();
    } catch (error) {
      this.#warn({ err: error }, `cannot use ${this.options.table.name} in ${this.database.path}`);
    }
  }

  #writeNew(): void {
    const items = this.#unwritten;
    if (items.length === 0) return;
    [this.#unwritten, this.#unwrittenBytes] = [[], 0];
    try {
      this.write(this.options.select?.(items) ?? items);
    } catch (error) {
      this.options.overflow(items, `the SQLite file can't be written (${(error as Error).message})`);
    }
  }

  #writeOutcomes(): void {
    if (this.#outcomes.length === 0) return;
    const { table } = this.options;
    const update = `UPDATE ${table.name} SET due_at = ?, envelope = ? WHERE seq = ?`;
    this.database.transaction(() => {
      for (const [{ seq }, next] of this.#outcomes) {
        if (next) this.database.run(update, table.dueAt?.(next) ?? 0, table.encode(next).envelope, seq);
        else this.database.run(`DELETE FROM ${table.name} WHERE seq = ?`, seq);
      }
    });
    for (const [{ seq, bytes }, next] of this.#outcomes.splice(0)) {
      this.#taken.delete(seq);
      if (!next) this.#stored = { count: this.#stored.count - 1, bytes: this.#stored.bytes - bytes };
    }
  }

  #handOut(): void {
    const { table, capacity, handle } = this.options;
    const { signal } = this.#closing;
    const hasRoom = this.#taken.size <= capacity / 2 && this.#taken.size < this.count;
    if (!hasRoom || performance.now() < this.#pausedUntil || signal.aborted) return;
    const rows = this.#dueRows();
    const stored = this.database.all<{ seq: number; envelope: string; body: ArrayBuffer }>(
      `SELECT seq, envelope, body FROM ${table.name} WHERE seq IN (SELECT value FROM json_each(?))`,
      JSON.stringify(rows.map(({ seq }) => seq)),
    );
    const items = new Map(
      stored.map(({ seq, envelope, body }) => [seq, table.decode(envelope, Buffer.from(body))]),
    );
    if (items.size === 0) return;
    handle(
      rows.map(({ seq }) => items.get(seq)!),
      signal,
    ).forEach((outcome, index) => {
      const row = rows[index]!;
      this.#taken.add(row.seq);
      outcome.then(
        (next) => this.#outcomes.push([row, next]),
        () => {
          this.#taken.delete(row.seq);
          this.#pausedUntil = performance.now() + RETRY_PAUSE_MS;
        },
      );
    });
  }

  /** The next rows to hand out, as many as fit beside those that are out. */
  #dueRows(): Taken[] {
    const { table, capacity } = this.options;
    const order = table.dueAt ? 'WHERE due_at <= ?1 ORDER BY due_at, seq' : 'WHERE ?1 ORDER BY seq';
    const sql = `SELECT seq, ${SIZE} AS bytes FROM ${table.name} ${order} LIMIT ?2`;
    let before = 0;
    return this.database.all<Taken>(sql, Date.now(), capacity).filter(({ seq, bytes }) => {
      const fits = before < MAX_TAKEN_BYTES;
      before += bytes;
      return fits && !this.#taken.has(seq);
    });
  }
}
