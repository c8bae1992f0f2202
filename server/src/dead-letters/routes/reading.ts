import { pipeline } from 'node:stream/promises';
import {
  answerOf,
  deadLetter,
  deadLetterFilter,
  deadLetterGroup,
  deadLettersQuery,
  deadLetterSummary,
  exportQuery,
  idParams,
  pageOf,
} from '@roomcast/shared/api';
import type { Api } from '../../management/api/api.ts';
import { windowOf } from '../../management/api/paging.ts';
import type { DeadLetters } from '../dead-letters.ts';
import { exportLetters } from '../export.ts';
import { detailOf, pageOfLetters } from '../views.ts';
import { noSuchLetter, whenReadable } from './refusals.ts';

const MEDIA_TYPES = { jsonl: 'application/jsonl', csv: 'text/csv' };

export function addReadingRoutes(api: Api, letters: DeadLetters): void {
  const { index, search } = letters;

  api.route({
    method: 'get',
    path: '/dead-letters',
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

  api.route({
    method: 'get',
    path: '/dead-letters/groups',
    summary: 'Count dead letters by cause: the 200 largest groups',
    access: 'viewer',
    query: deadLetterFilter,
    answer: answerOf(deadLetterGroup.array()),
    async handle({ query }) {
      await whenReadable(letters);
      return { data: await search.groups(query) };
    },
  });

  api.route({
    method: 'get',
    path: '/dead-letters/export',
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

  api.route({
    method: 'get',
    path: '/dead-letters/{id}',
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
