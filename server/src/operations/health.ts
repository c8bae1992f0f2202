import type { ClusterAnswer, ComponentHealth, Health, Level } from '@roomcast/shared/api';
import type { Ask, Cluster } from '../platform/cluster/cluster.ts';
import { nodeName } from '../platform/cluster/membership.ts';
import type { LostNode, LostNodes } from './lost-nodes.ts';
import type { NodeSampler } from './node-status.ts';

export const SEVERITY: Record<Level, number> = { ok: 0, warning: 1, critical: 2 };

export function grade(value: number, warning: number, critical: number): Level {
  if (value >= critical) return 'critical';
  return value >= warning ? 'warning' : 'ok';
}

type Finding = Omit<ComponentHealth, 'name'> & {
  /** An alert of another kind than `health` says the same. */
  readonly hasOwnAlert?: boolean;
};

/** Reports from what is already known: it is called every second. Whatever is not ok becomes an alert. */
export type HealthCheck = () => Finding;

export type ClusterComponent = Health['components'][number];

interface HealthParts {
  readonly cluster: Cluster;
  readonly sampler: NodeSampler;
  readonly lost: LostNodes;
}

/** What a node that joins others may take to connect a part, before that part's trouble counts. */
const CONNECTING_MS = 8000;
/** A node repeats its problems every second. */
const PROBLEMS_LAST_MS = 5000;

function run(check: HealthCheck): Finding {
  try {
    return check();
  } catch (error) {
    return { status: 'warning', detail: `Its state is unknown: ${(error as Error).message}` };
  }
}

const withoutMark = ({ name, status, detail, advice }: ComponentHealth): ComponentHealth => ({
  name,
  status,
  detail,
  advice,
});

/** The health of each component, on this node and on all. The API, the Overview and alerts all read it here. */
export class ClusterHealth {
  readonly #ask: Ask<null, ComponentHealth[]>;
  /** By node, for those that have any. */
  readonly #problems = new Map<string, { value: ComponentHealth[]; until: number }>();
  readonly #hasBeenOk = new Set<string>();
  readonly #connectedBy = performance.now() + CONNECTING_MS;
  #isClosed = false;

  /** A part that is off has no check. */
  constructor(
    private readonly parts: HealthParts,
    private readonly checks: Readonly<Record<string, HealthCheck | undefined>>,
  ) {
    const { cluster, sampler } = parts;
    this.#ask = cluster.question('health', () => this.#report().map(withoutMark));
    const tell = cluster.notice('health-problems', (value: ComponentHealth[], node) => {
      if (value.length === 0) this.#problems.delete(node);
      else this.#problems.set(node, { value, until: performance.now() + PROBLEMS_LAST_MS });
    });
    cluster.on('left', ({ id }) => this.#problems.delete(id));
    // From now on, what works counts at once if it breaks.
    sampler.once('started', () => setImmediate(() => this.#report()));
    sampler.on('sampled', () => {
      const problems = this.#report().filter(({ status, hasOwnAlert }) => status !== 'ok' && !hasOwnAlert);
      if (problems.length > 0 || this.#problems.has(cluster.self.id)) tell(problems.map(withoutMark));
    });
  }

  here(): (ComponentHealth & Finding)[] {
    return Object.entries(this.checks).flatMap(([name, check]) => (check ? { name, ...run(check) } : []));
  }

  /** This node's view of the others. */
  get clusterStatus(): Level {
    return this.#clusterComponent(this.parts.cluster.silent).status;
  }

  /** What is not ok on any node and has no alert of its own, as of each node's last word. It asks nobody. */
  get problems(): ClusterComponent[] {
    const answers = [...this.#problems]
      .filter(([, { until }]) => performance.now() < until)
      .map(([node, { value }]) => ({ node, value }));
    return this.#merge(answers, this.parts.cluster.silent).filter(({ status }) => status !== 'ok');
  }

  async everywhere(): Promise<ClusterAnswer<Health>> {
    const { answers, missing } = await this.#ask(null);
    const components = this.#merge(answers, missing);
    if (answers.every(({ value }) => value.every(({ name }) => name !== 'log'))) {
      const nodes = answers.map(({ node }) => node);
      const detail = 'Every node is still starting';
      components.unshift({ name: 'log', status: 'critical', detail, nodes, hosts: this.#hostsOf(nodes) });
    }
    const status = components.reduce<Level>((a, { status: b }) => (SEVERITY[b] > SEVERITY[a] ? b : a), 'ok');
    return { data: { status, components }, meta: { missing_nodes: missing } };
  }

  close(): void {
    this.#isClosed = true;
  }

  /** Leaves out what every start and every shutdown goes through, so that a rolling deploy raises nothing. */
  #report(): (ComponentHealth & Finding)[] {
    if (this.#isClosed) return [];
    const { cluster, sampler } = this.parts;
    const components = this.here();
    for (const { name, status } of components) if (status === 'ok') this.#hasBeenOk.add(name);
    const isJoining =
      cluster.members.length > 1 && (sampler.isStarting || performance.now() < this.#connectedBy);
    return isJoining ? components.filter(({ name }) => this.#hasBeenOk.has(name)) : components;
  }

  #merge(answers: { node: string; value: ComponentHealth[] }[], missing: string[]): ClusterComponent[] {
    const byName = new Map<string, Omit<ClusterComponent, 'hosts'>>();
    for (const { node, value } of answers) {
      for (const component of value) {
        const known = byName.get(component.name);
        if (known?.status === component.status) known.nodes.push(node);
        else if (!known || SEVERITY[component.status] > SEVERITY[known.status]) {
          byName.set(component.name, { ...component, nodes: [node] });
        }
      }
    }
    const merged = [...byName.values()].map((each) => ({ ...each, hosts: this.#hostsOf(each.nodes) }));
    return [...merged, this.#clusterComponent(missing)];
  }

  #hostsOf(nodes: string[]): string[] {
    return [...new Set(nodes.map((id) => this.parts.cluster.hostOf(id) ?? id))];
  }

  #clusterComponent(missing: string[]): ClusterComponent {
    const { members } = this.parts.cluster;
    const lost = this.parts.lost.current;
    // One that has said goodbye since it was asked is no member any more.
    const silent = members.filter(({ id }) => missing.includes(id) && !lost.some((node) => node.id === id));
    const about = (nodes: LostNode[]): Pick<ClusterComponent, 'name' | 'nodes' | 'hosts'> => ({
      name: 'cluster',
      nodes: nodes.map(({ id }) => id),
      hosts: [...new Set(nodes.map(({ id, host }) => host ?? id))],
    });
    if (silent.length + lost.length === 0) {
      const detail = members.length === 1 ? 'One node' : `All ${members.length} nodes answer`;
      return { ...about(members), status: 'ok', detail };
    }
    const sentences = [
      silent.length > 0 && `No answer from ${silent.map(nodeName).join(', ')}`,
      lost.length > 0 && `${lost.map(nodeName).join(', ')} vanished without a shutdown in the last 5 minutes`,
    ];
    return {
      ...about([...silent, ...lost]),
      status: 'warning',
      detail: sentences.filter(Boolean).join('. '),
      advice:
        "Read its log and the kernel's. It may have crashed, been killed for lack of memory, or lost its machine or its link to RabbitMQ",
    };
  }
}
