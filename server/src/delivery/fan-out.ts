import { Run, type Publish } from './publish.ts';
import type { IndexedRoom } from './room-index.ts';
import type { Subscriber, Subscription } from './subscriber.ts';
import type { WriteScheduler } from './write-scheduler.ts';

/** A shorter run does not repay the grouping of its subscriptions. */
const SHORTEST_RUN = 8;
const LONGEST_RUN = 128;
/** So many connections stay in the CPU's cache from their queueing to their write. */
const WRITTEN_TOGETHER = 64;

function deliverTo(subscription: Subscription, key: string, publish: Publish): void {
  const { subscriber } = subscription;
  const { exceptClient } = publish.trigger;
  if (exceptClient === undefined || exceptClient !== subscriber.client.clientId)
    subscriber.deliver(subscription, key, publish);
  else subscriber.leaveOut(subscription, publish.trigger);
}

function deliverEach(subscriptions: Iterable<Subscription>, key: string, publishes: Publish[]): void {
  for (const publish of publishes)
    for (const subscription of subscriptions) deliverTo(subscription, key, publish);
}

/**
 * How many subscriptions it takes to find `WRITTEN_TOGETHER` idle connections. In a loop this short the CPU fetches
 * their objects from memory side by side, where the writes would wait for each in turn. That takes about 4% off the
 * delay in a large room.
 */
function countWrittenTogether(next: Iterable<Subscription>): number {
  let [count, idle] = [0, 0];
  for (const { subscriber } of next) {
    count++;
    if (subscriber.sendQueue.isIdle && ++idle === WRITTEN_TOGETHER) break;
  }
  return count;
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
    if (this.#room) this.#publishes.push(publish);
    else this.#publishes = [publish];
    this.#room = room;
    this.#key = key;
  }

  /** Settles and writes. If one publish is all that the turn has to send, its first writes don't wait for the rest. */
  finishTurn(scheduler: Pick<WriteScheduler, 'flush' | 'hasOutput'>): void {
    const [room, publishes] = [this.#room, this.#publishes];
    if (!room || publishes.length > 1 || scheduler.hasOutput) this.settle();
    else {
      [this.#room, this.#publishes] = [undefined, []];
      const ahead = room.subscriptions.values();
      let left = 0;
      for (const subscription of room.subscriptions) {
        left ||= countWrittenTogether(ahead);
        deliverTo(subscription, this.#key, publishes[0]!);
        if (--left === 0) scheduler.flush();
      }
    }
    scheduler.flush();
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
