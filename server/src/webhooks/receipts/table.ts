import { throttledWarn, type Logger, type Warn } from '../../platform/logger.ts';
import type { Database } from '../../platform/sqlite/database.ts';
import type { PendingReceipts, Receipt } from './pending.ts';
import { decodeReceiptRecord, encodeReceiptRecord } from './records.ts';

/** Keeps the open receipts of a node whose log and stream end with its process. It starts with those of the last run. */
export class ReceiptTable {
  readonly #unsaved = new Set<string>();
  readonly #warn: Warn;

  constructor(
    private readonly database: Database,
    private readonly pending: PendingReceipts,
    logger: Logger,
  ) {
    this.#warn = throttledWarn(logger);
    database.migrate('receipts', ['CREATE TABLE receipts (key TEXT PRIMARY KEY, record TEXT NOT NULL)']);
    for (const { record } of database.all<{ record: string }>('SELECT record FROM receipts ORDER BY rowid'))
      pending.apply(decodeReceiptRecord(record), 0);
    const note = ({ key }: Receipt): void => {
      // One commit for a turn, and ahead of the promises that answer the triggers' senders.
      if (this.#unsaved.size === 0) process.nextTick(() => this.#save());
      this.#unsaved.add(key);
    };
    pending.on('changed', note).on('removed', note);
  }

  delete(key: string): void {
    this.database.run('DELETE FROM receipts WHERE key = ?', key);
  }

  #save(): void {
    const { database, pending } = this;
    try {
      database.transaction(() => {
        for (const key of this.#unsaved) {
          const receipt = pending.get(key);
          const record = receipt && encodeReceiptRecord({ expected: [pending.expectationOf(receipt)] });
          if (record) database.run('INSERT OR REPLACE INTO receipts VALUES (?, ?)', key, record);
          else this.delete(key);
        }
      });
    } catch (error) {
      this.#warn({ err: error }, 'cannot save receipts, so they would not outlast a restart');
    }
    this.#unsaved.clear();
  }
}
