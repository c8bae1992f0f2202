import type { EventEmitter } from 'node:events';
import type { ParsedRoom, Position } from '@roomcast/shared';
import { OFFSET_STEP } from '../log/groups.ts';
import { formatPosition, parsePosition, type LogPosition } from '../log/position.ts';
import type { Clock } from '../platform/cluster/clock.ts';
import type { Trace } from '../platform/logger.ts';
import type { ClientMemory } from '../platform/memory-budget.ts';
import type { Mention } from './history-segment.ts';
import { offsetBeforeLatest } from './latest.ts';
import { SendQueue, type FrameSink, type SendQueueContext } from './send-queue.ts';
import { Publish, type Run } from './publish.ts';
import { decideRecovery } from './recovery.ts';
import { ReplayQueue, type Replay } from './replay-queue.ts';
import type { IndexedRoom, RoomIndex } from './room-index.ts';
import type { Timeline } from './timeline.ts';
import { excepts, hasExpired, type Payload } from './trigger.ts';

/** docs/architecture.md draws these states. */
type SubscriptionState =
  /** Gets each trigger as the node reads it. */
  | { readonly name: 'live' }
  /** Is fed from history, at the pace that the client reads. */
  | Replay<Subscription>
  /** Resumed from a position that this node has yet to reach. `shownAt` is by `performance.now()`. */
  | { readonly name: 'ahead'; readonly position: LogPosition; readonly shownAt: number }
  | { readonly name: 'ended' };

export interface Subscription {
  readonly subscriber: Subscriber;
  /** As JSON, so that 1 and "1" differ. */
  readonly requestId: string;
  readonly room: IndexedRoom<Subscription>;
  /** It gets the triggers after this offset. */
  readonly after: number;
  state: SubscriptionState;
}

/** Where a subscription starts. `recovered` is undefined if no position was given. */
export interface SubscriptionStart {
  readonly position: Position;
  readonly recovered: boolean | undefined;
}

export interface SubscriberLimits {
  readonly maxWaitingBytes: number;
  readonly maxTriggerBytes: number;
  readonly stallTimeout: number;
}

/** Is told of each subscription for which its trigger is queued, live or in a replay. */
export type Watcher = (subscription: Subscription, offset: number) => void;

/** Listeners must be quick and must not throw. */
export interface SubscriptionEvents {
  /** `recovered` is undefined if the client gave no position. */
  subscribed: [subscription: Subscription, recovered: boolean | undefined, since: LogPosition | undefined];
  /** A replay has passed over the trigger at this offset. */
  expired: [subscription: Subscription, offset: number];
}

/** What the subscribers of a node share. */
export interface SubscriberContext extends SendQueueContext {
  readonly limits: SubscriberLimits;
  readonly timeline: Timeline;
  readonly clock: Clock;
  readonly rooms: RoomIndex<Subscription>;
  /** The subscriptions in the state `ahead`. */
  readonly ahead: Set<Subscription>;
  /** By the offset of their trigger. */
  readonly watchers: ReadonlyMap<number, Watcher>;
  readonly events: Pick<EventEmitter<SubscriptionEvents>, 'emit'>;
  readonly trace: Trace | undefined;
}

/** The connection behind a subscriber. */
export interface Client {
  readonly id: string;
  /** The name that the client gave itself, for `except_client`. */
  readonly clientId?: string;
  readonly wire: FrameSink;
  readonly memory: Pick<ClientMemory, 'connections' | 'output'>;
  close(reason: 'slow'): void;
  shed(): void;
  end(subscription: Subscription, reason: 'history-lost'): void;
}

const LIVE = { name: 'live' } as const;
const ENDED = { name: 'ended' } as const;
/** Replayed bodies are not shared between connections, so little of them is queued at a time. */
const REPLAY_BYTES = 64 * 1024;
/** A larger run is queued a publish at a time, which keeps batches near their size. */
const RUN_BYTES = 64 * 1024;
/** Indexing a full history takes long, so it gets this much of a turn. */
const PREPARE_MS = 8;
/** So much text may wait for any client, however short of memory the node is. */
const LEAST_TEXT_BYTES = 2048;

/** What V8 needs for a subscription beyond its text, rounded up. */
export const SUBSCRIPTION_BYTES = 350;

/** The same for a room in the indexes. Its subscribers share it, so it is charged to the node, and only once. */
export function roomBytes({ key, values, hasWildcard }: ParsedRoom): number {
  return 800 + values.length * (hasWildcard ? 300 : 100) + key.length * 3;
}

/**
 * One client's subscriptions, and the work of getting it their triggers once and in order. While the client keeps up,
 * publishes go into its send queue as they come. While it is behind, resuming or not permitted, only an offset is noted.
 */
export class Subscriber {
  readonly sendQueue: SendQueue;
  /** The length of the subscriptions' rooms and request ids. */
  subscriptionBytes = 0;
  readonly #subscriptions = new Map<string, Subscription>();
  #replays: ReplayQueue<Subscription> | undefined;
  #stallTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: SubscriberContext,
    readonly client: Client,
  ) {
    this.sendQueue = new SendQueue(client.wire, context, client.memory.output, () => this.#requestReplay());
  }

  /** By request id. */
  get subscriptions(): ReadonlyMap<string, Subscription> {
    return this.#subscriptions;
  }

  get waitingBytes(): number {
    return this.sendQueue.queuedBytes + this.sendQueue.writingBytes + (this.#replays?.missedBytes ?? 0);
  }

  get keepsUp(): boolean {
    return this.#roomForLive() > 0;
  }

  /** The position up to which every subscription has been queued everything, if that is the node's own. */
  get checkpoint(): Position | undefined {
    const { timeline, ahead } = this.context;
    if (this.#replays || !timeline.isCaughtUp || this.#subscriptions.size === 0) return undefined;
    if (ahead.size > 0 && [...this.#subscriptions.values()].some((one) => ahead.has(one))) return undefined;
    return timeline.position();
  }

  /** The offset after which these rooms together have their latest `count` triggers for this client. */
  beforeLatest(rooms: readonly ParsedRoom[], count: number): number {
    return offsetBeforeLatest({ rooms, count, clientId: this.client.clientId }, this.context);
  }

  /** Does a part of the work that makes `beforeLatest` quick, and tells whether all of it is done. */
  prepareLatest(): boolean {
    const { history } = this.context.timeline;
    return history.prepare(history.floor, performance.now() + PREPARE_MS);
  }

  /**
   * Send the answer before the event loop turns: the replay follows it. Unless `since` is recovered, it starts after
   * the offset that `otherwise` gives, or else now.
   */
  subscribe(
    requestId: string,
    parsed: ParsedRoom,
    since: unknown,
    otherwise?: () => number,
  ): SubscriptionStart {
    const { timeline, rooms, ahead, counters, trace } = this.context;
    const position = parsePosition(since);
    const recovery = since == null ? undefined : decideRecovery(position, timeline);
    const resumed = recovery === 'recoverable' || recovery === 'ahead' ? position : undefined;
    const after = resumed?.offset ?? otherwise?.() ?? timeline.head;
    const room = rooms.enter(parsed);
    const subscription: Subscription = { subscriber: this, requestId, room, after, state: LIVE };
    if (room.subscriptions.size === 0) this.client.memory.connections.used += roomBytes(room);
    room.subscriptions.add(subscription);
    this.#subscriptions.set(requestId, subscription);
    this.subscriptionBytes += requestId.length + room.key.length;
    if (resumed && recovery === 'ahead') {
      subscription.state = { name: 'ahead', position: resumed, shownAt: performance.now() };
      ahead.add(subscription);
    } else if (after < timeline.head) {
      this.#startReplay(subscription, after + OFFSET_STEP);
    }
    if (otherwise && !resumed) counters.startsWithLast++;
    if (recovery) counters[resumed ? 'recoveries' : 'failedRecoveries']++;
    const start = {
      position: resumed ? (since as Position) : timeline.position(after),
      recovered: recovery && !!resumed,
    };
    trace?.(
      { ...this.#describe(subscription), room: room.key, position: start.position, recovery },
      'subscribed',
    );
    this.context.events.emit('subscribed', subscription, start.recovered, position);
    return start;
  }

  /** A repeated subscribe changes nothing, so it has recovered only if the subscription did start from that position. */
  repeat({ after, state }: Subscription, since: unknown): SubscriptionStart {
    const { timeline } = this.context;
    const start = state.name === 'ahead' ? formatPosition(state.position) : timeline.position(after);
    const given = parsePosition(since);
    const isStart = given?.offset === after && decideRecovery(given, timeline) === 'recoverable';
    if (since === start || isStart) return { position: since as Position, recovered: true };
    const reached = state.name === 'replaying' ? state.from - OFFSET_STEP : timeline.head;
    const position = after > reached ? start : timeline.position(reached);
    return { position, recovered: since == null ? undefined : false };
  }

  unsubscribe(subscription: Subscription): void {
    const { requestId, room, state } = subscription;
    this.#subscriptions.delete(requestId);
    this.subscriptionBytes -= requestId.length + room.key.length;
    if (room.subscriptions.size === 1 && room.subscriptions.has(subscription))
      this.client.memory.connections.used -= roomBytes(room);
    this.context.rooms.leave(room, subscription);
    if (state.name === 'replaying') state.subscription = undefined;
    if (state.name === 'ahead') this.context.ahead.delete(subscription);
    subscription.state = ENDED;
  }

  isIn(room: IndexedRoom<Subscription>): boolean {
    const own = this.#subscriptions;
    for (const other of room.subscriptions.size < own.size ? room.subscriptions : own.values()) {
      if (other.room === room && other.subscriber === this) return true;
    }
    return false;
  }

  /** Queues a message that is no publish. It keeps its place among them. */
  send(text: string): void {
    const { maxWaitingBytes, maxTriggerBytes } = this.context.limits;
    const { sendQueue } = this;
    if (sendQueue.queuedBytes > maxWaitingBytes + maxTriggerBytes) return this.client.close('slow');
    // Unlike a publish, it can't be left for the replay.
    const mustFit = sendQueue.queuedBytes > LEAST_TEXT_BYTES;
    if (mustFit && !sendQueue.hasMemoryFor(text.length) && sendQueue.writingBytes > 0) this.client.shed();
    else sendQueue.addText(text);
  }

  /** Queues a signal or a presence event if the client keeps up and may see it, and tells whether it did. */
  offer(after: number, head: string, body: Buffer): boolean {
    return (
      this.keepsUp && this.sendQueue.hasMemoryFor(body.length) && this.sendQueue.addAfter(after, head, body)
    );
  }

  /** `room` is the room as the trigger names it. */
  deliver(subscription: Subscription, room: string, publish: Publish): void {
    const { trigger } = publish;
    if (trigger.offset <= subscription.after) return;
    if (subscription.state.name === 'ahead') this.reviewAhead(subscription);
    if (subscription.state === ENDED) return;
    const bytes = trigger.data.length + room.length;
    if (
      this.#roomForLive() > 0 &&
      this.sendQueue.hasMemoryFor(bytes) &&
      this.sendQueue.addPublish(subscription.requestId, room, publish)
    ) {
      if (publish.isWatched) this.#tellWatcher(subscription, trigger);
      return this.context.trace?.(this.#describe(subscription, trigger), 'queued a publish');
    }
    this.context.trace?.(this.#describe(subscription, trigger), 'left a publish for the replay');
    this.#startReplay(subscription, trigger.offset).missedBytes += bytes;
    if (!this.#stallTimer && this.waitingBytes > this.context.limits.maxWaitingBytes) this.#watchForStall();
  }

  /** In place of `deliver`, for a trigger that excepts this client. A replay meets it by itself. */
  leaveOut(subscription: Subscription, trigger: Payload): void {
    if (subscription.state.name !== 'replaying' && trigger.offset > subscription.after)
      this.#noteExcepted(subscription, trigger);
  }

  /** Queues the run in one step if `deliver` would have queued all of it, and tells whether it did. */
  deliverRun({ requestId, after, state }: Subscription, room: string, run: Run): boolean {
    if (state !== LIVE || run.firstOffset <= after || run.isWatched || this.context.trace) return false;
    return this.sendQueue.addRun(requestId, room, run, Math.min(RUN_BYTES, this.#roomForLive()));
  }

  /** Decides again about a subscription that is ahead. The node has read all that the log held at `readThrough`. */
  reviewAhead(subscription: Subscription, readThrough = -Infinity): void {
    const { state } = subscription;
    if (state.name !== 'ahead') return;
    const recovery = decideRecovery(state.position, this.context.timeline, state.shownAt <= readThrough);
    if (recovery === 'ahead') return;
    if (recovery !== 'recoverable') return this.client.end(subscription, 'history-lost');
    this.context.ahead.delete(subscription);
    subscription.state = LIVE;
  }

  /** Queues some of what the client has missed, stopping at the deadline. */
  replay(deadline: number): void {
    const limit = Math.min(REPLAY_BYTES, this.context.limits.maxWaitingBytes / 4);
    const from = this.#replays?.earliest?.from ?? Infinity;
    if (!this.context.timeline.history.prepare(from, deadline)) return this.#requestReplay();
    while (this.#replays && this.sendQueue.queuedBytes < limit && this.#replayOne(this.#replays)) {
      if (!this.#replays?.earliest) this.#dropReplays();
      else if (performance.now() >= deadline) return this.#requestReplay();
    }
  }

  /** Ends every subscription, and drops what waits. */
  close(): void {
    clearTimeout(this.#stallTimer);
    for (const subscription of this.#subscriptions.values()) this.unsubscribe(subscription);
    this.#dropReplays();
    this.sendQueue.discard();
  }

  /** The bytes that may still be queued before the client counts as behind. */
  #roomForLive(): number {
    return this.#replays ? 0 : this.context.limits.maxWaitingBytes / 4 - this.sendQueue.queuedBytes;
  }

  /** The subscription will get every trigger from this offset on, before any later one. */
  #startReplay(subscription: Subscription, from: number): ReplayQueue<Subscription> {
    if (!this.#replays) {
      this.#replays = new ReplayQueue();
      this.context.scheduler.behind++;
      this.#requestReplay();
    }
    if (subscription.state === LIVE)
      this.#replays.push((subscription.state = { name: 'replaying', from, subscription }));
    return this.#replays;
  }

  /** Moves the subscription that is furthest behind on by one trigger. False if that one has to wait. */
  #replayOne(replays: ReplayQueue<Subscription>): boolean {
    const { timeline } = this.context;
    const { history, epoch } = timeline;
    const replay = replays.earliest!;
    const { subscription, from } = replay;
    if (!subscription || decideRecovery({ epoch, offset: from - OFFSET_STEP }, timeline) !== 'recoverable') {
      replays.removeEarliest();
      if (subscription) this.client.end(subscription, 'history-lost');
      return true;
    }
    let next = history.next(subscription.room, from);
    if (next?.offset === from) {
      if (!this.#replayTrigger(replays, subscription, next)) return false;
      next = history.next(subscription.room, from + OFFSET_STEP);
    }
    replays.removeEarliest();
    if (next === undefined) subscription.state = LIVE;
    else replays.push(Object.assign(replay, { from: next.offset }));
    return true;
  }

  #replayTrigger(replays: ReplayQueue<Subscription>, subscription: Subscription, mention: Mention): boolean {
    const { timeline, counters, trace } = this.context;
    const [{ key }, trigger] = [mention, mention.read()];
    if (excepts(trigger, this.client.clientId)) {
      this.#noteExcepted(subscription, trigger);
    } else if (hasExpired(trigger, this.context.clock)) {
      this.context.events.emit('expired', subscription, trigger.offset);
    } else {
      if (!this.sendQueue.hasMemoryFor(trigger.data.length + key.length)) {
        this.context.scheduler.retryReplay(this);
        return false;
      }
      if (!this.sendQueue.addPublish(subscription.requestId, key, new Publish(trigger, timeline)))
        return false;
      counters.replays++;
      this.#tellWatcher(subscription, trigger);
      trace?.(this.#describe(subscription, trigger), 'queued a publish from history');
    }
    replays.missedBytes = Math.max(0, replays.missedBytes - trigger.data.length - key.length);
    return true;
  }

  #tellWatcher(subscription: Subscription, { offset }: Payload): void {
    this.context.watchers.get(offset)?.(subscription, offset);
  }

  #noteExcepted(subscription: Subscription, trigger: Payload): void {
    this.context.counters.excepted++;
    this.context.trace?.(this.#describe(subscription, trigger), 'left out a publish for except_client');
  }

  #requestReplay(): void {
    if (this.#replays) this.context.scheduler.requestReplay(this);
  }

  #dropReplays(): void {
    if (this.#replays) this.context.scheduler.behind--;
    this.#replays = undefined;
  }

  #describe({ requestId }: Subscription, trigger?: Payload): object {
    const position = trigger && this.context.timeline.position(trigger.offset);
    return { connection: this.client.id, request: requestId, trigger: trigger?.id, position };
  }

  #watchForStall(): void {
    const { progress } = this.sendQueue;
    const judge = (): void => {
      this.#stallTimer = undefined;
      if (this.waitingBytes <= this.context.limits.maxWaitingBytes) return;
      if (this.sendQueue.writingBytes > 0 && this.sendQueue.progress === progress) this.client.close('slow');
      else this.#watchForStall();
    };
    // Finished writes are reported after timers, and a busy node must not blame the client for its own delay.
    this.#stallTimer = setTimeout(() => setImmediate(judge), this.context.limits.stallTimeout);
  }
}
