import type { Client, QueryArrayResult } from 'pg';
import { NewerFormatError } from '../platform/errors.ts';
import { waitAtMost } from '../platform/waiting.ts';
import { FORMAT_COMMENT, OUTBOX_FORMAT, outboxNames, type OutboxNames } from './schema.ts';

export interface TableOptions {
  readonly outboxTable: string;
  readonly outboxTimeout: number;
  readonly outboxListen: 'auto' | 'on' | 'off';
}

/** `cutFrom` is the size of the whole body, if that was too large to read and `body` is only its start. */
export type OutboxRow = readonly [id: string, triggerId: string, body: string, cutFrom: number | null];

export interface Backlog {
  readonly rows: number;
  /** Since the first waiting row was inserted, by PostgreSQL's clock. */
  readonly oldestMs: number;
  /** The node that has the lease. */
  readonly drainer: string | null;
}

export const MAX_BATCH_ROWS = 2000;
/** A batch ends with the row that reaches this. */
const MAX_BATCH_BYTES = 2 ** 21;
const CUT_BODY_CHARACTERS = 16_384;
/** Past this many rows the backlog is estimated from the ids, so that measuring it stays cheap. */
const MAX_COUNTED_ROWS = 50_000;
/** So that PostgreSQL's own timeout, which names the cause, comes first. */
const ANSWER_GRACE_MS = 2000;
const GOODBYE_MS = 500;

/**
 * One connection to the outbox's tables. Each call is one round trip and a transaction of its own. So a node that
 * hangs holds no lock, and a pooler may give every call another session.
 */
export class OutboxTable {
  /** Whether a pooler such as PgBouncer stands in between. */
  isPooled = false;
  #isListening = false;
  #failure: Error | undefined;
  readonly #names: OutboxNames;

  private constructor(
    private readonly client: Client,
    private readonly options: TableOptions,
  ) {
    this.#names = outboxNames(options.outboxTable);
  }

  /** `onNews` is called at each NOTIFY, and when the connection fails. */
  static async open(url: string, options: TableOptions, onNews = (): void => {}): Promise<OutboxTable> {
    // The library is loaded here, so that a node without an outbox spends no memory on it.
    const { Client } = await import('pg');
    const client = new Client({
      connectionString: url,
      fallback_application_name: 'roomcast',
      connectionTimeoutMillis: options.outboxTimeout,
      query_timeout: options.outboxTimeout + ANSWER_GRACE_MS,
    });
    const table = new OutboxTable(client, options);
    client.on('notification', onNews).on('error', (error) => {
      table.#failure ??= error;
      onNews();
    });
    try {
      await client.connect();
      await table.#examine();
      return table;
    } catch (error) {
      await table.close();
      throw error;
    }
  }

  /** Through a pooler, LISTEN would stay on a session that the app gets next, and send it the notifications. */
  get canListen(): boolean {
    const { outboxListen } = this.options;
    return outboxListen === 'auto' ? !this.isPooled : outboxListen === 'on';
  }

  async listen(isWanted: boolean): Promise<void> {
    if (!this.canListen || isWanted === this.#isListening) return;
    await this.run(`${isWanted ? 'LISTEN' : 'UNLISTEN'} ${this.#names.channel}`);
    this.#isListening = isWanted;
  }

  /** Takes the lease if no other node has it. A range, unlike a deadline, also ends when the clock is set back. */
  async takeLease(node: string, ms: number): Promise<boolean> {
    const { lease } = this.#names;
    const isOthers = `held.node <> ${this.client.escapeLiteral(node)} AND held.during @> clock_timestamp()`;
    // The first condition spares PostgreSQL a write for each node that stands by, and the second decides a race.
    const { rowCount } = await this.run(
      `INSERT INTO ${lease} AS held (node, during) SELECT ${this.client.escapeLiteral(node)}, ${fromNow(ms)}
       WHERE NOT EXISTS (SELECT FROM ${lease} AS held WHERE ${isOthers})
       ON CONFLICT (only_row) DO UPDATE SET node = excluded.node, during = excluded.during WHERE NOT (${isOthers})`,
    );
    return rowCount === 1;
  }

  /** Fails if another node has had the lease since. 0 ms gives it up. */
  async renewLease(node: string, ms: number): Promise<boolean> {
    const { rowCount } = await this.run(
      `UPDATE ${this.#names.lease} SET during = ${fromNow(ms)} WHERE node = ${this.client.escapeLiteral(node)}`,
    );
    return rowCount === 1;
  }

  /** Always from the table's start, because a transaction with lower ids can commit later. */
  async firstRows(maxBodyBytes: number): Promise<OutboxRow[]> {
    const { rows } = await this.run<[...OutboxRow]>(
      `SELECT id::bigint, trigger_id::uuid,
         CASE WHEN size > ${maxBodyBytes} THEN substr(body, 1, ${CUT_BODY_CHARACTERS}) ELSE body END,
         CASE WHEN size > ${maxBodyBytes} THEN size END
       FROM (
         SELECT *, sum(size) OVER (ORDER BY id ROWS UNBOUNDED PRECEDING) - size AS bytes_before
         FROM (
           SELECT id, trigger_id, coalesce(body::text, '') AS body, coalesce(octet_length(body::text), 0) AS size
           FROM ${this.#names.table} ORDER BY id LIMIT ${MAX_BATCH_ROWS}
         ) AS first
       ) AS summed
       WHERE bytes_before < ${MAX_BATCH_BYTES} ORDER BY id`,
    );
    return rows;
  }

  /** Gives how many it found. An id alone could name a new row by now, if the table was truncated. */
  async remove(rows: readonly OutboxRow[]): Promise<number> {
    const { rowCount } = await this.run(
      `DELETE FROM ${this.#names.table} WHERE id BETWEEN ${rows[0]![0]} AND ${rows.at(-1)![0]}
       AND trigger_id = ANY ('{${rows.map(([, triggerId]) => triggerId).join()}}'::uuid[])`,
    );
    return rowCount ?? 0;
  }

  async backlog(): Promise<Backlog> {
    const { table, lease } = this.#names;
    const { rows } = await this.run<[string, number | null, string | null]>(
      `SELECT
         CASE WHEN count(*) < ${MAX_COUNTED_ROWS} THEN count(*) ELSE (SELECT max(id) - min(id) + 1 FROM ${table}) END,
         extract(epoch FROM clock_timestamp() - min(created_at))::float8 * 1000,
         (SELECT node FROM ${lease} WHERE during @> clock_timestamp())
       FROM (SELECT created_at FROM ${table} ORDER BY id LIMIT ${MAX_COUNTED_ROWS}) AS first`,
    );
    const [count, oldestMs, drainer] = rows[0]!;
    return { rows: Number(count), oldestMs: Math.max(0, Math.round(oldestMs ?? 0)), drainer };
  }

  /**
   * Runs one statement. It takes no parameters, since only a plain query can bring its own settings through a
   * pooler. Without the timeout, each attempt on a locked table would leave a session waiting in PostgreSQL.
   */
  async run<Row extends unknown[]>(statement: string): Promise<QueryArrayResult<Row>> {
    if (this.#failure) throw this.#failure;
    const text = `SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
      SET LOCAL statement_timeout = ${this.options.outboxTimeout}; ${statement}`;
    const results: unknown = await this.client.query({ text, rowMode: 'array' });
    return (results as QueryArrayResult<Row>[]).at(-1)!;
  }

  async close(): Promise<void> {
    await waitAtMost(GOODBYE_MS, this.client.end());
    this.client.connection.stream.destroy();
  }

  async #examine(): Promise<void> {
    const { rows } = await this.run<[number, string | null]>(
      `SELECT pg_backend_pid(), obj_description('${this.#names.table}'::regclass, 'pg_class')`,
    );
    const [pid, comment] = rows[0]!;
    // A pooler makes up the process id that it gives a client at the login.
    this.isPooled = pid !== (this.client as Client & { processID: number }).processID;
    // Some tools drop comments, and a table without one has the first format.
    const format = comment?.startsWith(FORMAT_COMMENT) ? parseInt(comment.slice(FORMAT_COMMENT.length)) : 1;
    if (format > OUTBOX_FORMAT) throw new NewerFormatError('the table', format, OUTBOX_FORMAT);
  }
}

function fromNow(ms: number): string {
  return `(SELECT tstzrange(at, at + interval '${ms} milliseconds') FROM clock_timestamp() AS at)`;
}
