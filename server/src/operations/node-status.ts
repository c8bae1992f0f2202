import { EventEmitter } from 'node:events';
import { hostname } from 'node:os';
import type { ClusterAnswer, NodeStatus } from '@roomcast/shared/api';
import manifest from '../../../package.json' with { type: 'json' };
import type { Connections } from '../connections/connections.ts';
import type { Handshakes } from '../connections/handshake.ts';
import type { Delivery } from '../delivery/delivery.ts';
import type { LogReader } from '../delivery/log-reader.ts';
import type { Log } from '../log/log.ts';
import type { Ask, Cluster } from '../platform/cluster/cluster.ts';
import type { Member } from '../platform/cluster/membership.ts';

export const SAMPLE_MS = 1000;
/** A node's sample stands in for its later ones this long. */
const FRESH_MS = 3 * SAMPLE_MS;
/** What a new node may take to read the log's history. */
const STARTING_MS = 30_000;

/** One node during one second. */
export interface Sample {
  connections: number;
  subscriptions: number;
  lagMs: number;
  problem: string | undefined;
  /** The first release does not say. */
  isStarting?: boolean;
  triggersPerSecond: number;
  deliveriesPerSecond: number;
  delay: { batches: number; sumMs: number; maxMs: number };
}

interface SamplerParts {
  readonly cluster: Cluster;
  readonly log: Log;
  readonly reader: LogReader;
  readonly delivery: Delivery;
  readonly connections: Connections;
  readonly handshakes: Handshakes;
}

export const tenths = (value: number): number => Math.round(value * 10) / 10;

/** A node that can't read the log has no measure of how far behind it is. */
const knownLag = (lagMs: number, problem: string | undefined): number | null =>
  problem === undefined ? tenths(lagMs) : null;

/** Reads this node's counters once a second, and hears the others' samples. */
export class NodeSampler extends EventEmitter<{ sampled: []; started: [] }> {
  readonly #latest = new Map<string, { sample: Sample; heardAt: number }>();
  readonly #tell: (sample: Sample) => void;
  readonly #ask: Ask<null, NodeStatus>;
  readonly #timer = setInterval(() => this.#sample(), SAMPLE_MS).unref();
  #before = { at: performance.now(), triggers: 0, deliveries: 0, cpu: process.cpuUsage() };
  #delay = { batches: 0, sumMs: 0, maxMs: 0 };
  #load: Pick<NodeStatus, 'cpu_percent' | 'event_loop_delay_ms'> = {
    cpu_percent: null,
    event_loop_delay_ms: null,
  };
  #startingUntil = performance.now() + STARTING_MS;

  constructor(private readonly parts: SamplerParts) {
    super();
    const { cluster, reader } = parts;
    this.#ask = cluster.question('node', () => this.#status());
    this.#tell = cluster.notice('sample', (sample: Sample, node) => {
      this.#latest.set(node, { sample, heardAt: performance.now() });
    });
    // A newcomer and the others know each other's lag at once.
    cluster.on('joined', (member) => {
      if (member.host === undefined) void this.#learnHost(member);
      const own = this.#latest.get(cluster.self.id)?.sample;
      this.#tell({
        triggersPerSecond: 0,
        deliveriesPerSecond: 0,
        delay: this.#delay,
        ...own,
        ...this.#gauges(),
      });
    });
    cluster.on('left', ({ id }) => this.#latest.delete(id));
    reader.once('caught-up', () => {
      this.#startingUntil = 0;
      this.emit('started');
    });
    reader.on('delivered', (delayMs) => {
      this.#delay.batches++;
      this.#delay.sumMs += delayMs;
      this.#delay.maxMs = Math.max(this.#delay.maxMs, delayMs);
    });
  }

  /** It is new, and has yet to catch up with the log. */
  get isStarting(): boolean {
    return performance.now() < this.#startingUntil;
  }

  /** The latest sample of each node that has sent one lately. */
  get samples(): [node: string, sample: Sample][] {
    return [...this.#latest].map(([node, { sample }]) => [node, sample]);
  }

  /** Oldest first. */
  async nodes(): Promise<ClusterAnswer<NodeStatus[]>> {
    const { answers, missing } = await this.#ask(null);
    const data = answers.map(({ value }) => value).sort((a, b) => a.started_at.localeCompare(b.started_at));
    return { data, meta: { missing_nodes: missing } };
  }

  close(): void {
    clearInterval(this.#timer);
  }

  async #learnHost(member: Member): Promise<void> {
    member.host = (await this.#ask(null, { node: member.id })).answers[0]?.value.hostname;
  }

  #status(): NodeStatus {
    const { cluster, connections, delivery, log, handshakes } = this.parts;
    const { rooms } = delivery;
    const { rss, heapUsed } = process.memoryUsage();
    const state = log.status.readProblem === undefined ? 'ready' : 'catching-up';
    return {
      id: cluster.self.id,
      hostname: hostname(),
      pid: process.pid,
      version: manifest.version,
      started_at: new Date(cluster.self.startedAt).toISOString(),
      state: handshakes.isDraining ? 'draining' : state,
      leader: cluster.isLeader,
      connections: connections.size,
      subscriptions: rooms.subscriptionCount,
      rooms: rooms.rooms.size,
      lag_ms: knownLag(log.status.lagMs, log.status.readProblem),
      memory_bytes: rss,
      heap_bytes: heapUsed,
      ...this.#load,
    };
  }

  #gauges(): Pick<Sample, 'connections' | 'subscriptions' | 'lagMs' | 'problem' | 'isStarting'> {
    const { connections, delivery, log } = this.parts;
    return {
      connections: connections.size,
      subscriptions: delivery.rooms.subscriptionCount,
      lagMs: tenths(log.status.lagMs),
      problem: log.status.readProblem,
      isStarting: this.isStarting,
    };
  }

  #sample(): void {
    const { outcomes, deliveries } = this.parts.delivery.counters;
    const triggers = outcomes.accepted;
    const [before, at, cpu] = [this.#before, performance.now(), process.cpuUsage()];
    const elapsedMs = at - before.at;
    const cpuMs = (cpu.user + cpu.system - before.cpu.user - before.cpu.system) / 1000;
    this.#before = { at, triggers, deliveries, cpu };
    this.#load = {
      cpu_percent: tenths((100 * cpuMs) / elapsedMs),
      // How late this timer is. A histogram of the delay would wake an idle node a hundred times a second.
      event_loop_delay_ms: tenths(Math.max(0, elapsedMs - SAMPLE_MS)),
    };
    for (const [node, { heardAt }] of this.#latest) if (at - heardAt > FRESH_MS) this.#latest.delete(node);
    this.#tell({
      ...this.#gauges(),
      triggersPerSecond: (1000 * (triggers - before.triggers)) / elapsedMs,
      deliveriesPerSecond: (1000 * (deliveries - before.deliveries)) / elapsedMs,
      delay: this.#delay,
    });
    this.#delay = { batches: 0, sumMs: 0, maxMs: 0 };
    this.emit('sampled');
  }
}
