import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Sqlite from 'libsql';
import { NewerFormatError } from '../errors.ts';
import { Database } from './database.ts';

export interface Storage {
  readonly database: Database;
  close(): void;
}

export interface StorageOptions {
  readonly dataDir: string;
  /** Embedded, the file is the only record. On RabbitMQ it holds what the broker can give again. */
  readonly embedded: boolean;
}

const MAX_NODES_PER_FOLDER = 256;

/**
 * The lock is an open SQLite transaction, which the system ends with the process however that dies.
 * It prepares no statement, so that closing frees it at once.
 */
function tryLock(path: string): Sqlite.Database | undefined {
  const lock = new Sqlite(path);
  try {
    lock.exec('PRAGMA journal_mode = OFF; BEGIN IMMEDIATE');
    return lock;
  } catch (error) {
    lock.close();
    if ((error as { code?: string }).code === 'SQLITE_BUSY') return undefined;
    throw error;
  }
}

function openFirstFree(folder: string, embedded: boolean): Storage | undefined {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const names = embedded
    ? ['roomcast']
    : Array.from({ length: MAX_NODES_PER_FOLDER }, (_, index) => `node-${index + 1}`);
  for (const name of names) {
    const lock = tryLock(join(folder, `${name}.lock`));
    if (!lock) continue;
    try {
      const database = new Database(join(folder, `${name}.sqlite`), embedded);
      return {
        database,
        close() {
          try {
            database.close();
          } finally {
            if (lock.open) lock.close();
          }
        },
      };
    } catch (error) {
      lock.close();
      throw error;
    }
  }
  return undefined;
}

/**
 * Opens this node's SQLite file. No two nodes ever write to one file: on RabbitMQ, nodes that share a folder
 * each take the first file that is free, and a second embedded node is refused.
 */
export function openStorage({ dataDir, embedded }: StorageOptions): Storage {
  const folder = resolve(dataDir);
  let storage: Storage | undefined;
  try {
    storage = openFirstFree(folder, embedded);
  } catch (cause) {
    if (cause instanceof NewerFormatError) throw cause;
    throw new Error(`cannot keep data in ${folder} (ROOMCAST_DATA_DIR): ${(cause as Error).message}`, {
      cause,
    });
  }
  if (storage) return storage;
  throw new Error(
    embedded
      ? `another Roomcast is using ${folder}; give this one its own ROOMCAST_DATA_DIR, or set ROOMCAST_AMQP_URL to run several nodes as one`
      : `${MAX_NODES_PER_FOLDER} nodes are using ${folder} already; give this one its own ROOMCAST_DATA_DIR`,
  );
}
