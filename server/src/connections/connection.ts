import type { Grants, RequestErrorCode, UnsubscribeReason } from '@roomcast/shared';
import type { Credentials } from '../upstream/credentials.ts';
import { Courier } from './delivery/courier.ts';
import type { Welcome } from './greeter.ts';
import type { Hub } from './hub.ts';
import { Inbox } from './inbox.ts';
import type { Recheck } from './recheck.ts';
import { Subscriptions, type Subscription } from './subscriptions.ts';
import type { CloseReason, Protocol, Wire } from './wire.ts';

export interface RefusedSubscribe {
  readonly at: number;
  /** Canonical JSON, cut short if it is long. Empty if there was no valid room. */
  readonly room: string;
  readonly code: RequestErrorCode;
  readonly detail: string;
}

/** A client that doesn't take its last messages in this time is cut off. */
const GOODBYE_MS = 3000;

/** One admitted client, on either protocol. */
export class Connection {
  readonly id: string;
  readonly connectedAt = Date.now();
  readonly subscriptions: Subscriptions;
  readonly courier: Courier;
  readonly inbox: Inbox;
  readonly address: string;
  credentials: Credentials;
  userId: string | undefined;
  grants: Grants;
  /** When the API last gave these grants, by `Date.now()`. */
  checkedAt = this.connectedAt;
  /** The check that is under way. */
  recheck: Recheck | undefined;
  /** The latest few, oldest first. */
  refused: RefusedSubscribe[] | undefined;
  /** The furthest offset that a subscription resumed from. No checkpoint may lead the client back before it. */
  resumedFrom = -1;
  /** When a subscription last resumed from ahead of this node, by `performance.now()`. */
  resumedAt = 0;
  isOpen = true;

  constructor(
    readonly hub: Hub,
    readonly wire: Wire,
    { userId, grants, address, credentials }: Welcome,
  ) {
    this.id = hub.connections.nextId(hub.nodeId);
    this.address = address;
    this.credentials = credentials;
    this.userId = userId;
    this.grants = grants;
    this.subscriptions = new Subscriptions(hub.rooms, wire);
    this.courier = new Courier(hub, wire, this);
    this.inbox = new Inbox(hub.settings);
  }

  get protocol(): Protocol {
    return this.wire.dialect.protocol;
  }

  /** Registers and greets the client. Call it in the same turn of the event loop in which the verdict came. */
  open({ reply }: Welcome): void {
    this.hub.connections.add(this);
    this.send(this.wire.dialect.greeting(this.grants));
    this.hub.events.emit('connection-opened', this, reply);
  }

  send(text: string): void {
    if (this.isOpen) this.courier.send(text);
  }

  /** Answers a client's frame in its turn. `answer` is told whether the client is within its rate. */
  receive(bytes: number, answer: (isWithinRate: boolean) => void): void {
    this.hub.counters.framesReceived++;
    this.meter(bytes, answer);
  }

  /** The same for a frame that is no request, such as a heartbeat. */
  meter(bytes: number, answer: (isWithinRate: boolean) => void): void {
    if (!this.isOpen) return;
    const isWithinRate = this.inbox.spend();
    this.inbox.run(() => this.isOpen && answer(isWithinRate), bytes);
    const { overrun } = this.inbox;
    if (overrun === undefined) return;
    this.hub.logger.warn(
      { connection: this.id, user: this.userId },
      `closed a client that sent too much (${overrun})`,
    );
    this.close('rate-limited');
  }

  /** Ends a subscription against the client's will, and makes sure that the client finds out. */
  end(subscription: Subscription, reason: UnsubscribeReason): void {
    const { notices } = this.wire.dialect;
    if (!notices) return this.close(reason);
    this.subscriptions.delete(subscription);
    this.send(notices.unsubscribed(subscription.requestId, reason));
  }

  /** Lets a quiet client resume from here, however long ago its last publish was. */
  checkpoint(): void {
    const { notices } = this.wire.dialect;
    const { timeline } = this.hub;
    const isComplete = this.courier.isCurrent && timeline.isCaughtUp && this.resumedFrom <= timeline.head;
    if (notices && isComplete && this.subscriptions.size > 0)
      this.send(notices.checkpoint(timeline.position()));
  }

  /** Takes effect at once. Unless the client is gone or stuck, it still gets what was queued for it. */
  close(reason: CloseReason): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    const { hub, wire } = this;
    const isListening = reason !== 'client-left' && reason !== 'slow' && reason !== 'silent';
    hub.connections.delete(this);
    this.subscriptions.clear();
    if (isListening) this.courier.outbox.flushAll();
    this.courier.stop();
    if (reason === 'slow' || reason === 'silent') {
      wire.destroy();
    } else {
      wire.close(reason);
      if (isListening) setTimeout(() => wire.destroy(), GOODBYE_MS).unref();
    }
    const fields = { connection: this.id, user: this.userId, reason };
    if (reason === 'slow') {
      const limit = `over ${hub.settings.maxWaitingBytes} bytes waiting (ROOMCAST_MAX_WAITING_BYTES)`;
      hub.logger.warn(fields, `closed a client that stopped reading, with ${limit}`);
    } else {
      hub.logger.debug(fields, 'connection closed');
    }
    hub.events.emit('connection-closed', this, reason);
  }
}
