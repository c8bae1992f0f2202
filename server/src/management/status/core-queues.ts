import type { QueueReading } from '@roomcast/shared/api';
import type { Cluster } from '../../cluster/cluster.ts';
import type { Core } from '../../core.ts';
import { grade } from './levels.ts';
import type { Queues } from './queues.ts';
import { tenths, type Vitals } from './vitals.ts';

/** Lists the log, once for each node that reads it, and the queues of ROOMCAST_WATCH_QUEUES. */
export function addCoreQueues(core: Core, cluster: Cluster, vitals: Vitals, queues: Queues): void {
  const { settings, broker, log, nodeId } = core;

  function logReading(node: string): QueueReading {
    const own = { lagMs: tenths(log.status.lagMs), problem: log.status.readProblem };
    const sample = node === nodeId ? own : vitals.samples.find(([id]) => id === node)?.[1];
    const row = { name: broker?.name('log') ?? 'log', kind: 'log', node, depth: null, consumers: 1 } as const;
    if (!sample) return { ...row, lag_ms: null, status: 'warning', detail: 'No word from this node' };
    const { lagMs, problem } = sample;
    if (problem !== undefined) return { ...row, lag_ms: lagMs, status: 'critical', detail: problem };
    const status = grade(lagMs, settings.logLagWarning, settings.logLagCritical);
    return { ...row, lag_ms: lagMs, status, detail: status === 'ok' ? null : `${lagMs} ms behind` };
  }

  queues.add(() => cluster.members.map(({ id }) => logReading(id)));
  if (settings.watchQueues.length === 0) return;
  if (!broker) return core.logger.warn('ROOMCAST_WATCH_QUEUES has no effect without ROOMCAST_AMQP_URL');
  const link = broker.link('watch', () => Promise.resolve());
  for (const name of new Set(settings.watchQueues)) {
    queues.add(async () => [await queues.inspect(link, name, 'watched')]);
  }
}
