import type { ClusterAnswer, ComponentHealth, Health } from '@roomcast/shared/api';
import type { Ask, Cluster } from '../../cluster/cluster.ts';
import { SEVERITY, worst } from './levels.ts';

/** Reports from what is already known: it is called every second while a dashboard is open. */
export type HealthCheck = () => Omit<ComponentHealth, 'name'>;

/** The health of each component, on this node and on all. */
export class HealthChecks {
  readonly #checks = new Map<string, HealthCheck>();
  readonly #ask: Ask<null, ComponentHealth[]>;

  constructor(cluster: Cluster) {
    this.#ask = cluster.question('health', () => this.here());
  }

  add(name: string, check: HealthCheck): void {
    this.#checks.set(name, check);
  }

  here(): ComponentHealth[] {
    return [...this.#checks].map(([name, check]) => ({ name, ...check() }));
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
