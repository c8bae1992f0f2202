import type { Database } from '../../platform/sqlite/database.ts';
import type { Bookmark } from '../../platform/streams/cursor.ts';
import { fromEnvelope, type Envelope } from '../letter-json.ts';
import type { Letter, LetterStats } from '../letter.ts';
import { FRAMING_BYTES, type FailedRecord, type LetterRecord } from './records.ts';
import { SCHEMA_STEPS } from './schema.ts';

/** Enough of a dead letter to plan a batch without loading it. */
export interface LetterRef {
  readonly id: string;
  readonly bytes: number;
}

interface IndexBookmark extends Bookmark {
  /** Of the stream, up to and including that record. */
  readonly bytes: number;
}

const MAX_RESOLVED_IDS = 1_000_000;
export const IN_LIST = 'IN (SELECT value FROM json_each(?))';

/**
 * The unresolved dead letters, as the records leave them. What a record does depends only on the records
 * before it, never on this node's clock, so every node agrees on who holds a claim.
 */
export class LetterIndex {
  constructor(readonly database: Database) {
    database.migrate('dead-letters', SCHEMA_STEPS);
  }

  /** Call inside a transaction. `streamAt` is how many bytes of the stream come before the record. */
  apply(record: LetterRecord, streamAt = 0): void {
    const { database } = this;
    if (record.type === 'failed') {
      this.#add(record, streamAt);
    } else if (record.type === 'claimed') {
      const sql = `UPDATE letters SET claim = ?, claimed_until = ? WHERE id ${IN_LIST} AND claimed_until <= ?`;
      database.run(sql, record.claim, record.until, JSON.stringify(record.ids), record.at);
    } else if (record.type === 'released') {
      database.run('UPDATE letters SET claim = NULL, claimed_until = 0 WHERE claim = ?', record.claim);
    } else if (record.type === 'resolved') {
      const ids = JSON.stringify(record.ids);
      database.run(`DELETE FROM letters WHERE id ${IN_LIST}`, ids);
      const sql = 'INSERT OR REPLACE INTO resolved_letters (id, at) SELECT value, ? FROM json_each(?)';
      database.run(sql, record.at, ids);
    }
  }

  #add({ letter, body, kept_at, imported }: FailedRecord, streamAt: number): void {
    const { database } = this;
    if (imported) database.run('DELETE FROM resolved_letters WHERE id = ?', letter.id);
    const envelope = JSON.stringify(letter);
    const added = database.run(
      `INSERT OR IGNORE INTO letters (id, source, origin, category, failed_at, kept_at, bytes, stream_at)
       SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8 WHERE NOT EXISTS (SELECT 1 FROM resolved_letters WHERE id = ?1)`,
      letter.id,
      letter.source,
      letter.origin,
      letter.category,
      Date.parse(letter.failed_at),
      kept_at,
      body.length + Buffer.byteLength(envelope) + 2 * FRAMING_BYTES,
      streamAt,
    );
    if (added) database.run('INSERT INTO letter_contents VALUES (last_insert_rowid(), ?, ?)', envelope, body);
    else database.run('UPDATE letters SET stream_at = ? WHERE id = ?', streamAt, letter.id);
  }

  /** The record that lists this dead letter as it is now. */
  record(id: string): FailedRecord | undefined {
    const row = this.database.get<{ envelope: string; body: ArrayBuffer; kept_at: number }>(
      'SELECT envelope, body, kept_at FROM letters JOIN letter_contents USING (seq) WHERE id = ?',
      id,
    );
    if (!row) return undefined;
    const letter = JSON.parse(row.envelope) as Envelope;
    return { type: 'failed', letter, body: Buffer.from(row.body), kept_at: row.kept_at };
  }

  /** The envelope, and at most `maxBytes` of the body. */
  peek(id: string, maxBytes: number): { envelope: Envelope; start: Buffer; bodyBytes: number } | undefined {
    const row = this.database.get<{ envelope: string; start: ArrayBuffer | null; bodyBytes: number }>(
      `SELECT envelope, substr(body, 1, ?) AS start, length(body) AS bodyBytes
       FROM letters JOIN letter_contents USING (seq) WHERE id = ?`,
      maxBytes,
      id,
    );
    if (!row) return undefined;
    const start = Buffer.from(row.start ?? new ArrayBuffer(0));
    return { envelope: JSON.parse(row.envelope) as Envelope, start, bodyBytes: row.bodyBytes };
  }

  get(id: string): Letter | undefined {
    const record = this.record(id);
    return record && fromEnvelope(record.letter, record.body);
  }

  /** Those of the ids that are listed, oldest first. */
  find(ids: readonly string[]): (LetterRef & { claim: string | null; claimedUntil: number })[] {
    return this.database.all(
      `SELECT id, bytes, claim, claimed_until AS claimedUntil FROM letters WHERE id ${IN_LIST}
       ORDER BY failed_at, id`,
      JSON.stringify(ids),
    );
  }

  /** Those of the ids that are listed or were resolved lately. */
  known(ids: readonly string[]): Set<string> {
    const list = JSON.stringify(ids);
    const sql = `SELECT id FROM letters WHERE id ${IN_LIST} UNION SELECT id FROM resolved_letters WHERE id ${IN_LIST}`;
    return new Set(this.database.all<{ id: string }>(sql, list, list).map(({ id }) => id));
  }

  /** The first rows in the order of a column, as far as they are below a value. */
  first(column: 'kept_at' | 'stream_at', below: number, limit: number): LetterRef[] {
    const sql = `SELECT id, bytes FROM letters WHERE ${column} < ? ORDER BY ${column}, seq LIMIT ?`;
    return this.database.all(sql, below, limit);
  }

  stats(): LetterStats & { bytes: number } {
    const { count, bytes, oldest } = this.database.get<{
      count: number;
      bytes: number;
      oldest: number | null;
    }>(
      `SELECT total(count) AS count, total(bytes) AS bytes, (SELECT min(failed_at) FROM letters) AS oldest
       FROM letter_causes`,
    )!;
    return { count, bytes, oldestFailedAt: oldest ?? undefined };
  }

  /** Forgets a bounded number of ids at a time, and says whether there may be more. */
  forgetResolved(before: number): boolean {
    const sql = `DELETE FROM resolved_letters WHERE seq IN (
      SELECT seq FROM resolved_letters WHERE at < ? UNION ALL
      SELECT seq FROM resolved_letters WHERE seq <= (SELECT max(seq) FROM resolved_letters) - ? LIMIT 1000)`;
    return this.database.run(sql, before, MAX_RESOLVED_IDS) > 0;
  }

  releaseClaims(): void {
    this.database.run('UPDATE letters SET claim = NULL, claimed_until = 0 WHERE claim IS NOT NULL');
  }

  get bookmark(): IndexBookmark | undefined {
    return this.database.get('SELECT offset, record_id AS id, bytes FROM letter_bookmark');
  }

  setBookmark({ offset, id, bytes }: IndexBookmark): void {
    this.database.run('INSERT OR REPLACE INTO letter_bookmark VALUES (1, ?, ?, ?)', offset, id, bytes);
  }

  /** Prepares for reading a stream from its start. A row that the stream does not confirm keeps its -1. */
  startOver(): void {
    this.database.transaction(() => {
      this.database.run('UPDATE letters SET stream_at = -1');
      this.releaseClaims();
      this.database.run('DELETE FROM letter_bookmark');
    });
  }
}
