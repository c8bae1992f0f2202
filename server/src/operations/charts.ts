import { SERIES_WINDOW_MS, type QueueReading, type Series, type SeriesPoint } from '@roomcast/shared/api';
import type { Cluster } from '../platform/cluster/cluster.ts';
import { SAMPLE_MS, tenths, type NodeSampler, type Sample } from './node-status.ts';
import type { Queues } from './queues.ts';

function sum<Item>(items: Item[], valueOf: (item: Item) => number): number {
  return items.reduce((total, item) => total + valueOf(item), 0);
}

function pointOf(at: number, samples: Sample[], queues: QueueReading[]): SeriesPoint {
  const batches = sum(samples, ({ delay }) => delay.batches);
  const depthOf = (isDead: boolean): number =>
    sum(queues, ({ kind, depth }) => ((kind === 'dead-letters') === isDead ? (depth ?? 0) : 0));
  return {
    at,
    connections: sum(samples, (sample) => sample.connections),
    subscriptions: sum(samples, (sample) => sample.subscriptions),
    // Every node reads every trigger. The first sample is this node's own, so no burst is counted twice.
    triggers_per_second: tenths(samples[0]?.triggersPerSecond ?? 0),
    deliveries_per_second: tenths(sum(samples, (sample) => sample.deliveriesPerSecond)),
    delay_mean_ms: batches > 0 ? tenths(sum(samples, ({ delay }) => delay.sumMs) / batches) : null,
    delay_max_ms: batches > 0 ? tenths(Math.max(...samples.map(({ delay }) => delay.maxMs))) : null,
    queue_depth: depthOf(false),
    dead_letters: depthOf(true),
  };
}

/** The cluster's last 15 minutes. Each node keeps them all, and a new one inherits them from the oldest. */
export class Charts {
  #points: SeriesPoint[] = [];

  constructor(cluster: Cluster, sampler: NodeSampler, queues: Queues) {
    const askPoints = cluster.question('series', () => this.#points);
    cluster.on('joined', (member) => {
      if (cluster.members[0] !== member) return;
      void askPoints(null, { node: member.id }).then(({ answers }) => this.#inherit(answers[0]?.value ?? []));
    });
    sampler.on('sampled', () => {
      const isOwn = ([node]: [string, Sample]): number => Number(node === cluster.self.id);
      const samples = sampler.samples.sort((a, b) => isOwn(b) - isOwn(a)).map(([, sample]) => sample);
      this.#add(pointOf(Date.now(), samples, queues.latest));
    });
  }

  get series(): Series {
    return { step_ms: SAMPLE_MS, points: this.#points };
  }

  #add(point: SeriesPoint): void {
    // The system's clock may have been set back.
    while ((this.#points.at(-1)?.at ?? 0) >= point.at) this.#points.pop();
    this.#points.push(point);
    while ((this.#points[0]?.at ?? Infinity) <= point.at - SERIES_WINDOW_MS) this.#points.shift();
  }

  #inherit(points: SeriesPoint[]): void {
    const ownStart = this.#points[0]?.at ?? Date.now();
    this.#points = [...points.filter(({ at }) => at < ownStart), ...this.#points];
  }
}
