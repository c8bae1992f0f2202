import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../logger.ts';
import type { Keeper, KeeperLimits } from '../keeper.ts';
import type { Letter } from '../letter.ts';
import { fromEnvelope, toEnvelope, type Envelope } from '../letter-json.ts';
import { BATCH_BYTES, BATCH_SIZE, batches } from '../store/claims.ts';
import type { LetterIndex } from '../store/letter-index.ts';

const SCHEMA_STEPS = [
  `CREATE TABLE letter_outbox (
    seq INTEGER PRIMARY KEY, bytes INTEGER NOT NULL, envelope TEXT NOT NULL, body BLOB NOT NULL
  )`,
];
const RETRY_MS = 500;
const CLOSE_WAIT_MS = 2000;

/**
 * Holds dead letters on disk until the stream has them, for a source that cannot wait: to hold the log back
 * would delay valid triggers. It holds as much as the list does, and archives the rest.
 */
export class Outbox {
  #arrived: Letter[] = [];
  #arrivedBytes = 0;
  readonly #held: { count: number; bytes: number };
  #sending: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    private readonly index: LetterIndex,
    private readonly keeper: Keeper,
    private readonly limits: KeeperLimits,
    private readonly logger: Logger,
  ) {
    index.database.migrate('dead-letter-outbox', SCHEMA_STEPS);
    this.#held = index.database.get('SELECT count(*) AS count, total(bytes) AS bytes FROM letter_outbox')!;
    this.#startSending();
  }

  get count(): number {
    return this.#held.count;
  }

  put(letter: Letter): void {
    if (this.#isClosed) return;
    if (this.#arrived.push(letter) === 1) setImmediate(() => this.#flush());
    this.#arrivedBytes += letter.body.length;
    if (this.#arrivedBytes >= BATCH_BYTES) this.#flush();
  }

  /** What is not sent in time waits in the file for the next start. */
  async close(): Promise<void> {
    this.#flush();
    await Promise.race([this.#sending, sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
    this.#isClosed = true;
  }

  #flush(): void {
    let letters = this.#arrived;
    [this.#arrived, this.#arrivedBytes] = [[], 0];
    if (letters.length === 0) return;
    try {
      const known = this.index.known(letters.map(({ id }) => id));
      letters = letters.filter(({ id }) => !known.has(id));
      const { maxCount, maxBytes } = this.limits;
      if (this.#held.count < maxCount && this.#held.bytes < maxBytes) return this.#hold(letters);
    } catch (error) {
      this.logger.error({ err: error }, 'cannot write dead letters to the index, so they go to the archive');
    }
    if (letters.length === 0) return;
    this.keeper.spill(letters, 'overflow').catch((error: unknown) => {
      const ids = letters.map(({ id }) => id);
      this.logger.error({ err: error, ids }, 'cannot archive dead letters; only the log still has them');
    });
  }

  #hold(letters: Letter[]): void {
    const { database } = this.index;
    let total = 0;
    database.transaction(() => {
      for (const letter of letters) {
        const envelope = JSON.stringify(toEnvelope(letter));
        const bytes = envelope.length + letter.body.length;
        database.run('INSERT INTO letter_outbox VALUES (NULL, ?, ?, ?)', bytes, envelope, letter.body);
        total += bytes;
      }
    });
    this.#held.count += letters.length;
    this.#held.bytes += total;
    this.#startSending();
  }

  #startSending(): void {
    if (this.#held.count > 0) this.#sending ??= this.#send();
  }

  async #send(): Promise<void> {
    do await this.#sendBatch().catch(() => sleep(RETRY_MS, undefined, { ref: false }));
    while (this.#held.count > 0 && !this.#isClosed);
    this.#sending = undefined;
  }

  async #sendBatch(): Promise<void> {
    const { database } = this.index;
    const [batch = []] = batches(
      database.all<{ seq: number; bytes: number }>(
        'SELECT seq, bytes FROM letter_outbox ORDER BY seq LIMIT ?',
        BATCH_SIZE,
      ),
    );
    const last = batch.at(-1)!.seq;
    const rows = database.all<{ envelope: string; body: ArrayBuffer }>(
      'SELECT envelope, body FROM letter_outbox WHERE seq <= ? ORDER BY seq',
      last,
    );
    await this.keeper.add(
      rows.map((row) => fromEnvelope(JSON.parse(row.envelope) as Envelope, Buffer.from(row.body))),
    );
    database.run('DELETE FROM letter_outbox WHERE seq <= ?', last);
    this.#held.count -= batch.length;
    for (const { bytes } of batch) this.#held.bytes -= bytes;
  }
}
