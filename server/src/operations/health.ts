import type { ClusterAnswer, ComponentHealth, Health, Level } from '@roomcast/shared/api';
import type { Ask, Cluster } from '../platform/cluster/cluster.ts';

export const SEVERITY: Record<Level, number> = { ok: 0, warning: 1, critical: 2 };

function worst(levels: Level[]): Level {
  return levels.reduce((a, b) => (SEVERITY[b] > SEVERITY[a] ? b : a), 'ok');
}

export function grade(value: number, warning: number, critical: number): Level {
  if (value >= critical) return 'critical';
  return value >= warning ? 'warning' : 'ok';
}

/** Reports from what is already known: it is called every second while a dashboard is open. */
export type HealthCheck = () => Omit<ComponentHealth, 'name'>;

/** The health of each component, on this node and on all. */
export class ClusterHealth {
  readonly #ask: Ask<null, ComponentHealth[]>;

  /** A part that is off has no check. */
  constructor(
    cluster: Cluster,
    private readonly checks: Readonly<Record<string, HealthCheck | undefined>>,
  ) {
    this.#ask = cluster.question('health', () => this.here());
  }

  here(): ComponentHealth[] {
    return Object.entries(this.checks).flatMap(([name, check]) => (check ? { name, ...check() } : []));
  }

  async everywhere(): Promise<ClusterAnswer<Health>> {
    const { answers, missing } = await this.#ask(null);
    const byName = new Map<string, Health['components'][number]>();
    for (const { node, value } of answers) {
      for (const component of value) {
        const known = byName.get(component.name);
        if (known?.status === component.status) known.nodes.push(node);
        else if (!known || SEVERITY[component.status] > SEVERITY[known.status]) {
          byName.set(component.name, { ...component, nodes: [node] });
        }
      }
    }
    byName.set('cluster', {
      name: 'cluster',
      ...(missing.length > 0
        ? { status: 'warning', detail: `No answer from ${missing.join(', ')}`, nodes: missing }
        : {
            status: 'ok',
            detail: answers.length === 1 ? 'One node' : `All ${answers.length} nodes answer`,
            nodes: answers.map(({ node }) => node),
          }),
    });
    const components = [...byName.values()];
    const status = worst(components.map((component) => component.status));
    return { data: { status, components }, meta: { missing_nodes: missing } };
  }
}
