import type { ErrorAck, Position, RequestId, Room, SubscribeAck } from '@roomcast/shared';
import type { Guard } from './callbacks.ts';
import { RoomcastError } from './errors.ts';
import type { Link } from './link.ts';
import { applyChange, NOBODY } from './members.ts';
import type {
  Handler,
  Presence,
  SubscribeOptions,
  Subscription,
  SubscriptionStatus,
  TriggerDetails,
} from './types.ts';

/** Room for the event's name and the packet's header around a request. */
const FRAME_OVERHEAD = 32;

/** Sending a larger one would close the connection for every other subscription. */
const fitsInFrame = (link: Link, request: object): boolean =>
  new TextEncoder().encode(JSON.stringify(request)).length + FRAME_OVERHEAD <= link.maxFrameBytes;

interface Entry {
  readonly room: Room;
  readonly handler: Handler<unknown, TriggerDetails>;
  readonly options: SubscribeOptions;
  status: SubscriptionStatus;
  /** The handler has had everything up to here. */
  position?: Position;
  /** Something may be missed that no replay will bring, so `onRefetch` is due on going live. */
  hasGap: boolean;
  /** The handler has been called. */
  hasHeard?: boolean;
  /** Set while a request is on its way, waits to be repeated, or has been accepted. */
  requestId?: RequestId;
  /** What `onPresence` was given last. */
  presence?: Presence;
}

/** What the app wants to hear, kept in step with what the gateway knows on the current connection. */
export class Subscriptions {
  private readonly entries = new Set<Entry>();
  /** Acknowledged on this connection: only these get publishes, and only these are covered by a checkpoint. */
  private readonly accepted = new Map<RequestId, Entry>();
  private readonly guard: Guard;
  private link?: Link;
  private lastRequestId = 0;

  constructor(guard: Guard) {
    this.guard = guard;
  }

  add(room: object, handler: Entry['handler'], options: SubscribeOptions, isDelayed: boolean): Subscription {
    const json = JSON.stringify(room) as string | undefined;
    if (!json?.startsWith('{')) throw new TypeError('A room must be an object, such as { customer: 1 }');
    if (typeof handler !== 'function') throw new TypeError('The handler must be a function');
    const entry: Entry = {
      room: JSON.parse(json) as Room,
      handler,
      options,
      status: { state: 'subscribing' },
      hasGap: isDelayed || !!options.refetchOnSubscribe,
    };
    this.entries.add(entry);
    this.request(entry);
    return {
      get status() {
        return entry.status;
      },
      unsubscribe: () => this.remove(entry),
      signal: (data) => this.signal(entry, data),
    };
  }

  attach(link: Link): void {
    this.link = link;
    link.socket
      .on('publish', ({ requestId, room, data, position }) => {
        const entry = this.accepted.get(requestId);
        if (!entry) return;
        entry.position = position;
        entry.hasHeard = true;
        this.guard(() => entry.handler(data, { room, position }));
      })
      .on('presence', (change) => {
        const entry = this.accepted.get(change.requestId);
        if (entry) this.showMembers(entry, applyChange(entry.presence ?? NOBODY, change));
      })
      .on('presence-revoked', ({ requestId }) => this.showMembers(this.accepted.get(requestId), NOBODY))
      .on('signal', ({ requestId, user_id, data }) =>
        this.guard(() => this.accepted.get(requestId)?.options.onSignal?.(data, { user_id })),
      )
      .on('checkpoint', ({ position }) => this.accepted.forEach((entry) => (entry.position = position)))
      .on('unsubscribed', ({ requestId, reason }) => {
        const entry = this.accepted.get(requestId);
        if (!entry) return;
        this.accepted.delete(requestId);
        entry.position = entry.requestId = undefined;
        entry.hasGap = true;
        if (reason === 'revoked') {
          return this.refuse(entry, new RoomcastError(reason, 'The API no longer grants this room'));
        }
        this.request(entry);
        this.report(entry, { state: 'subscribing' });
      });
  }

  detach(): void {
    this.link = undefined;
    this.accepted.clear();
    for (const entry of this.entries) {
      entry.requestId = undefined;
      entry.hasGap ||= entry.position === undefined;
    }
    for (const entry of this.entries) {
      if (entry.status.state === 'live') this.report(entry, { state: 'subscribing' });
    }
  }

  /** Asks for every subscription that the gateway doesn't have. */
  requestMissing(): void {
    for (const entry of this.entries) if (entry.requestId === undefined) this.request(entry);
  }

  forgetMembers(): void {
    for (const entry of this.entries) this.showMembers(entry, NOBODY);
  }

  private showMembers(entry: Entry | undefined, presence: Presence): void {
    if (!entry?.options.onPresence || !this.entries.has(entry) || presence === (entry.presence ?? NOBODY))
      return;
    entry.presence = presence;
    this.guard(() => entry.options.onPresence?.(presence));
  }

  private signal({ requestId }: Entry, data: unknown): boolean {
    const { link } = this;
    if (!link || requestId === undefined || !this.accepted.has(requestId)) return false;
    const fail = (error: RoomcastError): void => this.guard(() => Promise.reject(error));
    if (!fitsInFrame(link, { requestId, data })) {
      fail(
        new RoomcastError('too-large', `The signal does not fit in a frame of ${link.maxFrameBytes} bytes`),
      );
      return false;
    }
    link.socket.emit('signal', { requestId, data }, (answer) => {
      // The subscription's status tells of its end.
      if (answer.code === 'error' && answer.message !== 'not-subscribed')
        fail(new RoomcastError(answer.message, answer.detail));
    });
    return true;
  }

  private request(entry: Entry, failures = 0): void {
    const { link } = this;
    if (!link) return;
    const requestId = (entry.requestId = ++this.lastRequestId);
    // Without a position, the latest triggers could be ones that the handler has had.
    const last = entry.hasHeard && entry.position === undefined ? undefined : entry.options.last;
    const presence = entry.options.onPresence && true;
    const request = { room: entry.room, requestId, presence, last, since: entry.position };

    const onAnswer = (answer: SubscribeAck | ErrorAck): void => {
      if (link !== this.link) return;
      if (!this.entries.has(entry)) {
        if (answer.code === 'success') this.release(link, requestId);
      } else if (answer.code === 'success') {
        this.accept(entry, answer);
      } else if (answer.message === 'rate-limited' || answer.message === 'unavailable') {
        entry.hasGap ||= entry.position === undefined;
        link.retry(failures, () => this.entries.has(entry) && this.request(entry, failures + 1));
      } else {
        this.refuse(entry, new RoomcastError(answer.message, answer.detail));
      }
    };

    if (!fitsInFrame(link, request)) {
      const detail = `The room does not fit in the gateway's frame limit of ${link.maxFrameBytes} bytes`;
      void Promise.resolve().then(() =>
        onAnswer({ code: 'error', requestId, message: 'invalid-room', detail }),
      );
    } else {
      link.socket.emit('subscribe', request, onAnswer);
    }
  }

  private accept(
    entry: Entry,
    { requestId, position, recovered, members = [], total = 0 }: SubscribeAck,
  ): void {
    const mustRefetch = entry.hasGap || recovered === false;
    entry.hasGap = false;
    entry.position = position;
    this.accepted.set(requestId, entry);
    this.report(entry, { state: 'live' });
    // Unless that callback has ended the connection.
    if (this.accepted.has(requestId)) this.showMembers(entry, { members, total });
    if (mustRefetch && this.entries.has(entry)) this.guard(() => entry.options.onRefetch?.());
  }

  /** Forgets the position: what is sent while a room is not granted must not be replayed once it is again. */
  private refuse(entry: Entry, error: RoomcastError): void {
    entry.position = entry.requestId = undefined;
    entry.hasGap = true;
    if (entry.status.error?.code !== error.code) this.report(entry, { state: 'refused', error });
    this.showMembers(entry, NOBODY);
  }

  private remove(entry: Entry): void {
    const { requestId } = entry;
    this.entries.delete(entry);
    entry.status = { state: 'closed' };
    // A request that is still on its way is released when its answer comes.
    if (this.link && requestId !== undefined && this.accepted.delete(requestId)) {
      this.release(this.link, requestId);
    }
  }

  private release(link: Link, requestId: RequestId, failures = 0): void {
    link.socket.emit('unsubscribe', { requestId }, (answer) => {
      if (link !== this.link) return;
      if (answer.code === 'error' && answer.message === 'rate-limited') {
        return link.retry(failures, () => this.release(link, requestId, failures + 1));
      }
      for (const entry of this.entries) {
        const waitsForSlot = entry.status.error?.code === 'too-many-subscriptions';
        if (waitsForSlot && entry.requestId === undefined) return this.request(entry);
      }
    });
  }

  private report(entry: Entry, status: SubscriptionStatus): void {
    entry.status = status;
    this.guard(() => entry.options.onStatus?.(status));
  }
}
