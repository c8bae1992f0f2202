import type { AuditEntry, AuditQuery } from './audit.ts';
import type { Answer, ClusterAnswer, Page, PageQuery } from './common.ts';
import type * as connections from './connections.ts';
import type { ExplainRequest, Explanation, Reach, ReachRequest } from './console.ts';
import type * as letters from './dead-letters.ts';
import type { LoginRequest, Session } from './session.ts';
import type { Alert, Health, NodeStatus, Queue, Series } from './status.ts';
import type * as trace from './trace.ts';

interface Bulk {
  body: Partial<letters.BulkRequest>;
  answer: Answer<letters.BulkJob>;
}

/** What each route under /api/v1 takes and answers, for a typed client. */
export interface ApiRoutes {
  'POST /login': { body: LoginRequest; answer: Answer<Session> };
  'POST /logout': { answer: Answer<null> };
  'GET /openapi.json': { answer: object };
  'GET /session': { answer: Answer<Session> };
  'GET /health': { answer: ClusterAnswer<Health> };
  'GET /nodes': { query: Partial<PageQuery>; answer: Page<NodeStatus> };
  'GET /queues': { query: Partial<PageQuery>; answer: Page<Queue> };
  'GET /alerts': { answer: Answer<Alert[]> };
  'GET /series': { answer: Answer<Series> };
  'GET /audit': { query: Partial<AuditQuery>; answer: Page<AuditEntry> };
  'GET /connections': {
    query: Partial<connections.ConnectionsQuery>;
    answer: Page<connections.ConnectionSummary>;
  };
  'GET /connections/{id}': { answer: Answer<connections.ConnectionDetail> };
  'DELETE /connections/{id}': { answer: Answer<{ id: string }> };
  'GET /rooms': { query: Partial<connections.RoomsQuery>; answer: Page<connections.RoomSummary> };
  'GET /rooms/members': { query: Partial<connections.MembersQuery>; answer: Page<connections.Member> };
  'GET /rooms/presence': { query: connections.PresenceQuery; answer: Answer<connections.RoomPresence> };
  'GET /users/{id}': { answer: ClusterAnswer<connections.UserPresence> };
  'POST /users/{id}/refresh': { answer: Answer<unknown> };
  'POST /users/{id}/disconnect': { answer: Answer<unknown> };
  /** Send the trigger's text as it was typed, so that its numbers stay exact. */
  'POST /triggers': { text: string; answer: Answer<{ id: string }> };
  'GET /triggers': { query: Partial<trace.TriggersQuery>; answer: trace.TriggersPage };
  /** Takes a trigger's id or its position. */
  'GET /triggers/{id}': { query: trace.TraceQuery; answer: ClusterAnswer<trace.TriggerTrace> };
  'GET /users/{id}/timeline': {
    query: Partial<trace.TimelineQuery>;
    answer: ClusterAnswer<trace.UserTimeline>;
  };
  'POST /console/reach': { body: ReachRequest; answer: ClusterAnswer<Reach> };
  'POST /console/explain': { body: ExplainRequest; answer: ClusterAnswer<Explanation> };
  'GET /dead-letters': { query: Partial<letters.DeadLettersQuery>; answer: Page<letters.DeadLetterSummary> };
  'GET /dead-letters/groups': { query: letters.DeadLetterFilter; answer: Answer<letters.DeadLetterGroup[]> };
  'GET /dead-letters/errors': { query: letters.DeadLetterFilter; answer: Answer<letters.DeadLetterError[]> };
  /** Answers with a file to download. */
  'GET /dead-letters/export': { query: Partial<letters.ExportQuery>; answer: string };
  /** Takes JSON Lines from an archive or an export. */
  'POST /dead-letters/import': { text: string; answer: Answer<letters.ImportResult> };
  'POST /dead-letters/retry': Bulk;
  'POST /dead-letters/discard': Bulk;
  'POST /dead-letters/archive': Bulk;
  'GET /dead-letters/jobs/{id}': { answer: Answer<letters.BulkJob> };
  'GET /dead-letters/{id}': { answer: Answer<letters.DeadLetter> };
  'POST /dead-letters/{id}/retry': { body: letters.RetryRequest; answer: Answer<letters.BulkJob> };
}
