import type { IndexedRoom } from '../../routing/room-index.ts';
import type { Subscription } from '../subscriptions.ts';
import type { Courier } from './courier.ts';
import { Run, type Publish } from './publish.ts';

/** A shorter run does not repay the grouping of its subscriptions. */
const SHORTEST_RUN = 8;
const LONGEST_RUN = 128;

function deliverEach(subscriptions: Iterable<Subscription>, key: string, publishes: Publish[]): void {
  for (const publish of publishes) {
    for (const subscription of subscriptions)
      subscription.connection.courier.deliver(subscription, key, publish);
  }
}

function groupByCourier(subscriptions: Iterable<Subscription>): Map<Courier, Subscription[]> {
  const groups = new Map<Courier, Subscription[]>();
  for (const subscription of subscriptions) {
    const { courier } = subscription.connection;
    const group = groups.get(courier);
    if (group) group.push(subscription);
    else groups.set(courier, [subscription]);
  }
  return groups;
}

/**
 * Collects a run of publishes to one room, so that a burst visits each connection once for many of them.
 * Every connection gets what it would have got one publish at a time, in the same order.
 */
export class FanOut {
  #room: IndexedRoom<Subscription> | undefined;
  #key = '';
  #publishes: Publish[] = [];

  /** `key` is the room as the trigger names it. */
  add(room: IndexedRoom<Subscription>, key: string, publish: Publish): void {
    if (room !== this.#room || key !== this.#key || this.#publishes.length >= LONGEST_RUN) this.settle();
    this.#room = room;
    this.#key = key;
    this.#publishes.push(publish);
  }

  /** Call it before a subscription, a connection or the epoch can change. */
  settle(): void {
    if (!this.#room) return;
    const { subscriptions } = this.#room;
    const publishes = this.#publishes;
    this.#room = undefined;
    this.#publishes = [];
    if (publishes.length < SHORTEST_RUN) return deliverEach(subscriptions, this.#key, publishes);
    const run = new Run(publishes);
    for (const [courier, group] of groupByCourier(subscriptions)) {
      // A connection's subscriptions to one room take turns, so that its positions never go back.
      const isDone = group.length === 1 && courier.deliverWhole(group[0] as Subscription, this.#key, run);
      if (!isDone) deliverEach(group, this.#key, publishes);
    }
  }
}
