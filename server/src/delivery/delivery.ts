import { EventEmitter } from 'node:events';
import type { Clock } from '../platform/cluster/clock.ts';
import { tracer, type Logger, type Trace } from '../platform/logger.ts';
import { DeliveryCounters } from './counters.ts';
import { FanOut } from './fan-out.ts';
import { Publish } from './publish.ts';
import { countTrigger, RoomIndex } from './room-index.ts';
import type {
  SubscriberContext,
  SubscriberLimits,
  Subscription,
  SubscriptionEvents,
  Watcher,
} from './subscriber.ts';
import { Timeline, type HistoryOptions } from './timeline.ts';
import type { Trigger } from './trigger.ts';
import { WriteScheduler } from './write-scheduler.ts';

/** Gets each trigger to the subscribers on this node, and holds what they share. */
export class Delivery implements SubscriberContext {
  readonly timeline: Timeline;
  readonly rooms = new RoomIndex<Subscription>();
  readonly ahead = new Set<Subscription>();
  readonly watchers = new Map<number, Watcher>();
  readonly scheduler = new WriteScheduler();
  readonly counters = new DeliveryCounters();
  readonly events = new EventEmitter<SubscriptionEvents>();
  readonly trace: Trace | undefined;
  readonly #fanOut = new FanOut();

  constructor(
    readonly limits: SubscriberLimits & HistoryOptions,
    readonly clock: Clock,
    logger: Logger,
  ) {
    this.timeline = new Timeline(limits);
    this.trace = tracer(logger);
  }

  /** Gives the number of subscriptions that the trigger reaches. */
  deliver(trigger: Trigger): number {
    const isWatched = this.watchers.size > 0 && this.watchers.has(trigger.offset);
    const publish = new Publish(trigger, this.timeline, isWatched);
    let reached = 0;
    let now = 0;
    this.rooms.match(trigger.rooms, trigger.wildcards, (room, key) => {
      countTrigger(room, (now ||= Date.now()));
      reached += room.subscriptions.size;
      publish.isAlone = reached === 1;
      this.#fanOut.add(room, key, publish);
    });
    return reached;
  }

  /** Finishes those deliveries. Call it before anything else is done to a subscriber. */
  settle(): void {
    this.#fanOut.settle();
  }

  /** Finishes them, and writes all that waits. */
  finishTurn(): void {
    this.#fanOut.finishTurn(this.scheduler);
  }

  /** The node has read all that the log held at this time, by `performance.now()`. */
  reviewAhead(readThrough: number): void {
    for (const subscription of this.ahead) subscription.subscriber.reviewAhead(subscription, readThrough);
  }
}
