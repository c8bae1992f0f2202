// What became of a past trigger, and what has happened to a user lately.
import { z } from 'zod';
import { count, pageMeta, pageQuery, roomText, searchText, time } from './common.ts';
import { protocol } from './connections.ts';

export const triggerOutcome = z.enum(['accepted', 'duplicate', 'expired', 'invalid']);
export type TriggerOutcome = z.infer<typeof triggerOutcome>;

/** The verdicts for a connection that was subscribed, from the best to the worst. */
export const recipientVerdict = z.enum(['received', 'sent', 'waiting', 'refetched', 'missed', 'excepted']);
export type RecipientVerdict = z.infer<typeof recipientVerdict>;

/** From the nearest to having the trigger to the furthest. */
export const traceVerdict = z.enum([
  ...recipientVerdict.options,
  'literal-mode',
  'type-mismatch',
  'not-subscribed',
  'no-grant',
  'offline',
  'unknown',
]);
export type TraceVerdict = z.infer<typeof traceVerdict>;

export const triggerSummary = z.object({
  id: z.string().nullable(),
  position: z.string().describe('Names this very record, also where several have one id'),
  at: time.describe('When the node that answers read it'),
  entrance: z.string().describe('http, http-legacy, amqp, amqp-legacy, retry, outbox or unknown'),
  key_name: z.string().nullable().describe('The named key that sent it'),
  outcome: triggerOutcome,
  error: z.string().nullable().describe('Why it is invalid'),
  wildcards: z.enum(['expand', 'literal']),
  rooms: z.array(z.record(z.string(), z.unknown())).describe('With every digit'),
  room_keys: z.array(z.string()).describe('The same rooms as canonical JSON text'),
  data: z.unknown().describe('With every digit. Null if `truncated`, and for an invalid trigger'),
  preview: z.string().describe("The start of the data's JSON, or of an invalid trigger's body"),
  truncated: z.boolean().describe('True if the data or some of the rooms are left out'),
});
export type TriggerSummary = z.infer<typeof triggerSummary>;

export const triggersQuery = pageQuery.extend({
  room: roomText.optional().describe('Would reach a subscription to this room (JSON text)'),
  search: searchText.optional().describe('Part of the id or the data, in any case'),
  outcome: triggerOutcome.optional(),
});
export type TriggersQuery = z.infer<typeof triggersQuery>;

export const triggersPage = z.object({
  data: z.array(triggerSummary),
  meta: pageMeta.extend({ oldest_at: time.nullable().describe('Of the oldest trigger in history') }),
});
export type TriggersPage = z.infer<typeof triggersPage>;

const finding = z.object({ verdict: traceVerdict, detail: z.string().describe('Why, in a sentence') });
export type TraceFinding = z.infer<typeof finding>;

export const tracedConnection = finding.extend({
  id: z.string(),
  node: z.string(),
  user_id: z.string().nullable(),
  protocol,
  connected_at: time,
  closed_at: time.nullable(),
  close_reason: z.string().nullable(),
});
export type TracedConnection = z.infer<typeof tracedConnection>;

export const userVerdict = finding.extend({
  connections: z.array(tracedConnection).describe('Those that bear on it, best first; at most 100'),
});
export type UserVerdict = z.infer<typeof userVerdict>;

export const traceQuery = z.strictObject({
  user_id: searchText.min(1).optional().describe("Adds this user's verdict"),
});
export type TraceQuery = z.infer<typeof traceQuery>;

export const triggerTrace = triggerSummary.extend({
  text: z.string().describe("All of the data as JSON text, or the start of an invalid trigger's body"),
  dead_letter_id: z.string().nullable().describe('For an invalid trigger'),
  expires_at: time.nullable(),
  traceparent: z.string().nullable(),
  duplicate_of: z.string().nullable().describe('For a duplicate, the position of the first, if in history'),
  recipients: z
    .record(recipientVerdict, count)
    .describe('Connections by verdict. One that left and the one that resumed for it count as two'),
  incomplete: z.string().nullable().describe('Why the counts may be too low, if they may'),
  connections: z.array(tracedConnection).describe('Up to 100 of the recipients, worst first'),
  user: userVerdict.optional(),
});
export type TriggerTrace = z.infer<typeof triggerTrace>;

const event = z.object({ at: time, detail: z.string().describe('What happened, in a sentence') });
const connectionEvent = event.extend({ connection_id: z.string(), node: z.string() });
const roomKey = z.string().describe('The room as canonical JSON text');

export const timelineEvent = z.discriminatedUnion('kind', [
  connectionEvent.extend({ kind: z.literal('connected'), protocol, address: z.string() }),
  connectionEvent.extend({ kind: z.literal('disconnected'), reason: z.string() }),
  connectionEvent.extend({ kind: z.literal('handshake-failed') }),
  connectionEvent.extend({ kind: z.literal('grants-changed') }),
  connectionEvent.extend({
    kind: z.literal('subscribed'),
    key: roomKey,
    recovered: z.boolean().nullable().describe('Null if it gave no position to resume from'),
  }),
  connectionEvent.extend({
    kind: z.literal('unsubscribed'),
    key: roomKey,
    reason: z.string().nullable().describe('Null if the client asked for it'),
  }),
  connectionEvent.extend({ kind: z.literal('refused'), key: roomKey.nullable(), code: z.string() }),
  event.extend({ kind: z.literal('command'), command: z.string() }),
  event.extend({ kind: z.literal('trigger'), trigger: triggerSummary, verdict: traceVerdict }),
]);
export type TimelineEvent = z.infer<typeof timelineEvent>;

export const timelineQuery = z.strictObject({
  limit: z.coerce.number().int().min(1).max(500).default(100).describe('Of triggers, and of other events'),
  triggers: z
    .enum(['related', 'all'])
    .default('related')
    .describe("`related`: those that reach or nearly reach one of the user's rooms, grants or refusals"),
});
export type TimelineQuery = z.infer<typeof timelineQuery>;

export const userTimeline = z.object({
  user_id: z.string(),
  online: z.boolean(),
  events: z.array(timelineEvent).describe('Newest first'),
  truncated: z.boolean().describe('True if `limit` left older events out'),
  incomplete: z.string().nullable().describe('Why events may be missing, if they may'),
});
export type UserTimeline = z.infer<typeof userTimeline>;
