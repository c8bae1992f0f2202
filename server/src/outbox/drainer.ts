import { backoffMs } from '@roomcast/shared';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import type { Log } from '../log/log.ts';
import { UnavailableError } from '../platform/errors.ts';
import type { Logger } from '../platform/logger.ts';
import { SHUTDOWN_WAIT_MS, waitAtMost } from '../platform/waiting.ts';
import { explainFailure, type OutboxProblem } from './problems.ts';
import { RowSender } from './row-sender.ts';
import { OutboxTable, type Backlog, type TableOptions } from './table.ts';

interface DrainerParts {
  /** Asked at each connect, since a reload may change the password. */
  readonly url: () => string;
  readonly nodeId: string;
  readonly options: TableOptions & { readonly outboxLease: number; readonly outboxPoll: number };
  readonly log: Pick<Log, 'append' | 'limits' | 'status'>;
  readonly deadLetters: DeadLetters;
  readonly logger: Logger;
}

const RECONNECT = { firstMs: 100, longestMs: 2000, jitter: 0.3 };
const MEASURE_MS = 1000;
const RENEWALS_PER_LEASE = 3;

/**
 * Moves the rows of a PostgreSQL table into the log. Every node has one and measures the backlog, and the one that
 * holds the lease drains. The lease only saves work: if two overlap, both append in order, and the log drops repeats.
 */
export class OutboxDrainer {
  readonly sender: RowSender;
  /** Why the table can't be used now, if it can't. */
  problem: OutboxProblem | undefined;
  /** Undefined until it has been measured on the present connection. */
  backlog: Backlog | undefined;
  /** Whether this node had the lease when it last asked. */
  isDraining = false;
  #table: OutboxTable | undefined;
  #renewAt = 0;
  #measureAt = 0;
  #pollAt = 0;
  #wake = (): void => {};
  #isClosed = false;
  readonly #running: Promise<void>;

  constructor(private readonly parts: DrainerParts) {
    this.sender = new RowSender(parts);
    this.#running = this.#run();
  }

  /** Finishes the batch that is under way, and hands the lease on. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#wake();
    await waitAtMost(SHUTDOWN_WAIT_MS, this.#running);
    await this.#table?.close();
  }

  async #run(): Promise<void> {
    const { url, options, logger } = this.parts;
    for (let failures = 0; !this.#isClosed;) {
      try {
        const table = (this.#table = await OutboxTable.open(url(), options, this.#onNews));
        while (!this.#isClosed) {
          const restMs = await this.#turn(table);
          if (this.problem) logger.info('the outbox can be used again');
          [this.problem, failures] = [undefined, 0];
          if (restMs > 0) await this.#rest(restMs);
        }
        await this.#giveUpLease(table);
      } catch (error) {
        this.#noteFailure(error);
      }
      await this.#table?.close();
      this.#table = undefined;
      this.#renewAt = this.#measureAt = this.#pollAt = 0;
      await this.#rest(backoffMs(++failures, RECONNECT));
    }
  }

  /** Gives how long to rest unless a NOTIFY comes. */
  async #turn(table: OutboxTable): Promise<number> {
    const { log, options } = this.parts;
    const standByMs = Math.min(MEASURE_MS, options.outboxLease / RENEWALS_PER_LEASE);
    const { readProblem, writeProblem } = log.status;
    // A node that is not reading the log can't know which rows are in it already.
    if ((readProblem ?? writeProblem) !== undefined) await this.#giveUpLease(table);
    else if ((await this.#holdLease(table)) && performance.now() >= this.#pollAt) await this.#drain(table);
    if (performance.now() >= this.#measureAt) {
      this.backlog = await table.backlog();
      this.#measureAt = performance.now() + standByMs;
    }
    return this.isDraining ? Math.min(this.#pollAt - performance.now(), standByMs) : standByMs;
  }

  async #drain(table: OutboxTable): Promise<void> {
    const { sender } = this;
    // Set first, so that a NOTIFY during the query is not forgotten.
    this.#pollAt = performance.now() + this.parts.options.outboxPoll;
    const rows = await table.firstRows(sender.maxBodyBytes);
    if (rows.length === 0) return;
    this.#pollAt = 0;
    // A node that has hung since it asked must not send what another has sent long ago.
    if (!(await this.#holdLease(table))) return;
    const { repeated } = sender.outcomes;
    try {
      await sender.send(rows);
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      // The log reports its own trouble, which another node may not have.
      return this.#giveUpLease(table);
    }
    if ((await table.remove(rows)) === 0 && sender.outcomes.repeated - repeated === rows.length) {
      const advice = "Give the role a policy for DELETE, or turn the table's row-level security off";
      throw Object.assign(new Error('rows that were sent stay in the table'), { advice });
    }
  }

  async #holdLease(table: OutboxTable): Promise<boolean> {
    const { nodeId, options } = this.parts;
    const askedAt = performance.now();
    if (this.isDraining && askedAt < this.#renewAt) return true;
    const isHeld = this.isDraining
      ? await table.renewLease(nodeId, options.outboxLease)
      : await table.takeLease(nodeId, options.outboxLease);
    this.#renewAt = askedAt + options.outboxLease / RENEWALS_PER_LEASE;
    await this.#setDraining(table, isHeld);
    return isHeld;
  }

  async #giveUpLease(table: OutboxTable): Promise<void> {
    if (!this.isDraining) return;
    await table.renewLease(this.parts.nodeId, 0);
    await this.#setDraining(table, false);
  }

  async #setDraining(table: OutboxTable, isDraining: boolean): Promise<void> {
    if (isDraining !== this.isDraining) {
      this.parts.logger.info(isDraining ? 'draining the outbox' : 'no longer draining the outbox');
      this.#measureAt = this.#pollAt = 0;
    }
    this.isDraining = isDraining;
    await table.listen(isDraining);
  }

  #noteFailure(error: unknown): void {
    const problem = explainFailure(error);
    if (!this.#isClosed && problem.detail !== this.problem?.detail)
      this.parts.logger.warn({ advice: problem.advice }, `the outbox can't be drained: ${problem.detail}`);
    [this.problem, this.backlog] = [problem, undefined];
  }

  readonly #onNews = (): void => {
    this.#pollAt = 0;
    this.#wake();
  };

  async #rest(ms: number): Promise<void> {
    if (!this.#isClosed) await waitAtMost(ms, new Promise<void>((resolve) => (this.#wake = resolve)));
  }
}
