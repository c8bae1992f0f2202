import type { Overview } from '@roomcast/shared/api';
import type { Cluster } from '../platform/cluster/cluster.ts';
import type { Alerts } from './alerts/alerts.ts';
import type { Charts } from './charts.ts';
import type { ClusterHealth } from './health.ts';
import type { NodeSampler } from './node-status.ts';
import type { Queues } from './queues.ts';

/** What operators are told about the state of the cluster. */
export interface StatusSources {
  readonly cluster: Cluster;
  readonly health: ClusterHealth;
  readonly sampler: NodeSampler;
  readonly charts: Charts;
  readonly queues: Queues;
  readonly alerts: Alerts;
  readonly scrape: () => Promise<string>;
}

/** Enough to bridge an update that a silent node held up. */
const POINTS_PER_UPDATE = 10;

export async function overviewOf({ health, alerts, sampler, charts }: StatusSources): Promise<Overview> {
  const [state, nodes] = await Promise.all([health.everywhere(), sampler.nodes()]);
  return {
    health: state.data,
    alerts: alerts.active,
    nodes: nodes.data,
    missing_nodes: nodes.meta.missing_nodes,
    points: charts.series.points.slice(-POINTS_PER_UPDATE),
  };
}
