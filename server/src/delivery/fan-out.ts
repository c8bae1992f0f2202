import { Run, type Publish } from './publish.ts';
import type { IndexedRoom } from './room-index.ts';
import type { Subscriber, Subscription } from './subscriber.ts';

/** A shorter run does not repay the grouping of its subscriptions. */
const SHORTEST_RUN = 8;
const LONGEST_RUN = 128;

function deliverEach(subscriptions: Iterable<Subscription>, key: string, publishes: Publish[]): void {
  for (const publish of publishes) {
    const { exceptClient } = publish.trigger;
    for (const subscription of subscriptions) {
      const { subscriber } = subscription;
      if (exceptClient === undefined || exceptClient !== subscriber.client.clientId)
        subscriber.deliver(subscription, key, publish);
      else subscriber.leaveOut(subscription, publish.trigger);
    }
  }
}

function groupBySubscriber(subscriptions: Iterable<Subscription>): Map<Subscriber, Subscription[]> {
  const groups = new Map<Subscriber, Subscription[]>();
  for (const subscription of subscriptions) {
    const { subscriber } = subscription;
    const group = groups.get(subscriber);
    if (group) group.push(subscription);
    else groups.set(subscriber, [subscription]);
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
    for (const [subscriber, group] of groupBySubscriber(subscriptions)) {
      // A connection's subscriptions to one room take turns, so that its positions never go back.
      const isDone =
        group.length === 1 &&
        !run.excepted?.has(subscriber.client.clientId) &&
        subscriber.deliverRun(group[0] as Subscription, this.#key, run);
      if (!isDone) deliverEach(group, this.#key, publishes);
    }
  }
}
