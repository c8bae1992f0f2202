import { AggregatorRegistry, type Registry } from 'prom-client';
import type { Cluster } from '../cluster/cluster.ts';
import type { Post } from '../workers/post.ts';

/**
 * A scrape of a shared port lands on any worker, so each answers for all that share it, under a `worker` label.
 * They are not summed: one worker's restart would look like a reset of every counter.
 */
export function gatherWorkers(post: Post, cluster: Cluster, own: () => Registry): () => Promise<Registry> {
  const worker = String(post.slot);
  // The folder's random name is known to one supervisor's workers only.
  const ask = cluster.question('worker-metrics', async (folder: string) => {
    if (folder !== post.folder) return undefined;
    const metrics = (await own().getMetricsAsJSON()).map((metric) => ({
      ...metric,
      // Some default metrics ask to be left out of an aggregate.
      aggregator: 'sum',
      values: metric.values.map((value) => ({ ...value, labels: { ...value.labels, worker } })),
    }));
    return { worker, metrics };
  });
  return async () => {
    const shares = (await ask(post.folder)).answers.flatMap(({ value }) => value ?? []);
    // A worker and its replacement may both answer for a moment.
    const bySlot = new Map(shares.map((share) => [share.worker, share.metrics]));
    return AggregatorRegistry.aggregate([...bySlot.values()]);
  };
}
