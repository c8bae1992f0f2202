import type { ParsedRoom } from '@roomcast/shared';
import { hasExpired, matchingRoom, type Trigger } from '../../routing/trigger.ts';
import type { Hub } from '../hub.ts';
import type { Subscription } from '../subscriptions.ts';
import type { Wire } from '../wire.ts';
import { Backlog, type Creditor } from './backlog.ts';
import { sizeOfAll } from './batch.ts';
import type { Flushable } from './flusher.ts';
import { Outbox } from './outbox.ts';
import { Publish, type Run } from './publish.ts';

export interface Recipient {
  close(reason: 'slow'): void;
  end(subscription: Subscription, reason: 'history-lost'): void;
}

/** Replayed bodies are not shared between connections, so little of them is queued at a time. */
const REPLAY_BYTES = 64 * 1024;
/** A larger run is queued a publish at a time, which keeps batches near their size. */
const RUN_BYTES = 64 * 1024;
const NO_BODY = Buffer.alloc(0);

/**
 * Gets one connection its messages, in order. A connection that keeps up has publishes queued as they come.
 * One that is behind, resuming or held is only noted as owed, and is fed from history at the pace that it reads.
 */
export class Courier implements Flushable, Creditor {
  readonly outbox: Outbox;
  #backlog: Backlog | undefined;
  #isHeld = false;
  #isDirty = false;
  #stallTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly hub: Hub,
    private readonly wire: Wire,
    private readonly recipient: Recipient,
  ) {
    this.outbox = new Outbox(wire, hub.counters, () => this.#proceed());
  }

  get waitingBytes(): number {
    return this.outbox.queuedBytes + this.outbox.writingBytes + (this.#backlog?.owedBytes ?? 0);
  }

  /** Whether every subscription has been queued all that this node has read. */
  get isCurrent(): boolean {
    return this.#backlog === undefined;
  }

  /** Queues a message that is no publish. It keeps its place among them. */
  send(text: string): void {
    if (this.outbox.queuedBytes > this.hub.settings.maxWaitingBytes + this.hub.settings.maxTriggerBytes) {
      return this.recipient.close('slow');
    }
    // It waits as text: a small Buffer would keep 8 KiB of Node's pool alive.
    this.#enqueue('', text, NO_BODY);
  }

  deliver(subscription: Subscription, room: string, publish: Publish): void {
    const { offset, data } = publish.trigger;
    if (offset <= subscription.after) return;
    const { settings, counters } = this.hub;
    if (this.#keepsUp(0)) {
      counters.deliveries++;
      return this.#enqueue(subscription.requestId, room, publish.body(this.wire.dialect));
    }
    this.owe(subscription, offset).owedBytes += data.length + room.length;
    if (!this.#stallTimer && this.waitingBytes > settings.maxWaitingBytes) this.#watchForStall();
  }

  /** Queues the run in one step if `deliver` would have queued all of it, and tells whether it did. */
  deliverWhole(subscription: Subscription, room: string, run: Run): boolean {
    const { requestId, after } = subscription;
    const bodies = run.bodies(this.wire.dialect);
    const size = sizeOfAll(requestId, room, bodies);
    const { offset } = (run.publishes[0] as Publish).trigger;
    if (offset <= after || size > RUN_BYTES || !this.#keepsUp(size)) return false;
    this.hub.counters.deliveries += bodies.each.length;
    this.outbox.addAll(requestId, room, bodies);
    this.#markDirty();
    return true;
  }

  /** The subscription will get every trigger from this offset on, before any later one. */
  owe(subscription: Subscription, from: number): Backlog {
    if (!this.#backlog) {
      this.#backlog = new Backlog();
      this.hub.flusher.behind++;
      this.#proceed();
    }
    this.#backlog.owe(subscription, from);
    return this.#backlog;
  }

  /** While held, no publish is queued, and none is lost. */
  setHeld(isHeld: boolean): void {
    this.#isHeld = isHeld;
    this.#proceed();
  }

  flush(): void {
    this.#isDirty = false;
    this.outbox.flush();
  }

  catchUp(deadline: number): void {
    const { history } = this.hub.timeline;
    const limit = Math.min(REPLAY_BYTES, this.hub.settings.maxWaitingBytes / 4);
    while (this.#backlog && !this.#isHeld && this.outbox.queuedBytes < limit) {
      this.#backlog.step(history, this);
      if (this.#backlog?.isEmpty) this.#dropBacklog();
      else if (performance.now() >= deadline) return this.#proceed();
    }
  }

  pay(subscription: Subscription, trigger: Trigger): void {
    const { key } = matchingRoom(trigger, subscription.room) as ParsedRoom;
    const backlog = this.#backlog as Backlog;
    backlog.owedBytes = Math.max(0, backlog.owedBytes - trigger.data.length - key.length);
    if (hasExpired(trigger)) return;
    this.hub.counters.deliveries++;
    this.hub.counters.replays++;
    this.#enqueue(
      subscription.requestId,
      key,
      new Publish(trigger, this.hub.timeline).body(this.wire.dialect),
    );
  }

  lose(subscription: Subscription): void {
    this.recipient.end(subscription, 'history-lost');
  }

  stop(): void {
    clearTimeout(this.#stallTimer);
    this.#dropBacklog();
    this.outbox.discard();
  }

  #keepsUp(moreBytes: number): boolean {
    const isLive = this.#backlog === undefined && !this.#isHeld;
    return isLive && (this.outbox.queuedBytes + moreBytes) * 4 < this.hub.settings.maxWaitingBytes;
  }

  #enqueue(requestId: string, room: string, body: Buffer): void {
    this.outbox.add(requestId, room, body);
    this.#markDirty();
  }

  #markDirty(): void {
    if (this.#isDirty) return;
    this.#isDirty = true;
    this.hub.flusher.requestFlush(this);
  }

  #proceed(): void {
    if (this.#backlog && !this.#isHeld) this.hub.flusher.requestCatchUp(this);
    if (this.outbox.queuedBytes > 0) this.#markDirty();
  }

  #dropBacklog(): void {
    if (this.#backlog) this.hub.flusher.behind--;
    this.#backlog = undefined;
  }

  #watchForStall(): void {
    const { progress } = this.outbox;
    const judge = (): void => {
      this.#stallTimer = undefined;
      if (this.waitingBytes <= this.hub.settings.maxWaitingBytes) return;
      if (this.outbox.writingBytes > 0 && this.outbox.progress === progress) this.recipient.close('slow');
      else this.#watchForStall();
    };
    // Finished writes are reported after timers, and a busy node must not blame the client for its own delay.
    this.#stallTimer = setTimeout(() => setImmediate(judge), this.hub.settings.stallTimeout);
  }
}
