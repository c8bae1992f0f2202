import { randomUUID } from 'node:crypto';
import { JournalUnavailableError, type Journal } from './journal.ts';
import type { LetterIndex, LetterRef } from './letter-index.ts';
import type { LetterRecord, Outcome } from './records.ts';

export interface Store {
  readonly index: LetterIndex;
  readonly journal: Journal;
}

/** How long the dead letters of a node that died stay out of others' reach. */
export const CLAIM_MS = 20_000;
export const BATCH_SIZE = 200;
export const BATCH_BYTES = 4 * 2 ** 20;

/** Splits a list so that each part can be held in memory and finished well within a claim. */
export function* batches<T extends Pick<LetterRef, 'bytes'>>(items: Iterable<T>): Generator<T[]> {
  let batch: T[] = [];
  let bytes = 0;
  for (const item of items) {
    batch.push(item);
    bytes += item.bytes;
    if (batch.length < BATCH_SIZE && bytes < BATCH_BYTES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

export function resolved(ids: readonly string[], outcome: Outcome): LetterRecord {
  return { type: 'resolved', ids: [...ids], outcome, at: Date.now() };
}

/**
 * Runs `work` on those of the ids that nobody else in the cluster is working on, appends the records that it
 * returns, and gives back the ids that it had. Nothing is removed before `work` has ended, so a node that dies
 * here leaves its dead letters listed.
 */
export async function withClaim(
  { index, journal }: Store,
  ids: readonly string[],
  work: (held: string[]) => Promise<LetterRecord[]> | LetterRecord[],
): Promise<string[]> {
  const claim = randomUUID();
  const at = Date.now();
  const release: LetterRecord = { type: 'released', claim };
  await journal.append([{ type: 'claimed', claim, ids: [...ids], at, until: at + CLAIM_MS }]);
  const held = index.find(ids).flatMap((letter) => (letter.claim === claim ? [letter.id] : []));
  if (held.length === 0) return held;
  let records: LetterRecord[];
  try {
    if (Date.now() > at + CLAIM_MS / 2) throw new JournalUnavailableError('the broker answers too slowly');
    records = await work(held);
  } catch (error) {
    // If this fails too, the claim runs out by itself.
    await journal.append([release]).catch(() => undefined);
    throw error;
  }
  await journal.append([...records, release]);
  return held;
}
