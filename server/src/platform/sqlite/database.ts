import Sqlite from 'libsql';
import { NewerFormatError } from '../errors.ts';

/** libsql ends the process on a boolean, and cuts text at a NUL: keep such text as JSON or as bytes. */
export type SqlValue = string | number | Buffer | null;

const FORMAT_VERSION = 1;

/** A SQLite file that one node has to itself. Every call is synchronous. */
export class Database {
  readonly #sqlite: Sqlite.Database;
  /** Bounded by the SQL texts in the source: values are always parameters. */
  readonly #statements = new Map<string, Sqlite.Statement<unknown[]>>();

  /** With `durable`, a commit is on disk when it returns; without, a power cut may undo the latest ones. */
  constructor(
    readonly path: string,
    durable: boolean,
  ) {
    this.#sqlite = new Sqlite(path);
    try {
      const version = this.get<{ user_version: number }>('PRAGMA user_version')?.user_version ?? 0;
      if (version > FORMAT_VERSION) throw new NewerFormatError(path, version, FORMAT_VERSION);
      this.#sqlite.exec(`
        PRAGMA journal_mode = WAL;
        PRAGMA journal_size_limit = ${16 * 2 ** 20};
        PRAGMA synchronous = ${durable ? 'FULL' : 'NORMAL'};
        PRAGMA user_version = ${FORMAT_VERSION};
        CREATE TABLE IF NOT EXISTS schema_versions (part TEXT PRIMARY KEY, version INTEGER NOT NULL);
      `);
    } catch (error) {
      this.#sqlite.close();
      throw error;
    }
  }

  /** Runs those of a part's steps that this file has not had. Add steps at the end, and never edit one. */
  migrate(part: string, steps: readonly string[]): void {
    const version =
      this.get<{ version: number }>('SELECT version FROM schema_versions WHERE part = ?', part)?.version ?? 0;
    if (version > steps.length)
      throw new NewerFormatError(`"${part}" in ${this.path}`, version, steps.length);
    this.transaction(() => {
      for (const step of steps.slice(version)) this.#sqlite.exec(step);
      this.run('INSERT OR REPLACE INTO schema_versions VALUES (?, ?)', part, steps.length);
    });
  }

  /** Returns how many rows changed. */
  run(sql: string, ...values: SqlValue[]): number {
    return this.#prepare(sql).run(values).changes;
  }

  /** A BLOB comes back as an ArrayBuffer. */
  all<Row>(sql: string, ...values: SqlValue[]): Row[] {
    return this.#prepare(sql).all(values) as Row[];
  }

  /** For a query that gives one row at most. */
  get<Row>(sql: string, ...values: SqlValue[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Commits all of `work` or none of it. Inside another transaction, it joins that one. */
  transaction<T>(work: () => T): T {
    if (this.#open().inTransaction) return work();
    this.#sqlite.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.#sqlite.exec('COMMIT');
      return result;
    } finally {
      // A full disk rolls back by itself, and a second rollback would hide that error.
      if (this.#sqlite.inTransaction) this.#sqlite.exec('ROLLBACK');
    }
  }

  close(): void {
    if (!this.#sqlite.open) return;
    this.#statements.clear();
    try {
      // libsql keeps the file open until its statements are collected, so it would not do this itself.
      this.#sqlite.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.#sqlite.close();
    }
  }

  #prepare(sql: string): Sqlite.Statement<unknown[]> {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = this.#open().prepare(sql)));
    return statement;
  }

  /** libsql ends the process when some calls reach a closed database. */
  #open(): Sqlite.Database {
    if (!this.#sqlite.open) throw new Error(`${this.path} is closed`);
    return this.#sqlite;
  }
}
