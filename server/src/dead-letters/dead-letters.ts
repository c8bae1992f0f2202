import type { DeadLetterSource } from '@roomcast/shared/api';
import type { Broker } from '../broker/broker.ts';
import type { Logger } from '../logger.ts';
import type { Settings } from '../settings/index.ts';
import type { Database } from '../storage/database.ts';
import { Archive } from './archive.ts';
import { Jobs } from './jobs.ts';
import { Keeper } from './keeper.ts';
import type { DeadLetterIntake, LetterStats, NewLetter, Retry } from './letter.ts';
import { DeadQueue } from './sources/dead-queue.ts';
import { Outbox } from './sources/outbox.ts';
import { queueRetry } from './sources/queue-messages.ts';
import { embeddedJournal, JournalUnavailableError, type Journal } from './store/journal.ts';
import { LetterIndex } from './store/letter-index.ts';
import { LetterSearch } from './store/search.ts';
import { StreamJournal } from './store/stream-journal.ts';

export interface DeadLettersOptions {
  readonly settings: Pick<Settings, 'dataDir' | 'history' | 'deadLetterRetention' | 'deadLetterLimit'>;
  readonly database: Database;
  readonly broker: Broker | undefined;
  readonly logger: Logger;
  /** No setting, because a stream's size cannot change, and every node relies on knowing it. */
  readonly streamBytes?: number;
}

const STREAM_BYTES = 2 ** 30;
const TIDY_MS = 5000;
const DAY_MS = 86_400_000;

/** One node's dead letters: the parts put together, without HTTP. */
export class DeadLetters implements DeadLetterIntake {
  readonly index: LetterIndex;
  readonly search: LetterSearch;
  readonly journal: Journal;
  readonly keeper: Keeper;
  readonly jobs: Jobs;
  readonly outbox: Outbox;
  readonly #deadQueue: DeadQueue | undefined;
  readonly #tidyTimer: NodeJS.Timeout;
  #tidyProblem: string | undefined;

  constructor({ settings, database, broker, logger, streamBytes = STREAM_BYTES }: DeadLettersOptions) {
    const index = (this.index = new LetterIndex(database));
    this.search = new LetterSearch(database);
    this.journal = broker ? new StreamJournal(index, broker, streamBytes, logger) : embeddedJournal(index);
    const store = { index, journal: this.journal };
    const limits = {
      retentionMs: settings.deadLetterRetention,
      maxCount: settings.deadLetterLimit,
      // All that is listed can be appended again within the half of the stream that is safe from retention.
      maxBytes: streamBytes / 4,
      // A node that starts reads twice the history window, and reports its invalid triggers again.
      rememberMs: DAY_MS + 2 * settings.history,
    };
    this.keeper = new Keeper(store, new Archive(settings.dataDir), limits, logger);
    this.jobs = new Jobs(store, this.search, this.keeper);
    this.outbox = new Outbox(index, this.keeper, limits, logger);
    if (broker) {
      this.#deadQueue = new DeadQueue(broker, (letters) => this.keeper.add(letters));
      this.onRetry('queue', queueRetry(broker));
    }
    this.#tidyTimer = setInterval(() => void this.#tidy(logger), Math.min(TIDY_MS, limits.retentionMs / 4));
  }

  /** Why dead letters are not being taken in, if they are not. */
  get problem(): string | undefined {
    return this.journal.problem ?? this.#deadQueue?.link.problem ?? this.#tidyProblem;
  }

  async add(letter: NewLetter): Promise<void> {
    await this.keeper.add([{ ...letter, failedAt: letter.failedAt ?? Date.now() }]);
  }

  onRetry(source: DeadLetterSource, retry: Retry): void {
    this.jobs.retries.set(source, retry);
  }

  stats(): LetterStats {
    return this.index.stats();
  }

  async close(): Promise<void> {
    clearInterval(this.#tidyTimer);
    await Promise.all([this.#deadQueue?.close(), this.jobs.close(), this.outbox.close()]);
    await this.journal.close();
  }

  async #tidy(logger: Logger): Promise<void> {
    try {
      await this.keeper.tidy();
      this.#tidyProblem = undefined;
    } catch (error) {
      // The links report their own trouble.
      if (error instanceof JournalUnavailableError) return;
      const problem = `cannot archive dead letters, so new ones wait: ${(error as Error).message}`;
      if (problem !== this.#tidyProblem) logger.error(problem);
      this.#tidyProblem = problem;
    }
  }
}
