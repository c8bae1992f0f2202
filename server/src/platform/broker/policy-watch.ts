import { setTimeout as sleep } from 'node:timers/promises';
import { backoffMs } from '@roomcast/shared';
import type { Logger } from '../logger.ts';
import { harmsOf, listQueues, policyAdvice, type PolicyOptions } from './policies.ts';

/** Soon at first, since a first node's queues and their statistics take some seconds to appear. */
const PAUSES = { firstMs: 1000, longestMs: 60_000, jitter: 0.1 };

/** Asks RabbitMQ's management API about once a minute whether a policy harms the node's queues. */
export class PolicyWatch {
  /** The harm, or why that can't be told. */
  problem: string | undefined;
  readonly #closing = new AbortController();

  constructor(
    private readonly options: PolicyOptions,
    private readonly logger: Logger,
  ) {
    void this.#run();
  }

  close(): void {
    this.#closing.abort();
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing;
    for (let round = 1; !signal.aborted; round++) {
      const problem = await this.#look().catch((error: Error) => error.message);
      if (problem !== undefined && problem !== this.problem && !signal.aborted) this.logger.warn(problem);
      this.problem = problem;
      await sleep(backoffMs(round, PAUSES), undefined, { signal }).catch(() => {});
    }
  }

  async #look(): Promise<string | undefined> {
    const { options } = this;
    const harms = harmsOf(await listQueues(options, this.#closing.signal), options);
    return harms.length > 0 ? `${harms.join('; ')}. For each, ${policyAdvice(options.prefix)}` : undefined;
  }
}
