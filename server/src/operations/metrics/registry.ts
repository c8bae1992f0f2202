import { AggregatorRegistry, collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { Cluster } from '../../platform/cluster/cluster.ts';

interface ScrapedMetric {
  /** Without `roomcast_`. One that ends in `_total` is a counter, any other a gauge. */
  name: string;
  help: string;
  label?: string;
  /** One number, or a number for each value of the label. Null is unknown, and gives no series. */
  read: () => number | null | Record<string, number>;
}

/** Adds metrics that are read at each scrape, so that keeping them costs no more than a plain number. */
export function addScraped(registry: Registry, metrics: ScrapedMetric[]): void {
  for (const { name, help, label, read } of metrics) {
    const Kind = name.endsWith('_total') ? Counter : Gauge;
    new Kind({
      name: `roomcast_${name}`,
      help,
      labelNames: label ? [label] : [],
      registers: [registry],
      collect(this: Counter | Gauge) {
        const amounts = read();
        this.reset();
        if (amounts === null) this.remove({});
        else if (typeof amounts === 'number') this.inc(amounts);
        else
          for (const [value, amount] of Object.entries(amounts)) this.inc({ [label ?? '']: value }, amount);
      },
    });
  }
}

/** Which of the workers on one port a node is. `group` is the same for those of one supervisor, and for no others. */
export interface WorkerPlace {
  readonly slot: number;
  readonly group: string;
}

/**
 * A scrape of a shared port lands on any worker, so each answers for all that share it, under a `worker` label.
 * They are not summed: one worker's restart would look like a reset of every counter.
 */
function gatherWorkers(
  { slot, group }: WorkerPlace,
  cluster: Cluster,
  own: () => Registry,
): () => Promise<Registry> {
  const worker = String(slot);
  const ask = cluster.question('worker-metrics', async (asked: string) => {
    if (asked !== group) return undefined;
    const metrics = (await own().getMetricsAsJSON()).map((metric) => ({
      ...metric,
      // Some default metrics ask to be left out of an aggregate.
      aggregator: 'sum',
      values: metric.values.map((value) => ({ ...value, labels: { ...value.labels, worker } })),
    }));
    return { worker, metrics };
  });
  return async () => {
    const answers = (await ask(group)).answers.flatMap(({ value }) => value ?? []);
    // A worker and its replacement may both answer for a moment.
    const bySlot = new Map(answers.map((answer) => [answer.worker, answer.metrics]));
    return AggregatorRegistry.aggregate([...bySlot.values()]);
  };
}

let processRegistry: Registry | undefined;

/** Node's own metrics watch the whole process and can't be stopped, so they start with the first scrape. */
function processMetrics(): Registry {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry, eventLoopMonitoringPrecision: 50 });
  }
  return processRegistry;
}

/** Gives the function that answers a scrape. */
export function scraper(
  metrics: Registry,
  cluster: Cluster,
  worker: WorkerPlace | undefined,
): () => Promise<string> {
  const own = (): Registry => Registry.merge([metrics, processMetrics()]);
  const gather = worker ? gatherWorkers(worker, cluster, own) : own;
  return async () => (await gather()).metrics();
}
