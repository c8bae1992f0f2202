import { memberTexts } from '@roomcast/shared';
import {
  answerOf,
  bulkAction,
  bulkJob,
  bulkRequest,
  idParams,
  importResult,
  retryRequest,
  type BulkAction,
  type BulkJob,
  type RetryRequest,
} from '@roomcast/shared/api';
import { HttpError } from '../../http/errors.ts';
import { invalidField } from '../../management/api/validate.ts';
import type { Operations } from '../../management/operations.ts';
import { correction } from '../correction.ts';
import type { DeadLetters } from '../dead-letters.ts';
import { importLines } from '../import.ts';
import type { JobRequest } from '../jobs.ts';
import { MAX_BODY_BYTES } from '../letter.ts';
import { noSuchLetter, orUnavailable } from './refusals.ts';

const SUMMARIES: Record<BulkAction, string> = {
  retry: 'Send dead letters back to where they came from',
  discard: 'Remove dead letters for good',
  archive: "Move dead letters to this node's archive",
};
const AUDITED_IDS = 20;

function correctionIn({ body, body_encoding }: RetryRequest, text: string): JobRequest['correct'] {
  if (body === undefined) return undefined;
  try {
    // An object is taken as it was written, so that its numbers keep their digits.
    return correction(
      typeof body === 'string' ? { body, body_encoding } : { body: memberTexts(text)!.get('body')! },
    );
  } catch {
    throw invalidField('body', 'is not padded base64');
  }
}

function unlessFailed(job: BulkJob): { data: BulkJob } {
  if (job.state !== 'failed') return { data: job };
  throw new HttpError(503, 'job-failed', `the ${job.action} stopped after ${job.done}: ${job.error}`, {
    details: job,
  });
}

export function addActingRoutes({ api, cluster }: Operations, letters: DeadLetters): void {
  const { jobs } = letters;

  for (const action of bulkAction.options) {
    api.route({
      method: 'post',
      path: `/dead-letters/${action}`,
      summary: SUMMARIES[action],
      access: 'admin',
      body: bulkRequest,
      answer: answerOf(bulkJob),
      async handle({ body: { ids, filter = {}, dry_run: dryRun, wait }, response, audit }) {
        const target = ids ? { ids } : { filter };
        const { job, finished } = await orUnavailable(jobs.start({ action, target, dryRun }));
        if (dryRun) return { data: job };
        // Noted before the work, so that a job that a crash cuts short is on record too.
        const chosen = ids ? { ids: ids.slice(0, AUDITED_IDS) } : { filter };
        audit(`dead-letters.${action}`, ids?.length === 1 ? ids[0] : null, {
          ...chosen,
          matched: job.matched,
          job: job.id,
        });
        if (wait) await finished;
        else response.status(202);
        return unlessFailed(job);
      },
    });
  }

  api.route({
    method: 'post',
    path: '/dead-letters/{id}/retry',
    summary: 'Send one dead letter back, with a corrected body if one is given',
    access: 'admin',
    params: idParams,
    body: retryRequest,
    maxBodyBytes: 2 * MAX_BODY_BYTES,
    answer: answerOf(bulkJob),
    async handle({ params: { id }, body, text, audit }) {
      const correct = correctionIn(body, text);
      const { job, finished } = await orUnavailable(
        jobs.start({ action: 'retry', target: { ids: [id] }, correct }),
      );
      await finished;
      if (job.matched === 0) throw noSuchLetter();
      audit('dead-letters.retry', id, { corrected: correct !== undefined, done: job.done });
      if (job.errors[0]) throw new HttpError(422, 'not-retried', job.errors[0].message);
      return unlessFailed(job);
    },
  });

  const askForJob = cluster.question('dead-letter-job', (id: string) => jobs.get(id) ?? null);
  api.route({
    method: 'get',
    path: '/dead-letters/jobs/{id}',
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

  api.route({
    method: 'post',
    path: '/dead-letters/import',
    summary: 'List the dead letters of an archive or export again',
    access: 'admin',
    accepts: ['application/jsonl'],
    answer: answerOf(importResult),
    async handle({ request, audit }) {
      // Left open on a failure, so that the caller still gets the answer.
      const chunks = request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
      const data = await orUnavailable(importLines(letters.keeper, chunks)).catch((error: unknown) => {
        request.resume();
        audit('dead-letters.import', null, { interrupted: true });
        throw error;
      });
      audit('dead-letters.import', null, {
        imported: data.imported,
        skipped: data.skipped,
        failed: data.failed,
      });
      return { data };
    },
  });
}
