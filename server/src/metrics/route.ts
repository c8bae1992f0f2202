import { collectDefaultMetrics, Registry } from 'prom-client';
import type { Core } from '../core.ts';

let processRegistry: Registry | undefined;

/** Node's own metrics watch the whole process and can't be stopped, so they start with the first scrape. */
function processMetrics(): Registry {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry, eventLoopMonitoringPrecision: 50 });
  }
  return processRegistry;
}

export function addMetricsRoute({ routes, guard }: Core, metrics: Registry): void {
  routes.get('/metrics', guard.allow('viewer', 'admin'), async (_, response) => {
    const text = await Registry.merge([metrics, processMetrics()]).metrics();
    response.set({ 'Content-Type': metrics.contentType, 'Cache-Control': 'no-store' }).end(text);
  });
}
