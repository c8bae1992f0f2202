// How the cluster is doing: health, nodes, queues, alerts and charts.
import { z } from 'zod';
import { count, level, time } from './common.ts';

export const componentHealth = z.object({
  name: z.string().describe('Such as log, broker, api or cluster'),
  status: level,
  detail: z.string().describe('A sentence on its state'),
  advice: z.string().optional().describe('The next step, unless it is ok or the detail says so'),
});
export type ComponentHealth = z.infer<typeof componentHealth>;

export const health = z.object({
  status: level.describe('The worst of the components'),
  components: z.array(
    componentHealth.extend({
      nodes: z.array(z.string()).describe('The nodes on which it has this status, the worst that it has'),
      hosts: z.array(z.string()).describe('Their host names, each once'),
    }),
  ),
});
export type Health = z.infer<typeof health>;

export const nodeStatus = z.object({
  id: z.string(),
  hostname: z.string(),
  pid: count,
  version: z.string(),
  started_at: time,
  state: z.enum(['ready', 'catching-up', 'draining']),
  leader: z.boolean().describe('Whether it does the duties that one node does for all'),
  connections: count,
  subscriptions: count,
  rooms: count,
  lag_ms: z.number().nullable().describe('How far its reading is behind the log; null if it cannot read it'),
  memory_bytes: count.describe('Resident set size'),
  heap_bytes: count,
  cpu_percent: z.number().nullable().describe('Of one core; null in its first second'),
  event_loop_delay_ms: z.number().nullable(),
});
export type NodeStatus = z.infer<typeof nodeStatus>;

export const queueReading = z.object({
  name: z.string(),
  kind: z.enum(['log', 'webhook', 'delay', 'dead-letters', 'watched', 'outbox', 'retry', 'error']),
  node: z.string().nullable().describe('For the log, which has a row for each node that reads it'),
  host: z.string().optional().describe("That node's host name"),
  depth: count.nullable().describe('Messages waiting; null where that is unknown'),
  consumers: count.nullable(),
  lag_ms: z.number().nullable().describe('For the log'),
  oldest_ms: count.optional().describe('For the outbox: how long its oldest row has waited'),
  drained_by: z.string().optional().describe('For the outbox: the node that drains it'),
  status: level.describe('By the alert thresholds'),
  detail: z.string().nullable().describe('Why it has that status, or could not be read'),
});
export type QueueReading = z.infer<typeof queueReading>;

export const QUEUE_TREND_STEP_MS = 5000;

export const queue = queueReading.extend({
  trend: z.array(z.number()).describe('Its depth (for the log, its lag) every 5 seconds, oldest first'),
});
export type Queue = z.infer<typeof queue>;

export const alert = z.object({
  id: z.string().describe('The same for as long as the condition lasts'),
  kind: z.enum(['dead-letters', 'queue-depth', 'log-lag', 'broker-away', 'health']),
  level: z.enum(['warning', 'critical']),
  message: z.string(),
  advice: z.string().optional().describe('The next step'),
  value: z.number().nullable().describe('The count, depth or lag that raised it'),
  since: time,
});
export type Alert = z.infer<typeof alert>;

/** The whole cluster during one step. A figure is null if a node or a queue that it counts gave no word. */
export const seriesPoint = z.object({
  at: count.describe('Milliseconds since 1970'),
  connections: count.nullable(),
  subscriptions: count.nullable(),
  triggers_per_second: z.number().nullable(),
  deliveries_per_second: z.number().nullable(),
  delay_mean_ms: z.number().nullable().describe('Delivery delay; null when there was no trigger'),
  delay_max_ms: z.number().nullable(),
  queue_depth: count.nullable().describe('Of the webhook, delay and watched queues together'),
  dead_letters: count.nullable(),
});
export type SeriesPoint = z.infer<typeof seriesPoint>;

export const SERIES_WINDOW_MS = 15 * 60_000;

export const series = z.object({
  step_ms: count,
  points: z.array(seriesPoint).describe('The last 15 minutes, oldest first'),
});
export type Series = z.infer<typeof series>;
