import { Queue } from '@roomcast/shared';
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
  /** Whether to leave the event loop to others while items pour in, and work only once a second. */
  readonly givesWay?: boolean;
  /** Leaves out the new items that need no keeping after all. */
  readonly select?: (items: Item[]) => Item[];
}

interface Row {
  readonly seq: number;
  readonly bytes: number;
}

/** Writes are gathered for this long, since a commit blocks the event loop until the disk has it. */
const TICK_MS = 50;
const TICKS_PER_SECOND = 1000 / TICK_MS;
const FLOOD_PER_TICK = 50;
/** A tick writes and hands out this much at most, so that a flood leaves most of the time to deliveries. */
const WRITES_PER_TICK = 250;
const BYTES_PER_TICK = 4 * 2 ** 20;
/** What may wait in memory, in a flood or while the disk takes nothing. */
const MAX_UNWRITTEN_BYTES = 16 * 2 ** 20;
const BYTES_PER_ITEM = 768;
const SIZE = 'length(envelope) + length(body)';

const sizeOf = ({ body }: { body: Buffer }): number => body.length + BYTES_PER_ITEM;

/**
 * Holds items on this node's disk until they are handled, through restarts. Each is handed out at least once. While
 * the disk takes nothing they wait in memory, and are handed out from there.
 */
export class Spool<Item extends { readonly body: Buffer }> {
  #stored = { count: 0, bytes: 0 };
  readonly #unwritten = new Queue<Item>();
  #unwrittenBytes = 0;
  /** Rows that are handed out, or whose outcome is not written yet. */
  #taken = new Set<number>();
  #outcomes: [row: Row, next: Item | void][] = [];
  #inHand = 0;
  #addedThisTick = 0;
  #ticksSkipped = 0;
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
    database.on('replaced', () => {
      [this.#stored, this.#taken, this.#outcomes] = [{ count: 0, bytes: 0 }, new Set(), []];
    });
    this.#schedule();
  }

  get count(): number {
    return this.#stored.count + this.#unwritten.length;
  }

  /** How many are not due yet. */
  get delayed(): number {
    const sql = `SELECT count(*) AS count FROM ${this.options.table.name} WHERE due_at > ?`;
    return this.database.get<{ count: number }>(sql, Date.now())!.count;
  }

  /** Never throws. The item is on disk within a tick, unless many wait before it. */
  add(item: Item): void {
    if (this.#closing.signal.aborted) return;
    this.#unwritten.push(item);
    this.#addedThisTick++;
    this.#unwrittenBytes += sizeOf(item);
    while (this.#unwrittenBytes > MAX_UNWRITTEN_BYTES) {
      const problem = this.#writeSome();
      if (problem !== undefined) this.options.overflow(this.#shiftUnwritten(WRITES_PER_TICK), problem);
    }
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
      return this.#inHand === 0;
    }, SHUTDOWN_WAIT_MS);
    clearTimeout(this.#timer);
    this.#closing.abort();
    this.#tick();
    while (this.#unwritten.length > 0) {
      const problem = this.#writeSome();
      if (problem !== undefined) this.options.overflow(this.#shiftUnwritten(Infinity), problem);
    }
  }

  /** An empty spool has no timer. */
  #schedule(): void {
    if (this.#timer || this.#closing.signal.aborted || this.count === 0) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      const isFlooded = this.options.givesWay && this.#addedThisTick >= FLOOD_PER_TICK;
      this.#addedThisTick = 0;
      this.#ticksSkipped = isFlooded ? (this.#ticksSkipped + 1) % TICKS_PER_SECOND : 0;
      if (this.#ticksSkipped === 0) this.#tick();
      this.#schedule();
    }, TICK_MS);
  }

  #tick(): void {
    const isDiskFailing = this.#writeSome() !== undefined;
    const room = this.options.capacity - this.#inHand;
    const mayHandOut =
      room >= this.options.capacity / 2 &&
      performance.now() >= this.#pausedUntil &&
      !this.#closing.signal.aborted;
    if (mayHandOut && isDiskFailing) this.#handOutUnwritten(room);
    try {
      this.#writeOutcomes();
      if (mayHandOut && !isDiskFailing && this.#taken.size < this.#stored.count) this.#handOutRows();
    } catch (error) {
      this.#warn({ err: error }, `cannot use ${this.options.table.name} in ${this.database.path}`);
    }
  }

  #peekUnwritten(count: number): Item[] {
    const items: Item[] = [];
    for (
      let bytes = 0, item;
      items.length < count && bytes < BYTES_PER_TICK && (item = this.#unwritten.at(items.length));
    ) {
      items.push(item);
      bytes += item.body.length;
    }
    return items;
  }

  #shiftUnwritten(count: number): Item[] {
    const items = this.#peekUnwritten(count);
    for (const item of items) {
      this.#unwritten.shift();
      this.#unwrittenBytes -= sizeOf(item);
    }
    return items;
  }

  /** Gives the reason if the disk did not take them. */
  #writeSome(): string | undefined {
    const items = this.#peekUnwritten(WRITES_PER_TICK);
    if (items.length === 0) return undefined;
    try {
      this.write(this.options.select?.(items) ?? items);
    } catch (error) {
      return `the SQLite file can't be written (${(error as Error).message})`;
    }
    this.#shiftUnwritten(items.length);
    return undefined;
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

  #handOutUnwritten(room: number): void {
    const { table, overflow } = this.options;
    const keep = (item: Item): void =>
      this.#closing.signal.aborted
        ? overflow([item], "the node stopped while the SQLite file couldn't be written")
        : this.add(item);
    const due = this.#shiftUnwritten(room).filter((item) => {
      const isDue = (table.dueAt?.(item) ?? 0) <= Date.now();
      if (!isDue) this.add(item);
      return isDue;
    });
    this.#handOut(
      due,
      (_index, next) => next && keep(next),
      (index) => keep(due[index]!),
    );
  }

  #handOut(
    items: Item[],
    onDone: (index: number, next: Item | void) => void,
    onFailed: (index: number) => void,
  ): void {
    if (items.length === 0) return;
    this.#inHand += items.length;
    for (const [index, outcome] of this.options.handle(items, this.#closing.signal).entries()) {
      const fail = (): void => {
        this.#pausedUntil = performance.now() + RETRY_PAUSE_MS;
        onFailed(index);
      };
      void outcome.then((next) => onDone(index, next), fail).then(() => this.#inHand--);
    }
  }

  #handOutRows(): void {
    const { table } = this.options;
    // Those of a file that has been replaced since must not touch the new one's.
    const [rows, taken, outcomes] = [this.#dueRows(), this.#taken, this.#outcomes];
    const stored = this.database.all<{ seq: number; envelope: string; body: ArrayBuffer }>(
      `SELECT seq, envelope, body FROM ${table.name} WHERE seq IN (SELECT value FROM json_each(?))`,
      JSON.stringify(rows.map(({ seq }) => seq)),
    );
    const items = new Map(
      stored.map(({ seq, envelope, body }) => [seq, table.decode(envelope, Buffer.from(body))]),
    );
    for (const { seq } of rows) taken.add(seq);
    this.#handOut(
      rows.map(({ seq }) => items.get(seq)!),
      (index, next) => outcomes.push([rows[index]!, next]),
      (index) => taken.delete(rows[index]!.seq),
    );
  }

  /** The next rows to hand out, as many as fit beside those that are out. */
  #dueRows(): Row[] {
    const { table, capacity } = this.options;
    const order = table.dueAt ? 'WHERE due_at <= ?1 ORDER BY due_at, seq' : 'WHERE ?1 ORDER BY seq';
    const sql = `SELECT seq, ${SIZE} AS bytes FROM ${table.name} ${order} LIMIT ?2`;
    let before = 0;
    return this.database.all<Row>(sql, Date.now(), capacity).filter(({ seq, bytes }) => {
      const fits = before < BYTES_PER_TICK;
      before += bytes;
      return fits && !this.#taken.has(seq);
    });
  }
}
