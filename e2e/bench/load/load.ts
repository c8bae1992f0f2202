import { randomBytes, randomUUID } from 'node:crypto';
import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSecureContext, type SecureContext } from 'node:tls';
import type { Api } from '@roomcast/testing';
import type { Dialect } from './dialects.ts';
import { Ledger } from './ledger.ts';
import { makePayload, microsNow, USUAL_PAYLOAD_BYTES } from './payload.ts';
import type { Sender } from './senders.ts';
import { Subscriber, type Setting } from './subscriber.ts';

/** Where the load goes. */
export interface Target {
  port: number;
  dialect: Dialect;
  sender: Sender;
  /** Subscribers connect under TLS, and trust this authority. */
  ca?: string;
}

const MAX_HANDSHAKES = 500;
const READ_PAUSE_MS = 10;
const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(4));

const chatRoom = (room: number): object => ({ id: room, target: 'chat' });

/** Each user has a loopback address of its own, so the limit on connects per address can stay on. */
const addressOf = (user: number): string => `127.${1 + (user >> 16)}.${(user >> 8) & 255}.${user & 255}`;

/** The users and the publisher of one run, with the ledger between them. */
export class Load implements Setting {
  readonly ledger = new Ledger();
  readonly dialect: Dialect;
  /** Oldest first. */
  readonly subscribers = new Set<Subscriber>();
  payloadBytes = USUAL_PAYLOAD_BYTES;
  roomOf = chatRoom;
  /** The room that a trigger names to reach the subscribers of `roomOf`. */
  triggerRoomOf = chatRoom;
  /** Gives each trigger an id, which Roomcast remembers in order to drop repeats. */
  withIds = false;
  /** Signed tokens by user id, which counts from 1. */
  jwts: readonly string[] = [];
  delays: RecordableHistogram | undefined;
  sender: Sender;
  private readonly secureContext: SecureContext | undefined;
  private users = 0;

  constructor(
    private readonly target: Target,
    private readonly api: Api,
  ) {
    this.dialect = target.dialect;
    this.sender = target.sender;
    this.secureContext = target.ca ? createSecureContext({ ca: target.ca }) : undefined;
  }

  /** A user holds the rooms in `granted`, and two more. */
  grantsOf(user: number, granted: number[]): object[] {
    return [{ target: 'news' }, { target: 'inbox', user }, ...granted.map(this.roomOf)];
  }

  /** Connects a new user and subscribes it to `rooms`. */
  async join(rooms: number[], granted = rooms): Promise<Subscriber> {
    const id = ++this.users;
    const session = randomBytes(16).toString('hex');
    this.api.users.set(session, {
      user: { id, name: `User ${id}` },
      allowed_rooms: this.grantsOf(id, granted),
    });
    const cookie = `sessionid=${session}; csrftoken=${session}`;
    const subscriber = new Subscriber(
      this,
      { port: this.target.port, localAddress: addressOf(id), cookie, secureContext: this.secureContext },
      rooms,
      this.jwts[id],
    );
    this.subscribers.add(subscriber);
    await subscriber.admitted;
    this.api.users.delete(session);
    return subscriber;
  }

  /** Connects `count` users as fast as the server takes them. */
  async gather(
    count: number,
    roomsOf: (index: number) => number[],
    grantsOf = roomsOf,
  ): Promise<Subscriber[]> {
    const joined: Subscriber[] = [];
    let next = 0;
    const lane = async (): Promise<void> => {
      for (let index = next++; index < count; index = next++) {
        joined[index] = await this.join(roomsOf(index), grantsOf(index));
      }
    };
    await Promise.all(Array.from({ length: MAX_HANDSHAKES }, lane));
    return joined;
  }

  leave(subscriber: Subscriber): void {
    subscriber.close();
    this.subscribers.delete(subscriber);
  }

  publish(room: number, sentAt = microsNow()): void {
    this.sender.publish({
      roomNumber: room,
      room: this.triggerRoomOf(room),
      data: makePayload(room, this.ledger.send(room), sentAt, this.payloadBytes),
      id: this.withIds ? randomUUID() : undefined,
    });
  }

  /**
   * Publishes all at once, and resolves when everyone has everything. Meanwhile the sockets are read in rounds:
   * a reader that wakes for each frame would cost the server a wake-up per write, which a remote client does not.
   * Senders that wait for answers get no rounds, which would hand the server their requests in batches.
   */
  async flood(count: number, roomAt: (index: number) => number): Promise<void> {
    for (let index = 0; index < count; index++) this.publish(roomAt(index));
    if (this.sender.answered) return this.settled();
    const rounds = setInterval(() => Atomics.wait(NEVER_SIGNALLED, 0, 0, READ_PAUSE_MS), 1);
    await this.ledger.settled().finally(() => clearInterval(rounds));
  }

  /**
   * Publishes on a schedule, and resolves to the delays in microseconds when everyone has everything.
   * A delay counts from the scheduled time, so a generator that falls behind hides nothing.
   */
  async pace(
    perSecond: number,
    seconds: number,
    roomAt: (index: number) => number,
  ): Promise<RecordableHistogram> {
    const delays = (this.delays = createHistogram());
    const start = microsNow();
    for (let index = 0; index < perSecond * seconds; index++) {
      const dueAt = start + Math.round((index * 1e6) / perSecond);
      while (microsNow() < dueAt) await sleep((dueAt - microsNow()) / 1000);
      this.ledger.throwIfFailed();
      this.publish(roomAt(index), dueAt);
    }
    await this.settled();
    this.delays = undefined;
    return delays;
  }

  close(): void {
    for (const subscriber of this.subscribers) this.leave(subscriber);
  }

  private async settled(): Promise<void> {
    await this.sender.answered?.().catch((error: Error) => this.ledger.fail(error.message));
    await this.ledger.settled();
  }
}
