import type { ParsedRoom } from '@roomcast/shared';
import type { IndexedRoom, RoomIndex } from '../routing/room-index.ts';
import type { Connection } from './connection.ts';
import type { Debt } from './delivery/backlog.ts';
import type { Wire } from './wire.ts';

export interface Subscription {
  readonly connection: Connection;
  /** As JSON, so that 1 and "1" differ. */
  readonly requestId: string;
  readonly room: IndexedRoom<Subscription>;
  /** It gets the triggers after this offset, which is ahead of the node if the client came from a quicker one. */
  readonly after: number;
  debt: Debt | undefined;
}

/** The subscriptions of one connection. */
export class Subscriptions {
  /** The length of their rooms and request ids. */
  bytes = 0;
  readonly #byRequestId = new Map<string, Subscription>();

  constructor(
    private readonly index: RoomIndex<Subscription>,
    private readonly wire: Wire,
  ) {}

  get size(): number {
    return this.#byRequestId.size;
  }

  get(requestId: string): Subscription | undefined {
    return this.#byRequestId.get(requestId);
  }

  all(): IterableIterator<Subscription> {
    return this.#byRequestId.values();
  }

  add(connection: Connection, requestId: string, parsed: ParsedRoom, after: number): Subscription {
    const room = this.index.enter(parsed);
    const subscription: Subscription = { connection, requestId, room, after, debt: undefined };
    room.subscriptions.add(subscription);
    this.#byRequestId.set(requestId, subscription);
    this.bytes += requestId.length + room.key.length;
    this.wire.join?.(room.key);
    return subscription;
  }

  delete(subscription: Subscription): void {
    this.#forget(subscription);
    if (this.wire.leave && !this.#isIn(subscription.room)) this.wire.leave(subscription.room.key);
  }

  /** For a connection that is closing, whose socket leaves its rooms by itself. */
  clear(): void {
    for (const subscription of this.all()) this.#forget(subscription);
  }

  #forget(subscription: Subscription): void {
    this.#byRequestId.delete(subscription.requestId);
    this.bytes -= subscription.requestId.length + subscription.room.key.length;
    this.index.leave(subscription.room, subscription);
    if (subscription.debt) subscription.debt.subscription = undefined;
  }

  #isIn(room: IndexedRoom<Subscription>): boolean {
    const fewer = room.subscriptions.size < this.size ? room.subscriptions : this.all();
    for (const other of fewer) if (other.room === room && this.get(other.requestId) === other) return true;
    return false;
  }
}
