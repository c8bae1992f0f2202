import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { BulkAction, BulkJob, DeadLetterFilter, DeadLetterSource } from '@roomcast/shared/api';
import { UnavailableError } from '../platform/errors.ts';
import type { Letter, Retry, Routing } from './letter.ts';
import type { Headers } from './sources/frameworks.ts';
import type { QueueRetry } from './sources/queue-retry.ts';
import { batches } from './store/batches.ts';
import { CLAIM_MS, type LetterJournal } from './store/journal.ts';
import type { LetterRef } from './store/letter-index.ts';
import type { LetterStore } from './store/letter-store.ts';
import { resolved, type LetterRecord } from './store/records.ts';
import type { LetterSearch } from './store/search.ts';

export interface JobRequest {
  readonly action: BulkAction;
  readonly target: { readonly ids: readonly string[] } | { readonly filter: DeadLetterFilter };
  readonly dryRun?: boolean;
  /** Changes a dead letter on its way back. What is listed stays as it was. */
  readonly correct?: (letter: Letter) => Letter;
  readonly routing?: Routing;
}

interface StartedJob {
  /** Changes as the work goes on. */
  readonly job: BulkJob;
  /** Never rejects: the job tells how it went. */
  readonly finished: Promise<void>;
}

export class TooManyJobsError extends Error {}

export const MAX_ERRORS = 100;
const MAX_RUNNING = 32;
const MAX_REMEMBERED = 200;
const CLAIM_POLL_MS = 50;

/** Retries, discards and archives dead letters, oldest first, a claimed batch at a time. */
export class Jobs {
  readonly retries = new Map<DeadLetterSource, Retry>();
  readonly handled: Record<BulkAction, number> = { retry: 0, discard: 0, archive: 0 };
  readonly #jobs = new Map<string, BulkJob>();
  readonly #running = new Set<Promise<void>>();
  #closing = false;

  constructor(
    private readonly journal: LetterJournal,
    private readonly search: LetterSearch,
    private readonly store: LetterStore,
    private readonly queueRetry: QueueRetry | undefined,
  ) {}

  get(id: string): BulkJob | undefined {
    return this.#jobs.get(id);
  }

  /** Resolves once the job has counted its dead letters. Those that arrive later are no part of it. */
  async start(request: JobRequest): Promise<StartedJob> {
    const { action, target, dryRun = false, routing } = request;
    // What another node has stored by now is in this node's index once this returns.
    await this.journal.append([{ type: 'marker' }]);
    const job: BulkJob = {
      id: randomUUID(),
      action,
      dry_run: dryRun,
      state: dryRun ? 'done' : 'running',
      matched: 0,
      done: 0,
      skipped: 0,
      failed: 0,
      errors: [],
    };
    const listed = 'ids' in target ? this.journal.index.find(target.ids) : [];
    const chunks = 'ids' in target ? () => [listed] : this.search.scan(target.filter);
    const quickCount = 'ids' in target ? listed.length : this.search.quickCount(target.filter);
    if (quickCount !== undefined) job.matched = quickCount;
    else for await (const matches of chunks()) job.matched += matches.length;
    const missing = 'ids' in target ? new Set(target.ids).size - listed.length : 0;
    job.skipped = missing;
    if (dryRun && routing?.restoreKey)
      job.routing = await this.queueRetry?.preview(this.#queueMessages(chunks()), routing);
    if (dryRun) return { job, finished: Promise.resolve() };

    if (this.#running.size >= MAX_RUNNING)
      throw new TooManyJobsError(`${MAX_RUNNING} jobs are running already`);
    const finished = this.#run(job, request, chunks())
      .then(() => {
        // The rest of what was counted has been resolved by others meanwhile.
        if (job.state === 'done') job.skipped = missing + Math.max(0, job.matched - job.done - job.failed);
      })
      .finally(() => this.#running.delete(finished));
    this.#running.add(finished);
    this.#remember(job);
    return { job, finished };
  }

  /** Lets each job end its batch. What they have not reached stays listed. */
  async close(): Promise<void> {
    this.#closing = true;
    await Promise.all(this.#running);
  }

  async *#queueMessages(
    chunks: AsyncIterable<LetterRef[]> | LetterRef[][],
  ): AsyncGenerator<{ origin: string; headers: Headers }> {
    for await (const matches of chunks) {
      for (const batch of batches(matches)) {
        for (const { id } of batch) {
          const envelope = this.journal.index.peek(id, 0)?.envelope;
          if (envelope?.source === 'queue') yield envelope;
        }
        await nextTurn();
      }
    }
  }

  #remember(job: BulkJob): void {
    this.#jobs.set(job.id, job);
    if (this.#jobs.size <= MAX_REMEMBERED) return;
    this.#jobs.delete([...this.#jobs.values()].find(({ state }) => state !== 'running')!.id);
  }

  async #run(
    job: BulkJob,
    request: JobRequest,
    chunks: AsyncIterable<LetterRef[]> | LetterRef[][],
  ): Promise<void> {
    try {
      for await (const matches of chunks) {
        for (const batch of batches(matches)) {
          await this.#runBatch(job, request, batch);
          await nextTurn();
        }
      }
      job.state = 'done';
    } catch (error) {
      job.state = 'failed';
      job.error = (error as Error).message;
    }
  }

  /** Waits for those that another job holds: it resolves them, or they become this job's. */
  async #runBatch(job: BulkJob, request: JobRequest, batch: LetterRef[]): Promise<void> {
    const deadline = Date.now() + 2 * CLAIM_MS;
    for (let ids = batch.map(({ id }) => id); ids.length > 0;) {
      if (this.#closing) throw new UnavailableError('the node is shutting down');
      const listed = this.journal.index.find(ids);
      job.skipped += ids.length - listed.length;
      ids = listed.map(({ id }) => id);
      const free = listed.flatMap(({ id, claimedUntil }) => (claimedUntil <= Date.now() ? [id] : []));
      if (free.length > 0) {
        const failedBefore = job.failed;
        const held = new Set(await this.journal.withClaim(free, (mine) => this.#act(job, request, mine)));
        const done = held.size - (job.failed - failedBefore);
        job.done += done;
        this.handled[job.action] += done;
        ids = ids.filter((id) => !held.has(id));
      }
      if (Date.now() > deadline) return ids.forEach((id) => fail(job, id, 'another job is working on it'));
      if (ids.length > 0) await sleep(CLAIM_POLL_MS);
    }
  }

  async #act(job: BulkJob, { action, correct, routing }: JobRequest, ids: string[]): Promise<LetterRecord[]> {
    if (action === 'discard') return [resolved(ids, 'discarded')];
    if (action === 'archive') return this.store.archiveClaimed(ids, 'operator');
    const letters = ids.flatMap((id) => this.journal.index.get(id) ?? []);
    const sent = await Promise.all(
      letters.map(async (letter) => {
        try {
          const omission = await this.#retry(correct?.(letter) ?? letter, routing);
          if (omission) await this.#keepWhole(job, letter, omission);
          return [letter.id];
        } catch (error) {
          fail(job, letter.id, (error as Error).message);
          return [];
        }
      }),
    );
    return [resolved(sent.flat(), 'retried')];
  }

  /** What a retry left out would be lost with the dead letter, so that goes to the archive. */
  async #keepWhole(job: BulkJob, letter: Letter, omission: string): Promise<void> {
    try {
      await this.store.archiveUnlisted([letter], 'too-large');
    } catch (cause) {
      const problem = `it was sent, but ${omission}. It stays listed, since the archive failed`;
      throw new Error(`${problem}: ${(cause as Error).message}`, { cause });
    }
    const message = `${omission}. The archive has all of it`;
    if ((job.warnings ??= []).length < MAX_ERRORS) job.warnings.push({ id: letter.id, message });
  }

  #retry(letter: Letter, routing: Routing | undefined): ReturnType<Retry> {
    if (letter.cutFrom)
      throw new Error('only the start of its body is kept here; retry it with a corrected body');
    const retry = this.retries.get(letter.source);
    if (retry) return retry(letter, routing);
    const setting = letter.source === 'webhook' ? 'ROOMCAST_WEBHOOK_URL' : 'ROOMCAST_AMQP_URL';
    throw new Error(`this node has nowhere to send it: ${setting} is not set`);
  }
}

function fail(job: BulkJob, id: string, message: string): void {
  job.failed++;
  if (job.errors.length < MAX_ERRORS) job.errors.push({ id, message });
}
