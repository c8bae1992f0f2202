import { pipeline } from 'node:stream/promises';
import { memberTexts } from '@roomcast/shared';
import {
  answerOf,
  bulkAction,
  bulkJob,
  bulkRequest,
  deadLetter,
  deadLetterError,
  deadLetterFilter,
  deadLetterGroup,
  deadLettersQuery,
  deadLetterSummary,
  exportQuery,
  idParams,
  importResult,
  pageOf,
  retryRequest,
  retryRouting,
  type BulkAction,
  type BulkJob,
  type RetryRequest,
  type RetryRouting,
} from '@roomcast/shared/api';
import type { DeadLetters } from '../../dead-letters/dead-letters.ts';
import { exportLetters, importLines } from '../../dead-letters/import-export.ts';
import type { JobRequest } from '../../dead-letters/jobs.ts';
import { correction } from '../../dead-letters/letter-json.ts';
import { MAX_BODY_BYTES, type Routing } from '../../dead-letters/letter.ts';
import { detailOf, pageOfLetters } from '../../operations/views/dead-letters.ts';
import { windowOf } from '../../operations/views/paging.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import { InvalidFieldError } from '../../platform/errors.ts';
import type { Api } from '../api/api.ts';
import { HttpError } from '../errors.ts';

const MEDIA_TYPES = { jsonl: 'application/jsonl', csv: 'text/csv' };
const SUMMARIES: Record<BulkAction, string> = {
  retry: 'Send dead letters back to where they came from',
  discard: 'Remove dead letters for good',
  archive: "Move dead letters to this node's archive",
};
const AUDITED_IDS = 20;

/** An index that has never caught up would pass for a short list. One that has can be read with the broker away. */
async function whenReadable({ journal }: DeadLetters): Promise<void> {
  if (!journal.wasCaughtUp) await journal.caughtUp();
}

function noSuchLetter(): HttpError {
  return new HttpError(
    404,
    'not-found',
    'no dead letter has this id; it may have been retried, discarded or archived',
  );
}

function addReadingRoutes(api: Api, letters: DeadLetters): void {
  const { index, search } = letters;

  api.get('/dead-letters', {
    summary: 'List dead letters, newest first',
    access: 'viewer',
    query: deadLettersQuery,
    answer: pageOf(deadLetterSummary),
    async handle({ query }) {
      const window = windowOf(query, 'dead-letters', true);
      await whenReadable(letters);
      return pageOfLetters(index, search, query, window);
    },
  });

  api.get('/dead-letters/groups', {
    summary: 'Count dead letters by cause: the 200 largest groups',
    access: 'viewer',
    query: deadLetterFilter,
    answer: answerOf(deadLetterGroup.array()),
    async handle({ query }) {
      await whenReadable(letters);
      return { data: await search.groups(query) };
    },
  });

  api.get('/dead-letters/errors', {
    summary: "Count dead letters by their consumer's error: the 200 largest groups",
    access: 'viewer',
    query: deadLetterFilter,
    answer: answerOf(deadLetterError.array()),
    async handle({ query }) {
      await whenReadable(letters);
      return { data: await search.errors(query) };
    },
  });

  api.get('/dead-letters/export', {
    summary: 'Download dead letters as JSON Lines, which can be imported, or as CSV',
    access: 'viewer',
    query: exportQuery,
    produces: Object.values(MEDIA_TYPES),
    async handle({ query: { format, ...filter }, response, audit }) {
      await whenReadable(letters);
      audit('dead-letters.export', null, { filter, format });
      response.attachment(`dead-letters.${format}`).type(`${MEDIA_TYPES[format]}; charset=utf-8`);
      await pipeline(exportLetters(index, search, filter, format), response).catch((error: unknown) => {
        // A caller may leave in the middle of a download.
        if ((error as NodeJS.ErrnoException).code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
      });
    },
  });

  api.get('/dead-letters/{id}', {
    summary: 'Show a dead letter with its body, headers and properties',
    access: 'viewer',
    params: idParams,
    answer: answerOf(deadLetter),
    async handle({ params }) {
      await whenReadable(letters);
      const data = detailOf(index, params.id);
      if (!data) throw noSuchLetter();
      return { data };
    },
  });
}

function correctionIn({ body, body_encoding }: RetryRequest, text: string): JobRequest['correct'] {
  if (body === undefined) return undefined;
  try {
    // An object is taken as it was written, so that its numbers keep their digits.
    return correction(
      typeof body === 'string' ? { body, body_encoding } : { body: memberTexts(text)!.get('body')! },
    );
  } catch {
    throw new InvalidFieldError('body', 'is not padded base64');
  }
}

function routingIn({ restore_routing_key: restoreKey, also_to: alsoTo, queue }: RetryRouting): Routing {
  if (alsoTo && !restoreKey) throw new InvalidFieldError('also_to', 'goes only with "restore_routing_key"');
  return { restoreKey, alsoTo, queue };
}

function unlessFailed(job: BulkJob): { data: BulkJob } {
  if (job.state !== 'failed') return { data: job };
  throw new HttpError(503, 'job-failed', `the ${job.action} stopped after ${job.done}: ${job.error}`, {
    details: job,
  });
}

function addActingRoutes(api: Api, letters: DeadLetters, cluster: Cluster): void {
  const { jobs } = letters;

  for (const action of bulkAction.options) {
    api.post(`/dead-letters/${action}`, {
      summary: SUMMARIES[action],
      access: 'admin',
      body: bulkRequest,
      accepted: 'With "wait": false, the job has begun and goes on',
      answer: answerOf(bulkJob),
      async handle({ body, response, audit }) {
        const { ids, filter = {}, dry_run: dryRun, wait } = body;
        const asked = retryRouting.parse(body);
        const [misplaced] = action === 'retry' ? [] : Object.keys(asked);
        if (misplaced) throw new InvalidFieldError(misplaced, 'goes only with a retry');
        const target = ids ? { ids } : { filter };
        const { job, finished } = await jobs.start({ action, target, dryRun, routing: routingIn(asked) });
        if (dryRun) return { data: job };
        // Noted before the work, so that a job that a crash cuts short is on record too.
        const chosen = ids ? { ids: ids.slice(0, AUDITED_IDS) } : { filter };
        audit(`dead-letters.${action}`, ids?.length === 1 ? ids[0] : null, {
          ...chosen,
          ...asked,
          matched: job.matched,
          job: job.id,
        });
        if (wait) await finished;
        else response.status(202);
        return unlessFailed(job);
      },
    });
  }

  api.post('/dead-letters/{id}/retry', {
    summary: 'Send one dead letter back, with a corrected body if one is given',
    access: 'admin',
    params: idParams,
    body: retryRequest,
    maxBodyBytes: 2 * MAX_BODY_BYTES,
    answer: answerOf(bulkJob),
    async handle({ params: { id }, body, text, audit }) {
      const correct = correctionIn(body, text);
      const asked = retryRouting.parse(body);
      const { job, finished } = await jobs.start({
        action: 'retry',
        target: { ids: [id] },
        correct,
        routing: routingIn(asked),
      });
      await finished;
      if (job.matched === 0) throw noSuchLetter();
      audit('dead-letters.retry', id, { corrected: correct !== undefined, done: job.done, ...asked });
      if (job.errors[0]) throw new HttpError(422, 'not-retried', job.errors[0].message);
      return unlessFailed(job);
    },
  });

  const askForJob = cluster.question('dead-letter-job', (id: string) => jobs.get(id) ?? null);
  api.get('/dead-letters/jobs/{id}', {
    summary: 'Follow a retry, discard or archive that runs on any node',
    access: 'viewer',
    params: idParams,
    answer: answerOf(bulkJob),
    async handle({ params: { id } }) {
      const data = jobs.get(id) ?? (await askForJob(id)).answers.find(({ value }) => value)?.value;
      if (data) return { data };
      throw new HttpError(
        404,
        'not-found',
        'no node knows this job; if its node stopped, the rest is still listed',
      );
    },
  });

  api.post('/dead-letters/import', {
    summary: 'List the dead letters of an archive or export again',
    access: 'admin',
    accepts: ['application/jsonl'],
    answer: answerOf(importResult),
    async handle({ request, audit }) {
      // Left open on a failure, so that the caller still gets the answer.
      const chunks = request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
      const data = await importLines(letters.store, chunks).catch((error: unknown) => {
        request.resume();
        audit('dead-letters.import', null, { interrupted: true });
        throw error;
      });
      const { imported, skipped, failed } = data;
      audit('dead-letters.import', null, { imported, skipped, failed });
      return { data };
    },
  });
}

export function addDeadLetterRoutes(api: Api, letters: DeadLetters, cluster: Cluster): void {
  addReadingRoutes(api, letters);
  addActingRoutes(api, letters, cluster);
}
