import { setImmediate as nextTurn } from 'node:timers/promises';
import { MessageTooLargeError } from '@roomcast/amqp';
import type { Logger } from '../../platform/logger.ts';
import type { Archive, ArchiveCause } from '../archive.ts';
import { toEnvelope } from '../letter-json.ts';
import { MAX_BODY_BYTES, type Letter } from '../letter.ts';
import { BATCH_SIZE, batches } from './batches.ts';
import type { LetterJournal } from './journal.ts';
import type { LetterRef } from './letter-index.ts';
import { resolved, type LetterRecord } from './records.ts';

interface StoreLimits {
  readonly retentionMs: number;
  readonly maxCount: number;
  readonly maxBytes: number;
  /** How long the id of a resolved dead letter is remembered. */
  readonly rememberMs: number;
}

const CUT_BODY_BYTES = 64 * 1024;

/** Takes dead letters in and keeps the list within its limits. What it removes, it has archived first. */
export class LetterStore {
  readonly archived: Record<ArchiveCause, number> = {
    operator: 0,
    retention: 0,
    overflow: 0,
    'too-large': 0,
    'not-in-stream': 0,
  };
  #maxBodyBytes = MAX_BODY_BYTES;
  #tidying: Promise<void> | undefined;

  constructor(
    private readonly journal: LetterJournal,
    private readonly archive: Archive,
    private readonly limits: StoreLimits,
    private readonly logger: Logger,
  ) {}

  /**
   * Resolves to how many were new. It waits for room first, which holds a flood to the archive's pace and
   * keeps new records from pushing an unresolved one out of the stream.
   */
  async add(letters: readonly Letter[], { imported = false } = {}): Promise<number> {
    const { journal } = this;
    const { index } = journal;
    await this.tidy();
    const ids = letters.map(({ id }) => id);
    const seen = imported ? new Set(index.find(ids).map(({ id }) => id)) : index.known(ids);
    const fresh = letters.filter(({ id }) => !seen.has(id) && seen.add(id));
    if (fresh.length === 0) return 0;
    const records: LetterRecord[] = [];
    for (const whole of fresh) {
      const letter = await this.fit(whole);
      const record = { letter: toEnvelope(letter), body: letter.body, kept_at: Date.now() };
      records.push({ type: 'failed', ...record, ...(imported && { imported }) });
    }
    await journal.append(records).catch((error: unknown) => {
      // Whoever tries again then lists only the start of such a body.
      if (error instanceof MessageTooLargeError)
        this.#maxBodyBytes = Math.max(CUT_BODY_BYTES, error.maxBytes / 2);
      throw error;
    });
    // These are stored whatever comes of this, and the next call reports a failure that lasts.
    await this.tidy().catch(() => undefined);
    return fresh.length;
  }

  /** One that is too large to list is archived whole, before this returns, and only its start is kept. */
  async fit(letter: Letter): Promise<Letter> {
    const { body, reason } = letter;
    if (body.length <= this.#maxBodyBytes) return letter;
    const start = Buffer.from(body.subarray(0, CUT_BODY_BYTES));
    const cut = { ...letter, body: start, cutFrom: body.length };
    const path = await this.archive.writeLarge(letter);
    this.archived['too-large']++;
    return { ...cut, reason: `${reason} (only the start of the body is listed; all of it is in ${path})` };
  }

  /** For dead letters that cannot be listed: they are archived instead. */
  async archiveUnlisted(letters: readonly Letter[], cause: ArchiveCause): Promise<string> {
    const path = await this.archive.write(letters, cause);
    this.archived[cause] += letters.length;
    return path;
  }

  /** Archives listed dead letters, which the caller has claimed, and returns the record that removes them. */
  async archiveClaimed(ids: readonly string[], cause: ArchiveCause): Promise<LetterRecord[]> {
    const letters = ids.flatMap((id) => this.journal.index.get(id) ?? []);
    const path = await this.archiveUnlisted(letters, cause);
    if (cause !== 'operator') this.logger.warn({ count: ids.length, cause, path }, 'archived dead letters');
    return [resolved(ids, 'archived')];
  }

  /** Any node may do this at any time: claims see to it that each dead letter is handled by one. */
  tidy(): Promise<void> {
    return (this.#tidying ??= this.#tidy().finally(() => (this.#tidying = undefined)));
  }

  async #tidy(): Promise<void> {
    const { journal } = this;
    const { index } = journal;
    await journal.caughtUp();
    if (journal.distrustsIndex)
      await this.#archiveAll(() => index.first('stream_at', 0, BATCH_SIZE), 'not-in-stream');
    await this.#archiveAll(() => this.#excess(), 'overflow');
    await this.#archiveAll(
      () => index.first('kept_at', Date.now() - this.limits.retentionMs, BATCH_SIZE),
      'retention',
    );
    const { renewBelow } = journal;
    await this.#workThrough(
      () => index.first('stream_at', renewBelow, BATCH_SIZE),
      (held) => held.flatMap((id) => index.record(id) ?? []),
    );
    while (index.forgetResolved(Date.now() - this.limits.rememberMs)) await nextTurn();
  }

  /** The longest-kept dead letters, as far as they are over a limit. */
  #excess(): LetterRef[] {
    const { maxCount, maxBytes } = this.limits;
    let { count, bytes } = this.journal.index.stats();
    if (count <= maxCount && bytes <= maxBytes) return [];
    return this.journal.index.first('kept_at', Number.MAX_SAFE_INTEGER, BATCH_SIZE).filter((letter) => {
      const isOver = count-- > maxCount || bytes > maxBytes;
      bytes -= letter.bytes;
      return isOver;
    });
  }

  #archiveAll(next: () => LetterRef[], cause: ArchiveCause): Promise<void> {
    return this.#workThrough(next, (held) => this.archiveClaimed(held, cause));
  }

  async #workThrough(
    next: () => LetterRef[],
    work: Parameters<LetterJournal['withClaim']>[1],
  ): Promise<void> {
    for (;;) {
      const [batch] = batches(next());
      if (!batch) return;
      const held = await this.journal.withClaim(
        batch.map(({ id }) => id),
        work,
      );
      // Another node is at it.
      if (held.length === 0) return;
      await nextTurn();
    }
  }
}
