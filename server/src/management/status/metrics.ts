import { addScraped } from '../../metrics/scraped.ts';
import type { Operations } from '../operations.ts';
import { SEVERITY } from './levels.ts';

export function addStatusMetrics({ metrics, cluster, health, queues }: Operations, version: string): void {
  const byQueue = (figure: 'depth' | 'consumers'): Record<string, number> =>
    Object.fromEntries(
      queues.latest.flatMap(({ name, kind, [figure]: value }) =>
        kind === 'log' || value === null ? [] : [[name, value]],
      ),
    );
  addScraped(metrics, [
    { name: 'build_info', help: 'Always 1', label: 'version', read: () => ({ [version]: 1 }) },
    { name: 'cluster_nodes', help: 'Nodes that this one knows of', read: () => cluster.members.length },
    { name: 'cluster_leader', help: '1 on the leader', read: () => Number(cluster.isLeader) },
    {
      name: 'health',
      help: '0 is ok, 1 a warning and 2 critical',
      label: 'component',
      read: () => Object.fromEntries(health.here().map(({ name, status }) => [name, SEVERITY[status]])),
    },
    { name: 'queue_depth', help: 'Messages that wait', label: 'queue', read: () => byQueue('depth') },
    {
      name: 'queue_consumers',
      help: 'Consumers of a queue',
      label: 'queue',
      read: () => byQueue('consumers'),
    },
  ]);
}
