import { auditEntry, auditQuery, pageOf } from '@roomcast/shared/api';
import type { Operations } from '../operations.ts';

export function addAuditRoutes({ api, audit }: Operations): void {
  api.route({
    method: 'get',
    path: '/audit',
    summary: 'List what operators did, newest first',
    access: 'viewer',
    query: auditQuery,
    answer: pageOf(auditEntry),
    handle: ({ query }) => audit.list(query),
  });
}
