import { z } from 'zod';
import { pageQuery, searchText, time } from './common.ts';

export const auditEntry = z.object({
  id: z.string(),
  at: time,
  action: z.string().describe('Such as login, connection.disconnect or dead-letters.retry'),
  role: z.string().describe('admin or viewer'),
  address: z.string(),
  node: z.string(),
  target: z.string().nullable().describe('The id of what was acted on'),
  details: z.record(z.string(), z.unknown()),
});
export type AuditEntry = z.infer<typeof auditEntry>;

export const auditQuery = pageQuery.extend({
  action: searchText.optional().describe('An action, or its start, such as dead-letters'),
  search: searchText.optional().describe('Part of the target, address or details, in any case'),
});
export type AuditQuery = z.infer<typeof auditQuery>;
