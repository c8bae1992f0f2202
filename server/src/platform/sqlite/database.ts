import { EventEmitter } from 'node:events';
import { existsSync, renameSync, rmSync } from 'node:fs';
import Sqlite from 'libsql';
import { NewerFormatError, UnavailableError } from '../errors.ts';
import { RecentProblem } from '../recent-problem.ts';

/** libsql ends the process on a boolean, and cuts text at a NUL: keep such text as JSON or as bytes. */
export type SqlValue = string | number | Buffer | null;

const FORMAT_VERSION = 1;

const isCorrupt = (error: unknown): boolean =>
  /^SQLITE_(CORRUPT|NOTADB)/.test(String((error as { code?: unknown }).code));
const isUnwritable = (error: unknown): boolean =>
  /^SQLITE_(FULL|IOERR|BUSY|READONLY|CANTOPEN)/.test(String((error as { code?: unknown }).code));

const FAULT_LASTS_MS = 60_000;

/** Throws if the file is corrupt anywhere, so that no later read meets damage that it had from the start. */
function openFile(path: string, durable: boolean): Sqlite.Database {
  const sqlite = new Sqlite(path);
  const pragma = (name: string): unknown =>
    Object.values(sqlite.prepare(`PRAGMA ${name}`).all()[0] as object)[0];
  try {
    const version = Number(pragma('user_version'));
    if (version > FORMAT_VERSION) throw new NewerFormatError(path, version, FORMAT_VERSION);
    if (pragma('quick_check(1)') !== 'ok')
      throw Object.assign(new Error('it fails its check'), { code: 'SQLITE_CORRUPT' });
    sqlite.exec(`
      PRAGMA journal_mode = WAL;
      PRAGMA journal_size_limit = ${16 * 2 ** 20};
      PRAGMA synchronous = ${durable ? 'FULL' : 'NORMAL'};
      PRAGMA user_version = ${FORMAT_VERSION};
      CREATE TABLE IF NOT EXISTS schema_versions (part TEXT PRIMARY KEY, version INTEGER NOT NULL);
    `);
    return sqlite;
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

/**
 * A SQLite file that one node has to itself. Every call is synchronous. `replaced`: it was corrupt, and an empty one
 * with the same tables has taken its place.
 */
export class Database extends EventEmitter<{ replaced: [] }> {
  /** Set for good once the only record of something is found corrupt. It says what to do. */
  corruption: string | undefined;
  /** Why the file took no write lately, or that it was replaced. */
  readonly recentFault = new RecentProblem(FAULT_LASTS_MS);
  #sqlite: Sqlite.Database;
  #isReplacing = false;
  /** Bounded by the SQL texts in the source: values are always parameters. */
  readonly #statements = new Map<string, Sqlite.Statement<unknown[]>>();
  readonly #migrations = new Map<string, readonly string[]>();

  /**
   * With `isOnlyRecord`, a commit is on disk when it returns, and a corrupt file is left for the operator. Without,
   * the broker can give it all again: a power cut may undo the latest commits, and a corrupt file is set aside.
   */
  constructor(
    readonly path: string,
    private readonly isOnlyRecord: boolean,
  ) {
    super();
    try {
      this.#sqlite = openFile(path, isOnlyRecord);
    } catch (cause) {
      if (!isCorrupt(cause)) throw cause;
      if (isOnlyRecord) throw new Error(this.#advice(cause), { cause });
      this.#sqlite = this.#setAside();
    }
  }

  /** Runs those of a part's steps that this file has not had. Add steps at the end, and never edit one. */
  migrate(part: string, steps: readonly string[]): void {
    const version =
      this.get<{ version: number }>('SELECT version FROM schema_versions WHERE part = ?', part)?.version ?? 0;
    if (version > steps.length)
      throw new NewerFormatError(`"${part}" in ${this.path}`, version, steps.length);
    this.#migrations.set(part, steps);
    this.transaction(() => {
      for (const step of steps.slice(version)) this.#sqlite.exec(step);
      this.run('INSERT OR REPLACE INTO schema_versions VALUES (?, ?)', part, steps.length);
    });
  }

  /** Returns how many rows changed. */
  run(sql: string, ...values: SqlValue[]): number {
    return this.#watch(() => this.#prepare(sql).run(values).changes);
  }

  /** A BLOB comes back as an ArrayBuffer. */
  all<Row>(sql: string, ...values: SqlValue[]): Row[] {
    return this.#watch(() => this.#prepare(sql).all(values) as Row[]);
  }

  /** For a query that gives one row at most. */
  get<Row>(sql: string, ...values: SqlValue[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Commits all of `work` or none of it. Inside another transaction, it joins that one. */
  transaction<T>(work: () => T): T {
    if (this.#open().inTransaction) return work();
    this.#watch(() => this.#sqlite.exec('BEGIN IMMEDIATE'));
    try {
      const result = work();
      this.#watch(() => this.#sqlite.exec('COMMIT'));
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
    } catch {
      // The next start does it, from the files as they are.
    }
    this.#sqlite.close();
  }

  /** Turns a fault of the file, as against one of the call, into "try again later", and shows it to operators. */
  #watch<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (cause) {
      if (isUnwritable(cause)) {
        this.recentFault.note(
          `${this.path} can't be written; check its disk's space, and who else has it open (${(cause as Error).message})`,
        );
      } else if (!isCorrupt(cause)) {
        throw cause;
      } else if (this.isOnlyRecord) {
        this.corruption = this.#advice(cause);
      } else if (!this.#isReplacing) {
        this.#isReplacing = true;
        // Outside any transaction.
        setImmediate(() => this.#replace());
      }
      throw new UnavailableError(this.corruption ?? `${this.path}: ${(cause as Error).message}`, { cause });
    }
  }

  #advice(cause: unknown): string {
    return (
      `${this.path} is corrupt (${(cause as Error).message}). Stop the node, then restore it from a backup, ` +
      'or move it and its -wal file away to start without its dead letters, waiting webhooks and audit list'
    );
  }

  #setAside(): Sqlite.Database {
    const aside = `${this.path}.corrupt`;
    for (const ending of ['', '-wal', '-shm']) {
      rmSync(aside + ending, { force: true });
      if (existsSync(this.path + ending)) renameSync(this.path + ending, aside + ending);
    }
    this.recentFault.note(
      `A corrupt SQLite file was moved to ${aside} and is rebuilt from RabbitMQ; webhooks that still waited in it are not sent`,
    );
    return openFile(this.path, false);
  }

  #replace(): void {
    if (!this.#sqlite.open) return;
    try {
      const corrupt = this.#sqlite;
      this.#sqlite = this.#setAside();
      this.#statements.clear();
      corrupt.close();
      for (const [part, steps] of this.#migrations) this.migrate(part, steps);
      this.emit('replaced');
    } catch (error) {
      this.recentFault.note(`${this.path} is corrupt, and can't be replaced: ${(error as Error).message}`);
    }
    this.#isReplacing = false;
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
