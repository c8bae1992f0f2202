import type { Connection } from './connection.ts';

/** The open connections of this node. */
export class Registry {
  readonly #byId = new Map<string, Connection>();
  /** Most users have one connection, and a Set for each would cost more than the entry. */
  readonly #byUser = new Map<string, Connection | Set<Connection>>();
  #opened = 0;

  get size(): number {
    return this.#byId.size;
  }

  get userCount(): number {
    return this.#byUser.size;
  }

  /** Oldest first. */
  all(): IterableIterator<Connection> {
    return this.#byId.values();
  }

  userIds(): IterableIterator<string> {
    return this.#byUser.keys();
  }

  get(id: string): Connection | undefined {
    return this.#byId.get(id);
  }

  ofUser(userId: string): Connection[] {
    const found = this.#byUser.get(userId);
    return found instanceof Set ? [...found] : found ? [found] : [];
  }

  countOfUser(userId: string): number {
    const found = this.#byUser.get(userId);
    return found instanceof Set ? found.size : found ? 1 : 0;
  }

  /** Unique in the cluster. The ids of one node sort by age. */
  nextId(nodeId: string): string {
    return `${nodeId}-${(++this.#opened).toString(36).padStart(7, '0')}`;
  }

  add(connection: Connection): void {
    this.#byId.set(connection.id, connection);
    this.#link(connection);
  }

  delete(connection: Connection): void {
    this.#byId.delete(connection.id);
    this.#unlink(connection, connection.userId);
  }

  /** For a connection whose new token is another user's. */
  move(connection: Connection, previousUserId: string | undefined): void {
    this.#unlink(connection, previousUserId);
    this.#link(connection);
  }

  #link(connection: Connection): void {
    const { userId } = connection;
    if (userId === undefined) return;
    const others = this.#byUser.get(userId);
    if (others instanceof Set) others.add(connection);
    else this.#byUser.set(userId, others ? new Set([others, connection]) : connection);
  }

  #unlink(connection: Connection, userId: string | undefined): void {
    if (userId === undefined) return;
    const found = this.#byUser.get(userId);
    if (found instanceof Set) found.delete(connection);
    if (!(found instanceof Set) || found.size === 0) this.#byUser.delete(userId);
  }
}
