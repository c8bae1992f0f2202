// What the list of queues shows.
import type { QueueReading } from '@roomcast/shared/api';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import { NOT_THERE_YET } from '../dead-letters/sources/error-queues.ts';
import type { Log } from '../log/log.ts';
import type { Broker } from '../platform/broker/broker.ts';
import type { Cluster } from '../platform/cluster/cluster.ts';
import type { Logger } from '../platform/logger.ts';
import type { Webhooks } from '../webhooks/webhooks.ts';
import type { LagThresholds } from './health-checks.ts';
import { grade } from './health.ts';
import { tenths, type NodeSampler } from './node-status.ts';
import type { Queues } from './queues.ts';

interface QueueParts {
  readonly options: LagThresholds & { readonly prefix: string; readonly watchQueues: readonly string[] };
  readonly cluster: Cluster;
  readonly sampler: NodeSampler;
  readonly log: Log;
  readonly broker: Broker | undefined;
  readonly deadLetters: DeadLetters;
  readonly webhooks: Webhooks | undefined;
  readonly logger: Logger;
}

/** The log is listed once for each node that reads it. */
function logReading(node: string, { options, cluster, sampler, log, broker }: QueueParts): QueueReading {
  const own = {
    lagMs: tenths(log.status.lagMs),
    problem: log.status.readProblem,
    isStarting: sampler.isStarting,
  };
  const sample = node === cluster.self.id ? own : sampler.samples.find(([id]) => id === node)?.[1];
  const [name, host] = [broker?.name('log') ?? 'log', cluster.hostOf(node)];
  const row = { name, kind: 'log', node, host, depth: null, consumers: 1 } as const;
  if (!sample) return { ...row, lag_ms: null, status: 'warning', detail: 'No word from this node' };
  const { lagMs, problem, isStarting } = sample;
  if (problem !== undefined)
    return { ...row, lag_ms: null, status: isStarting ? 'warning' : 'critical', detail: problem };
  const status = grade(lagMs, options.logLagWarning, options.logLagCritical);
  return { ...row, lag_ms: lagMs, status, detail: status === 'ok' ? null : `${lagMs} ms behind` };
}

function addWebhookQueues(
  queues: Queues,
  { spool, queues: shared }: Webhooks,
  broker: Broker | undefined,
): void {
  if (!broker || !shared) {
    return queues.add(() => {
      const { count, delayed } = spool;
      return [
        queues.reading('webhooks', 'webhook', count - delayed, 1),
        queues.reading('webhooks.delay', 'delay', delayed, null),
      ];
    });
  }
  queues.add(async () => [await queues.inspect(broker, shared.name, 'webhook')]);
  for (const name of shared.delays.names) {
    // A delay queue is meant to have no consumer, so a count of 0 would only alarm.
    queues.add(async () => [{ ...(await queues.inspect(broker, name, 'delay')), consumers: null }]);
  }
}

function addRetryQueues(queues: Queues, { retries, deadQueue }: DeadLetters, broker: Broker): void {
  // One row for all of them: a retry passes through several, and which one it is in tells nothing.
  if (retries) {
    queues.add(async () => {
      const parts: QueueReading[] = [];
      for (const name of [retries.name, ...retries.delays.names])
        parts.push(await queues.inspect(broker, name, 'retry'));
      const unread = parts.find(({ depth }) => depth === null);
      const waiting = parts.reduce((sum, { depth }) => sum + Number(depth), 0);
      return [
        unread
          ? { ...unread, name: retries.name }
          : queues.reading(retries.name, 'retry', waiting, parts[0]!.consumers),
      ];
    });
  }
  for (const [name, consumer] of deadQueue?.errorQueues ?? []) {
    queues.add(async () => {
      const { obstacle } = consumer;
      if (obstacle === undefined) return [await queues.inspect(broker, name, 'error')];
      const status = obstacle === NOT_THERE_YET ? 'ok' : 'warning';
      return [
        {
          ...queues.reading(name, 'error', 0, null),
          depth: null,
          status,
          detail: `This error queue ${obstacle}`,
        },
      ];
    });
  }
}

export function addQueueSources(queues: Queues, parts: QueueParts): void {
  const { options, cluster, broker, deadLetters, webhooks, logger } = parts;
  queues.add(() => cluster.members.map(({ id }) => logReading(id, parts)));
  queues.add(() => {
    const reading = queues.reading(
      `${options.prefix}.dead-letters`,
      'dead-letters',
      deadLetters.stats().count,
      null,
    );
    const { problem } = deadLetters.journal;
    return [
      problem === undefined ? reading : { ...reading, depth: null, status: 'warning', detail: problem },
    ];
  });
  if (webhooks) addWebhookQueues(queues, webhooks, broker);
  if (broker) addRetryQueues(queues, deadLetters, broker);
  for (const name of new Set(options.watchQueues)) {
    if (deadLetters.deadQueue?.errorQueues.has(name)) continue;
    if (!broker) return logger.warn('ROOMCAST_WATCH_QUEUES has no effect without ROOMCAST_AMQP_URL');
    queues.add(async () => [await queues.inspect(broker, name, 'watched')]);
  }
}
