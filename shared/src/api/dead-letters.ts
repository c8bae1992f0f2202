import { z } from 'zod';
import { count, MAX_PAGE_SIZE, pageQuery, searchText, time } from './common.ts';

export const deadLetterSource = z.enum(['trigger', 'webhook', 'queue']);
export type DeadLetterSource = z.infer<typeof deadLetterSource>;

const bodyEncoding = z.enum(['base64']).optional().describe('Present if the body is not UTF-8');

/** A row of the list. */
export const deadLetterSummary = z.object({
  id: z.string(),
  message_id: z.string().optional().describe('The id that its sender gave it'),
  source: deadLetterSource,
  origin: z.string().describe('The exchange, webhook event or queue that it came from'),
  category: z
    .string()
    .describe("The error's type, such as invalid-json, or the class of a consumer's exception"),
  reason: z.string().describe('What went wrong, and how to mend it'),
  body: z.string(),
  body_encoding: bodyEncoding,
  body_bytes: count,
  body_truncated: z.boolean().describe('A list cuts a long body short; the detail only one over 12 MiB'),
  attempts: count,
  first_failed_at: time,
  failed_at: time,
  consumer_unknown: z
    .boolean()
    .optional()
    .describe('If true, `origin` is an error queue, and a retry needs `queue`'),
});
export type DeadLetterSummary = z.infer<typeof deadLetterSummary>;

export const pastFailure = z.object({
  attempt: count,
  failed_at: time,
  category: z.string(),
  reason: z.string(),
});
export type PastFailure = z.infer<typeof pastFailure>;

export const deadLetter = deadLetterSummary.extend({
  headers: z.record(z.string(), z.unknown()),
  properties: z.record(z.string(), z.unknown()).describe('The other AMQP properties'),
  history: z.array(pastFailure).optional().describe('Oldest first: the first failure and the latest 19'),
  exception: z
    .object({
      framework: z.string(),
      type: z.string().optional(),
      message: z.string().optional(),
      stack_trace: z.string().optional(),
    })
    .optional()
    .describe("What its consumer threw, as that consumer's framework noted it"),
  error_queue: z.string().optional().describe('The error queue that it was taken from'),
  routing_key: z.string().optional().describe('The one with which its consumer first got it'),
});
export type DeadLetter = z.infer<typeof deadLetter>;

const age = z
  .string()
  .regex(/^\d{1,9}(ms|s|m|h|d)$/, 'must be a duration such as 90s, 15m, 6h or 7d')
  .describe('A duration such as 15m, 6h or 7d');

/** All given parts must hold. An unknown part is refused: ignoring it would widen a bulk action. */
export const deadLetterFilter = z.strictObject({
  source: deadLetterSource.optional(),
  origin: searchText.optional(),
  category: searchText.optional(),
  header: searchText.optional().describe('`name` or `name=value`'),
  older_than: age.optional(),
  newer_than: age.optional(),
  text: searchText.optional().describe('Part of the body or the reason, or a whole id or message id'),
  message_id: searchText.optional().describe("The whole AMQP message id, or a webhook's `webhook-id`"),
  error: searchText.optional().describe("A consumer's error, exactly as /dead-letters/errors gives it"),
});
export type DeadLetterFilter = z.infer<typeof deadLetterFilter>;

export const deadLettersQuery = pageQuery.extend(deadLetterFilter.shape);
export type DeadLettersQuery = z.infer<typeof deadLettersQuery>;

/** The dead letters that share a cause. Its first three fields make the filter that lists them. */
export const deadLetterGroup = z.object({
  source: deadLetterSource,
  origin: z.string(),
  category: z.string(),
  count,
  reason: z.string().describe('Of the newest'),
  oldest_at: time,
  newest_at: time,
});
export type DeadLetterGroup = z.infer<typeof deadLetterGroup>;

/** Those of a group that share an error. With `error`, the group's first three fields make the filter that lists them. */
export const deadLetterError = deadLetterGroup.extend({
  error: z.string().describe("The first line of the exception's message, with # for each number and id"),
  newest_id: z.string().describe('The detail of this dead letter has a stack trace'),
});
export type DeadLetterError = z.infer<typeof deadLetterError>;

const queueName = z.string().min(1).max(255);

/** How another application's message goes back. Only a retry takes these. */
export const retryRouting = z.object({
  restore_routing_key: z
    .boolean()
    .optional()
    .describe('Let the consumer see the routing key that it first came with'),
  also_to: z
    .array(queueName)
    .max(200)
    .optional()
    .describe('The other queues that may get it because of that; a dry run names them'),
  queue: queueName.optional().describe("The consumer's queue, for dead letters with `consumer_unknown`"),
});
export type RetryRouting = z.infer<typeof retryRouting>;

const routingPreview = z.object({
  others: z.array(z.object({ queue: z.string(), count })).describe('Who else would get how many of them'),
  without_key: count.describe('Their original routing key is not known, so they would stay listed'),
  unchecked: count.describe('Beyond the first 200 routing keys. The retry itself checks each one'),
});
export type RoutingPreview = z.infer<typeof routingPreview>;

export const bulkAction = z.enum(['retry', 'discard', 'archive']);
export type BulkAction = z.infer<typeof bulkAction>;

export const bulkRequest = z
  .strictObject({
    ids: z.array(z.string().min(1).max(1000)).min(1).max(MAX_PAGE_SIZE).optional(),
    filter: deadLetterFilter.optional(),
    confirm: z.boolean().default(false).describe('Needed with a filter, except in a dry run'),
    dry_run: z.boolean().default(false).describe('Only count'),
    wait: z.boolean().default(true).describe('If false, answer at once; follow /dead-letters/jobs/{id}'),
    ...retryRouting.shape,
  })
  .refine(({ ids, filter }) => (ids === undefined) !== (filter === undefined), {
    path: ['ids'],
    error: 'give either "ids" or "filter"',
  })
  .refine(({ filter = {} }) => !Object.values(filter).includes(''), {
    path: ['filter'],
    error: 'must have no empty part, which would match every dead letter',
  })
  .refine(({ filter, confirm, dry_run }) => filter === undefined || confirm || dry_run, {
    path: ['confirm'],
    error: 'must be true to act on a filter; use "dry_run": true to see the count first',
  });
export type BulkRequest = z.infer<typeof bulkRequest>;

const itemErrors = 'The first 100';

/** A bulk action's progress, and at last its result. */
export const bulkJob = z.object({
  id: z.string(),
  action: bulkAction,
  dry_run: z.boolean(),
  state: z.enum(['running', 'done', 'failed']),
  matched: count,
  done: count,
  skipped: count.describe('Gone already, as when another operator was first'),
  failed: count.describe('These are still listed'),
  errors: z.array(z.object({ id: z.string(), message: z.string() })).describe(itemErrors),
  warnings: z
    .array(z.object({ id: z.string(), message: z.string() }))
    .optional()
    .describe('The first 100 that were retried without some of their headers'),
  routing: routingPreview.optional().describe('In a dry run with `restore_routing_key`'),
  error: z
    .string()
    .optional()
    .describe('Why the job as a whole failed. What it had not reached is still listed'),
});
export type BulkJob = z.infer<typeof bulkJob>;

export const retryRequest = z.strictObject({
  body: z
    .union([z.string(), z.record(z.string(), z.unknown())])
    .optional()
    .describe('The corrected body, as text or as a JSON object'),
  body_encoding: bodyEncoding,
  ...retryRouting.shape,
});
export type RetryRequest = z.infer<typeof retryRequest>;

export const exportQuery = deadLetterFilter.extend({ format: z.enum(['jsonl', 'csv']).default('jsonl') });
export type ExportQuery = z.infer<typeof exportQuery>;

export const importResult = z.object({
  imported: count,
  skipped: count.describe('Listed already'),
  failed: count,
  errors: z.array(z.object({ line: count, message: z.string() })).describe(itemErrors),
});
export type ImportResult = z.infer<typeof importResult>;
