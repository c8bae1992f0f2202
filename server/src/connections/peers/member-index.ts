/** That one node has a user in a room. */
export interface Membership {
  readonly room: string;
  readonly user: string;
  /** As JSON. */
  readonly info: string;
  /** When the info was given, by its node's clock. Of a user's several, every node shows the latest. */
  readonly at: number;
}

interface Placed extends Membership {
  readonly node: string;
}

const isLater = (one: Placed, other: Placed): boolean =>
  one.at === other.at ? one.node > other.node : one.at > other.at;

const latestInfo = (placed: readonly Placed[]): string =>
  placed.reduce((latest, one) => (isLater(one, latest) ? one : latest)).info;

/** Who is in which room, in the whole cluster. Each node bounds what it reports, which bounds this. */
export class MemberIndex {
  readonly #rooms = new Map<string, Map<string, Placed[]>>();
  readonly #byNode = new Map<string, Set<Placed>>();

  /** `onChange` is called when a user may have come, gone or got other info. */
  constructor(private readonly onChange: (room: string, user: string) => void) {}

  infoOf(room: string, user: string): string | undefined {
    const placed = this.#rooms.get(room)?.get(user);
    return placed && latestInfo(placed);
  }

  /** Each user with their info, in the order that they came. */
  *members(room: string): Iterable<[user: string, info: string]> {
    for (const [user, placed] of this.#rooms.get(room) ?? []) yield [user, latestInfo(placed)];
  }

  count(room: string): number {
    return this.#rooms.get(room)?.size ?? 0;
  }

  ofNode(node: string): ReadonlySet<Membership> {
    return this.#byNode.get(node) ?? new Set();
  }

  set(node: string, membership: Membership): void {
    const { room, user } = membership;
    const placed = { ...membership, node };
    const users = this.#rooms.get(room) ?? new Map<string, Placed[]>();
    this.#rooms.set(room, users.set(user, [...this.#without(node, users.get(user)), placed]));
    this.#byNode.set(node, (this.#byNode.get(node) ?? new Set<Placed>()).add(placed));
    this.onChange(room, user);
  }

  delete(node: string, room: string, user: string): void {
    const users = this.#rooms.get(room);
    if (!users) return;
    const others = this.#without(node, users.get(user));
    if (others.length > 0) users.set(user, others);
    else users.delete(user);
    if (users.size === 0) this.#rooms.delete(room);
    if (this.#byNode.get(node)?.size === 0) this.#byNode.delete(node);
    this.onChange(room, user);
  }

  #without(node: string, placed: readonly Placed[] = []): Placed[] {
    const own = placed.find((one) => one.node === node);
    if (own) this.#byNode.get(node)?.delete(own);
    return placed.filter((one) => one !== own);
  }
}
