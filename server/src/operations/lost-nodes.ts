import type { Cluster } from '../platform/cluster/cluster.ts';
import type { Logger } from '../platform/logger.ts';
import type { Database } from '../platform/sqlite/database.ts';

export interface LostNode {
  readonly id: string;
  readonly host?: string | undefined;
}

/** Nodes' clocks may differ, so they tell each other the time that is left. */
interface LostList {
  readonly version: number;
  readonly nodes: (LostNode & { leftMs: number })[];
}

const VERSION = 1;
const SHOWN_MS = 5 * 60_000;
const MAX_LOST = 100;
const SCHEMA_STEPS = ['CREATE TABLE running_node (slot INTEGER PRIMARY KEY, id TEXT NOT NULL, host TEXT)'];

/**
 * The nodes that vanished without a shutdown in the last five minutes. The others notice the silence. A node also
 * leaves its name in its SQLite file while it runs, so that its successor can tell when there are no others.
 */
export class LostNodes {
  readonly #lost = new Map<string, LostNode & { until: number }>();

  constructor(
    cluster: Cluster,
    private readonly database: Database,
    private readonly logger: Logger,
  ) {
    const tell = cluster.notice('lost-nodes', ({ version, nodes }: LostList) => {
      if (version > VERSION) return;
      for (const { leftMs, ...node } of nodes) {
        if (!cluster.members.some(({ id }) => id === node.id)) this.#add(node, leftMs);
      }
    });
    cluster.on('vanished', ({ id, host }) => this.#add({ id, host }, SHOWN_MS));
    cluster.on('joined', ({ id }) => {
      // It was only frozen or cut off.
      this.#lost.delete(id);
      const nodes = this.current.map(({ until, ...node }) => ({
        ...node,
        leftMs: until - performance.now(),
      }));
      if (nodes.length > 0) tell({ version: VERSION, nodes });
    });
    this.#onDisk(() => {
      database.migrate('running-node', SCHEMA_STEPS);
      const before = database.get<{ id: string; host: string | null }>('SELECT id, host FROM running_node');
      if (before) this.#add({ id: before.id, host: before.host ?? undefined }, SHOWN_MS);
      const { id, host = null } = cluster.self;
      database.run('INSERT OR REPLACE INTO running_node VALUES (1, ?, ?)', id, host);
    });
  }

  get current(): (LostNode & { until: number })[] {
    return [...this.#lost.values()].filter(({ until }) => performance.now() < until);
  }

  close(): void {
    this.#onDisk(() => this.database.run('DELETE FROM running_node'));
  }

  #add({ id, host }: LostNode, leftMs: number): void {
    if (this.#lost.has(id)) return;
    if (this.#lost.size >= MAX_LOST) this.#lost.delete(this.#lost.keys().next().value!);
    this.#lost.set(id, { id, host, until: performance.now() + leftMs });
  }

  /** A full disk must stop neither a start nor a shutdown. */
  #onDisk(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      this.logger.warn({ err: error }, 'cannot note on disk whether this node runs');
    }
  }
}
