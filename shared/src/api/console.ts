// What a trigger would do, without sending it.
import { z } from 'zod';
import { count, roomRef, roomText, searchText } from './common.ts';
import { connectionSummary } from './connections.ts';

const wildcards = z.enum(['expand', 'literal']);

export const reachRequest = z.strictObject({
  trigger: z.string().describe('The JSON text that would be posted to /api/v1/triggers'),
});
export type ReachRequest = z.infer<typeof reachRequest>;

export const reach = z.object({
  wildcards,
  subscriptions: count,
  connections: count,
  rooms: z
    .array(roomRef.extend({ subscriptions: count }))
    .describe('The 20 subscribed rooms that it reaches with the most subscriptions'),
});
export type Reach = z.infer<typeof reach>;

export const explainRequest = z.strictObject({
  user_id: searchText.min(1),
  room: roomText.describe("The trigger's room, as JSON text"),
  wildcards: wildcards.default('expand'),
});
export type ExplainRequest = z.infer<typeof explainRequest>;

/** From the nearest to getting the trigger to the furthest. `delivered` is a forecast: it would reach them. */
export const verdict = z.enum([
  'delivered',
  'literal-mode',
  'type-mismatch',
  'not-subscribed',
  'no-grant',
  'offline',
]);
export type Verdict = z.infer<typeof verdict>;

const finding = z.object({ verdict, detail: z.string().describe('Why, and how to mend it') });
export type Finding = z.infer<typeof finding>;

export const explanation = finding.extend({
  connections: z.array(finding.extend({ connection: connectionSummary })).describe('At most 100'),
});
export type Explanation = z.infer<typeof explanation>;
