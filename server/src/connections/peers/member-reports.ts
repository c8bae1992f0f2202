import { z } from 'zod';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import { MAX_WAIT_MS, stampSchema, type LogOrder, type Stamp } from './log-order.ts';
import type { MemberIndex, Membership } from './member-index.ts';

/** A room and a user, then their info and its time if they are there. */
const changeSchema = z.union([
  z.tuple([z.string(), z.string(), z.string(), z.number()]),
  z.tuple([z.string(), z.string()]),
]);
export type Change = z.infer<typeof changeSchema>;

const reportSchema = z.object({
  v: z.literal(1),
  /** Counts a node's reports, so that a lost one shows. */
  number: z.number(),
  stamp: stampSchema,
  changes: z.array(changeSchema),
  /** The reports from one that `begins` to one that `ends` list all of the node's members. */
  begins: z.boolean(),
  ends: z.boolean(),
});
type Report = z.infer<typeof reportSchema>;

/** What this node knows of another's reports. Times are by `performance.now()`. */
interface Source {
  heardAt: number;
  number: number;
  isWhole: boolean;
  /** While a full list comes in: the memberships from before it. */
  outdated: Membership[] | undefined;
}

interface ReportParts {
  readonly cluster: Cluster;
  readonly order: LogOrder;
  readonly index: MemberIndex;
  readonly leaveDelay: number;
}

const BEAT_MS = 1000;
/** A node with members reports on every beat, so this much silence means that its last report was lost. */
const SILENCE_MS = 3 * BEAT_MS;
const REPORT_CHARACTERS = 256 * 1024;

const sizeOf = ([room, user, info = '']: Change): number => room.length + user.length + info.length + 50;

/**
 * Keeps every node's index the same. Each node tells all others how its own members change. The bus may lose a
 * message, so one that finds a gap asks for the full list. A node without members sends nothing and has no timer.
 */
export class MemberReports {
  readonly #sources = new Map<string, Source>();
  readonly #tell: (report: Report) => void;
  readonly #askForAll: (request: { v: 1; nodes: string[] }) => void;
  #number = 0;
  /** That of the latest change. */
  #stamp: Stamp | undefined;
  #isAllWanted = false;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(private readonly parts: ReportParts) {
    const { cluster, order } = parts;
    this.#tell = cluster.notice('members', (report: Report, from) => {
      if (from !== cluster.self.id) this.#hear(from, reportSchema.parse(report));
    });
    this.#askForAll = cluster.notice('members-wanted', ({ nodes }: { v: 1; nodes: string[] }) => {
      if (!nodes.includes(cluster.self.id)) return;
      this.#isAllWanted = true;
      this.#startBeating();
    });
    cluster.on('joined', () => this.#hasMembers && this.#sendAll());
    order.on('read', (through) => {
      for (const node of this.#gone(through)) this.#forget(node);
    });
  }

  /** Applies changes to this node's own members, and tells the others. This node has read up to the stamp. */
  report(changes: Change[], stamp: Stamp): void {
    const isAll = !this.#hasMembers;
    this.#stamp = stamp;
    this.#apply(this.parts.cluster.self.id, changes);
    this.#send(changes, isAll);
    this.#startBeating();
  }

  /** Takes a user off the nodes that have stopped or fallen silent, which can't obey a revocation themselves. */
  revoke(userId: string): void {
    const { cluster, index } = this.parts;
    if (this.#sources.size === 0) return;
    const heard = new Set(cluster.members.map(({ id }) => id));
    for (const node of cluster.silent) heard.delete(node);
    for (const [node, source] of this.#sources) {
      if (heard.has(node)) continue;
      for (const { room, user } of index.ofNode(node)) {
        if (user !== userId) continue;
        index.delete(node, room, user);
        source.isWhole = false;
      }
    }
  }

  /** The members stay for the leave delay after this last report, since they may be on their way to another node. */
  close(): void {
    this.#isClosed = true;
    clearInterval(this.#timer);
    if (this.#hasMembers) this.#send([], false);
  }

  get #hasMembers(): boolean {
    return this.parts.index.ofNode(this.parts.cluster.self.id).size > 0;
  }

  #apply(node: string, changes: Change[]): void {
    for (const change of changes) {
      const [room, user] = change;
      if (change.length === 2) this.parts.index.delete(node, room, user);
      else this.parts.index.set(node, { room, user, info: change[2], at: change[3] });
    }
  }

  #send(changes: Change[], isAll: boolean): void {
    const stamp = this.#stamp;
    if (!stamp) return;
    let from = 0;
    do {
      let to = from;
      for (let size = 0; to < changes.length && size < REPORT_CHARACTERS;) size += sizeOf(changes[to++]!);
      const [begins, ends] = [isAll && from === 0, isAll && to === changes.length];
      this.#tell({ v: 1, number: ++this.#number, stamp, changes: changes.slice(from, to), begins, ends });
      from = to;
    } while (from < changes.length);
  }

  #sendAll(): void {
    const { index, cluster } = this.parts;
    this.#isAllWanted = false;
    const all = [...index.ofNode(cluster.self.id)];
    this.#send(
      all.map(({ room, user, info, at }) => [room, user, info, at]),
      true,
    );
  }

  #hear(node: string, report: Report): void {
    const { order, index } = this.parts;
    const source = this.#sources.get(node) ?? { heardAt: 0, number: 0, isWhole: false, outdated: undefined };
    this.#sources.set(node, source);
    source.heardAt = performance.now();
    this.#startBeating();
    const bytes = report.changes.reduce((sum, change) => sum + 2 * sizeOf(change), 200);
    order.hold(report.stamp, bytes, (isReached) => {
      if (this.#sources.get(node) !== source) return;
      if (!isReached || report.number !== source.number + 1)
        [source.isWhole, source.outdated] = [false, undefined];
      if (!isReached || report.number <= source.number) return;
      source.number = report.number;
      if (report.begins) source.outdated = [...index.ofNode(node)];
      this.#apply(node, report.changes);
      if (!report.ends || !source.outdated) return;
      const current = index.ofNode(node);
      for (const old of source.outdated) if (current.has(old)) index.delete(node, old.room, old.user);
      [source.isWhole, source.outdated] = [true, undefined];
    });
  }

  /** The nodes that are out of the cluster, and whose members had had their time to come back by then. */
  #gone(time: number): string[] {
    const { cluster, leaveDelay } = this.parts;
    const quiet = [...this.#sources].filter(([, { heardAt }]) => heardAt + leaveDelay <= time);
    return quiet.map(([node]) => node).filter((node) => !cluster.members.some(({ id }) => id === node));
  }

  #forget(node: string): void {
    const { index } = this.parts;
    for (const { room, user } of index.ofNode(node)) index.delete(node, room, user);
    this.#sources.delete(node);
  }

  #startBeating(): void {
    if (!this.#isClosed) this.#timer ??= setInterval(() => this.#beat(), BEAT_MS).unref();
  }

  #beat(): void {
    const { index, order } = this.parts;
    const now = performance.now();
    if (this.#isAllWanted) this.#sendAll();
    else if (this.#hasMembers) this.#send([], false);

    const nodes: string[] = [];
    for (const [node, { heardAt, isWhole, outdated }] of this.#sources) {
      const isSilent = now - heardAt > SILENCE_MS;
      // Nothing of its is still held for the log once that wait is over too.
      if (isWhole && index.ofNode(node).size === 0) {
        if (now - heardAt > 2 * MAX_WAIT_MS) this.#sources.delete(node);
      } else if (isSilent || (!isWhole && !outdated)) nodes.push(node);
    }
    if (nodes.length > 0) this.#askForAll({ v: 1, nodes });
    // These leaves, too, must come after any revocation that the log holds.
    if (this.#gone(now).length > 0) order.request();
    if (this.#hasMembers || this.#sources.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
