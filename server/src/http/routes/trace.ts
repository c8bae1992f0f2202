import { clusterAnswerOf, idParams } from '@roomcast/shared/api';
import * as schemas from '@roomcast/shared/api';
import type { TraceView } from '../../operations/trace/trace.ts';
import type { Api } from '../api/api.ts';
import { HttpError } from '../errors.ts';

function notInHistory({ search: { oldest } }: TraceView): never {
  const since = oldest ? new Date(oldest.at).toISOString() : null;
  const reach = since ? `reaches back to ${since}` : 'is empty';
  const message = `no trigger with this id or position is in history, which ${reach} (ROOMCAST_HISTORY, ROOMCAST_HISTORY_BYTES)`;
  throw new HttpError(404, 'not-found', message, { details: { oldest_at: since } });
}

export function addTraceRoutes(api: Api, trace: TraceView): void {
  api.get('/triggers', {
    summary: 'List the triggers in history, newest first',
    access: 'viewer',
    query: schemas.triggersQuery,
    answer: schemas.triggersPage,
    handle: ({ query }) => trace.search.list(query),
  });
  api.get('/triggers/{id}', {
    summary: 'Tell what became of the trigger with this id or position, and whether a user got it',
    access: 'viewer',
    params: idParams,
    query: schemas.traceQuery,
    answer: clusterAnswerOf(schemas.triggerTrace),
    handle: async ({ params, query }) =>
      (await trace.trigger(params.id, query.user_id)) ?? notInHistory(trace),
  });
  api.get('/users/{id}/timeline', {
    summary: "List a user's recent connections, subscriptions, refusals, commands and triggers, newest first",
    access: 'viewer',
    params: idParams,
    query: schemas.timelineQuery,
    answer: clusterAnswerOf(schemas.userTimeline),
    handle: ({ params, query }) => trace.timeline(params.id, query),
  });
}
