import { collectDefaultMetrics, Registry } from 'prom-client';
import type { Cluster } from '../cluster/cluster.ts';
import type { Core } from '../core.ts';
import { ownPost } from '../workers/post.ts';
import { gatherWorkers } from './workers.ts';

let processRegistry: Registry | undefined;

/** Node's own metrics watch the whole process and can't be stopped, so they start with the first scrape. */
function processMetrics(): Registry {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry, eventLoopMonitoringPrecision: 50 });
  }
  return processRegistry;
}

export function addMetricsRoute({ routes, guard }: Core, cluster: Cluster, metrics: Registry): void {
  const own = (): Registry => Registry.merge([metrics, processMetrics()]);
  const post = ownPost();
  const gather = post ? gatherWorkers(post, cluster, own) : own;
  routes.get('/metrics', guard.allow('viewer', 'admin'), async (_, response) => {
    const text = await (await gather()).metrics();
    response.set({ 'Content-Type': metrics.contentType, 'Cache-Control': 'no-store' }).end(text);
  });
}
