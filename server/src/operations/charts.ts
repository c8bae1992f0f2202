import { SERIES_WINDOW_MS, type QueueReading, type Series, type SeriesPoint } from '@roomcast/shared/api';
import type { Cluster } from '../platform/cluster/cluster.ts';
import { SAMPLE_MS, tenths, type NodeSampler, type Sample } from './node-status.ts';
import type { Queues } from './queues.ts';

function sum<Item>(items: Item[], valueOf: (item: Item) => number): number {
  return items.reduce((total, item) => total + valueOf(item), 0);
}

/** A sum that lacks a node or a queue is unknown, since it would pass for a drop. */
function pointOf(at: number, samples: Sample[], nodes: number, queues: QueueReading[]): SeriesPoint {
  const batches = sum(samples, ({ delay }) => delay.batches);
  const ofAll = (valueOf: (sample: Sample) => number): number | null =>
    samples.length < nodes ? null : tenths(sum(samples, valueOf));
  function depthOf(isDead: boolean): number | null {
    const counted = queues.filter(({ kind }) => kind !== 'log' && (kind === 'dead-letters') === isDead);
    // A stream has no depth, and that is ok.
    const isUnread =
      queues.length === 0 || counted.some(({ depth, status }) => depth === null && status !== 'ok');
    return isUnread ? null : sum(counted, ({ depth }) => depth ?? 0);
  }
  // Every node reads every trigger. The first sample is this node's own, so no burst is counted twice.
  const reading = samples.find(({ problem }) => problem === undefined);
  return {
    at,
    connections: ofAll((sample) => sample.connections),
    subscriptions: ofAll((sample) => sample.subscriptions),
    triggers_per_second: reading ? tenths(reading.triggersPerSecond) : null,
    deliveries_per_second: ofAll((sample) => sample.deliveriesPerSecond),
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
      this.#add(pointOf(Date.now(), samples, cluster.members.length, queues.latest));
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
