import type { Operations } from '../management/operations.ts';
import { addScraped } from '../metrics/scraped.ts';
import type { Webhooks } from './webhooks.ts';

function addQueues({ queues }: Operations, { table, rabbit }: Webhooks): void {
  if (!rabbit) {
    return queues.add(() => {
      const { count, delayed } = table;
      return [
        queues.reading('webhooks', 'webhook', count - delayed, 1),
        queues.reading('webhooks.delay', 'delay', delayed, null),
      ];
    });
  }
  queues.add(async () => [await queues.inspect(rabbit.link, rabbit.name, 'webhook')]);
  for (const { name } of rabbit.delayQueues) {
    // A delay queue is meant to have no consumer, so a count of 0 would only alarm.
    queues.add(async () => [{ ...(await queues.inspect(rabbit.link, name, 'delay')), consumers: null }]);
  }
}

function addMetrics({ metrics }: Operations, { table, sender }: Webhooks): void {
  addScraped(metrics, [
    {
      name: 'webhook_attempts_total',
      help: "This node's webhook attempts, by what came of them",
      label: 'outcome',
      read: () => sender.outcomes,
    },
    { name: 'webhooks_waiting', help: "Webhooks in this node's SQLite file", read: () => table.count },
  ]);
}

/** Shows webhooks in the health report, the list of queues and the metrics. */
export function monitorWebhooks(ops: Operations, webhooks: Webhooks): void {
  const { table, sender, rabbit } = webhooks;
  ops.health.add('webhooks', () => {
    if (rabbit?.problem)
      return { status: 'warning', detail: `${table.count} wait on disk: ${rabbit.problem}` };
    if (sender.problem) return { status: 'warning', detail: `The latest attempt failed: ${sender.problem}` };
    return { status: 'ok', detail: `${sender.outcomes.delivered} delivered by this node` };
  });
  addQueues(ops, webhooks);
  addMetrics(ops, webhooks);
}
