import type { DeadLetterSource } from '@roomcast/shared/api';
import type { Broker } from '../platform/broker/broker.ts';
import type { Clock } from '../platform/cluster/clock.ts';
import { UnavailableError } from '../platform/errors.ts';
import type { Logger } from '../platform/logger.ts';
import { RecentProblem } from '../platform/recent-problem.ts';
import type { Database } from '../platform/sqlite/database.ts';
import { Spool, type SpoolOptions, type SpoolTable } from '../platform/sqlite/spool.ts';
import { Archive } from './archive.ts';
import { Jobs } from './jobs.ts';
import { fromEnvelope, toEnvelope, type Envelope } from './letter-json.ts';
import { MAX_BODY_BYTES, type Letter, type LetterStats, type NewLetter, type Retry } from './letter.ts';
import type { RetryRule } from './retry-rules.ts';
import { DeadQueue } from './sources/dead-queue.ts';
import type { ErrorQueue } from './sources/queue-messages.ts';
import { QueueRetry } from './sources/queue-retry.ts';
import { BATCH_SIZE } from './store/batches.ts';
import { LetterJournal } from './store/journal.ts';
import { LetterIndex } from './store/letter-index.ts';
import { LetterStore } from './store/letter-store.ts';
import { LetterSearch } from './store/search.ts';
import { WaitingRetries } from './waiting-retries.ts';

interface DeadLettersParts {
  readonly options: {
    readonly dataDir: string;
    readonly history: number;
    readonly deadLetterRetention: number;
    readonly deadLetterLimit: number;
    readonly prefix: string;
    readonly retryRules?: readonly RetryRule[] | undefined;
    readonly errorQueues: readonly ErrorQueue[];
  };
  readonly database: Database;
  readonly broker: Broker | undefined;
  readonly clock: Clock;
  readonly logger: Logger;
  /** No setting, because a stream's size cannot change, and every node relies on knowing it. */
  readonly streamBytes?: number;
}

const STREAM_BYTES = 2 ** 30;
const TIDY_MS = 5000;
const DAY_MS = 86_400_000;

const SPOOL_TABLE: SpoolTable<Letter> = {
  name: 'letter_outbox',
  migration: [
    'dead-letter-outbox',
    [
      `CREATE TABLE letter_outbox (
        seq INTEGER PRIMARY KEY, bytes INTEGER NOT NULL, envelope TEXT NOT NULL, body BLOB NOT NULL
      )`,
    ],
  ],
  encode: (letter) => ({ envelope: JSON.stringify(toEnvelope(letter)), body: letter.body }),
  decode: (envelope, body) => fromEnvelope(JSON.parse(envelope) as Envelope, body),
};

/**
 * One node's dead letters. A source hands them in with `add`, or `addLater`, and says with
 * `onRetry` how they go back.
 */
export class DeadLetters {
  readonly index: LetterIndex;
  readonly search: LetterSearch;
  readonly journal: LetterJournal;
  readonly store: LetterStore;
  readonly jobs: Jobs;
  /** Holds dead letters on disk until the journal has them. It holds as much as the list does, and archives the rest. */
  readonly spool: Spool<Letter>;
  /** Dead letters that could be kept nowhere. */
  readonly loss = new RecentProblem();
  lost = 0;
  readonly deadQueue: DeadQueue | undefined;
  /** Undefined without rules, or without RabbitMQ. */
  readonly retries: WaitingRetries | undefined;
  readonly #tidyTimer: NodeJS.Timeout;
  readonly #logger: Logger;
  #tidyProblem: string | undefined;

  constructor({ options, database, broker, clock, logger, streamBytes = STREAM_BYTES }: DeadLettersParts) {
    const limits = {
      retentionMs: options.deadLetterRetention,
      maxCount: options.deadLetterLimit,
      // All that is listed can be appended again within the half of the stream that is safe from retention.
      maxBytes: streamBytes / 4,
      // A node that starts reads twice the history window, and reports its invalid triggers again.
      rememberMs: DAY_MS + 2 * options.history,
    };
    this.#logger = logger;
    this.index = new LetterIndex(database);
    this.search = new LetterSearch(database);
    this.journal = new LetterJournal(this.index, broker, streamBytes, clock, logger);
    this.store = new LetterStore(this.journal, new Archive(options.dataDir), limits, logger);
    const { prefix, retryRules: rules, errorQueues } = options;
    const sender = broker && new QueueRetry(broker, prefix);
    this.jobs = new Jobs(this.journal, this.search, this.store, sender);
    this.spool = this.#openSpool(limits);
    if (broker && sender) {
      const { store } = this;
      this.retries = rules && new WaitingRetries({ rules, prefix, broker, sender, store, clock, logger });
      this.deadQueue = new DeadQueue(broker, {
        errorQueues,
        divert: (letter, signal) => this.retries?.take(letter, signal) ?? letter,
        store: (letters) => store.add(letters),
      });
      this.onRetry('queue', (letter, routing) => sender.send(letter, routing));
    }
    this.#tidyTimer = setInterval(() => void this.#tidy(), Math.min(TIDY_MS, limits.retentionMs / 4));
  }

  /** Why dead letters are not being taken in, if they are not. */
  get problem(): string | undefined {
    return this.journal.problem ?? this.deadQueue?.problem ?? this.retries?.problem ?? this.#tidyProblem;
  }

  /** Resolves once it is stored for good. An id that was seen before adds nothing, even if it is resolved. */
  async add(letter: NewLetter): Promise<void> {
    await this.store.add([{ ...letter, failedAt: letter.failedAt ?? Date.now() }]);
  }

  /** The same for a source that cannot wait. Never throws. */
  addLater(letter: Letter): void {
    if (letter.body.length <= MAX_BODY_BYTES) return this.spool.add(letter);
    const { id } = letter;
    const fit = async (): Promise<unknown> =>
      this.index.known([id]).has(id) || this.spool.add(await this.store.fit(letter));
    fit().catch((error: unknown) => this.#lose([id], error));
  }

  onRetry(source: DeadLetterSource, retry: Retry): void {
    this.jobs.retries.set(source, retry);
  }

  stats(): LetterStats {
    return this.index.stats();
  }

  async close(): Promise<void> {
    clearInterval(this.#tidyTimer);
    await Promise.all([
      this.deadQueue?.close(),
      this.retries?.close(),
      this.jobs.close(),
      this.spool.close(),
    ]);
    await this.journal.close();
  }

  #openSpool({ maxCount, maxBytes }: { maxCount: number; maxBytes: number }): Spool<Letter> {
    const options: SpoolOptions<Letter> = {
      table: SPOOL_TABLE,
      maxCount,
      limitName: 'ROOMCAST_DEAD_LETTER_LIMIT',
      maxBytes,
      capacity: BATCH_SIZE,
      // Valid triggers wait in the log behind a flood of invalid ones.
      givesWay: true,
      select: (letters) => {
        const known = this.index.known(letters.map(({ id }) => id));
        return letters.filter(({ id }) => !known.has(id));
      },
      handle: (letters) => {
        const added = this.store.add(letters).then(() => {});
        return letters.map(() => added);
      },
      overflow: (letters) => {
        const ids = letters.map(({ id }) => id);
        this.store.archiveUnlisted(letters, 'overflow').catch((error: unknown) => this.#lose(ids, error));
      },
    };
    return new Spool(this.index.database, options, this.#logger);
  }

  #lose(ids: string[], error: unknown): void {
    this.lost += ids.length;
    this.loss.note(
      `${this.lost} dead letters or webhooks are lost, since the disk took none: ${(error as Error).message}`,
    );
    this.#logger.error({ err: error, ids: ids.slice(0, BATCH_SIZE) }, 'cannot keep or archive dead letters');
  }

  async #tidy(): Promise<void> {
    try {
      await this.store.tidy();
      this.#tidyProblem = undefined;
    } catch (error) {
      // The links report their own trouble.
      if (error instanceof UnavailableError) return;
      const problem = `cannot archive dead letters, so new ones wait: ${(error as Error).message}`;
      if (problem !== this.#tidyProblem) this.#logger.error(problem);
      this.#tidyProblem = problem;
    }
  }
}
