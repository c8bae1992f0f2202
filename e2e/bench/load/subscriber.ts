import { randomUUID } from 'node:crypto';
import type { RecordableHistogram } from 'node:perf_hooks';
import type { Answer, Dialect } from './dialects.ts';
import type { Account, Ledger } from './ledger.ts';
import { makePayload, MARK, microsNow, readRoom, readSentAt, readSerial } from './payload.ts';
import { RawPolling } from './raw-polling.ts';
import { RawWebSocket, type FrameSink, type Handshake } from './raw-websocket.ts';

/** What all subscribers of one run share. */
export interface Setting {
  readonly dialect: Dialect;
  readonly ledger: Ledger;
  payloadBytes: number;
  /** The room that is subscribed to under this number. */
  roomOf(room: number): object;
  /** While set, it gets each delivery's delay in microseconds. */
  delays?: RecordableHistogram;
}

interface Subscription {
  account: Account;
  requestId: string;
}

interface Waiter {
  resolve(answer: Answer): void;
  reject(error: Error): void;
  /** Runs before the next frame is read, which a promise's continuation would not. */
  onSuccess(): void;
}

/** Every delivery's room and serial are checked. One in this many is also parsed and compared whole. */
const AUDIT_EVERY = 251;

/** One client: connects, subscribes, and books what it gets in the ledger. */
export class Subscriber implements FrameSink {
  readonly admitted: Promise<unknown>;
  private readonly socket: RawWebSocket | RawPolling;
  private readonly subscriptions = new Map<number, Subscription>();
  /** Every server answers in the order of asking. */
  private readonly waiters: Waiter[] = [];
  private markOffset = 0;
  private requests = 0;

  constructor(
    private readonly setting: Setting,
    handshake: Omit<Handshake, 'path'>,
    rooms: number[],
    jwt?: string,
  ) {
    const { dialect } = setting;
    const Connection = dialect.polling ? RawPolling : RawWebSocket;
    const path = dialect.path(rooms);
    const query = jwt === undefined ? '' : `${path.includes('?') ? '&' : '?'}jwt=${jwt}`;
    this.socket = new Connection({ ...handshake, path: path + query }, this);
    this.admitted = dialect.subscribe
      ? this.expect(() => {}).then(() => Promise.all(rooms.map((room) => this.subscribe(room))))
      : this.expect(() => rooms.forEach((room) => this.book(room, '')));
  }

  /** With `since`, the subscription must be sent all that its room ever was. */
  subscribe(room: number, since?: string): Promise<Answer> {
    const { dialect, roomOf } = this.setting;
    if (!dialect.subscribe) throw new Error('This server takes its rooms at the connect');
    const requestId = randomUUID();
    this.socket.send(dialect.subscribe({ room: roomOf(room), requestId, since }, this.requests++));
    return this.expect(() => this.book(room, requestId, since !== undefined));
  }

  isOwed(): boolean {
    return [...this.subscriptions.values()].some(({ account }) => this.setting.ledger.owed(account) > 0);
  }

  close(): void {
    this.socket.close();
    for (const { account } of this.subscriptions.values()) this.setting.ledger.close(account);
  }

  opened(): void {
    if (!this.setting.dialect.subscribe) this.answer({ code: 'success' });
  }

  frame(buffer: Buffer, start: number, end: number): void {
    let mark = start + this.markOffset;
    if (mark >= end || buffer[mark] !== MARK) {
      const offset = buffer.subarray(start, end).indexOf(MARK);
      if (offset < 0) return this.converse(buffer.toString('latin1', start, end));
      this.markOffset = offset;
      mark = start + offset;
    }
    const { ledger, delays, payloadBytes } = this.setting;
    const room = readRoom(buffer, mark);
    const subscription = this.subscriptions.get(room);
    if (!subscription) return this.failed(`got a trigger of room ${room} without a subscription`);
    const serial = readSerial(buffer, mark);
    if (ledger.delivered % AUDIT_EVERY === 0) {
      const payload = makePayload(room, serial, readSentAt(buffer, mark), payloadBytes);
      this.audit(buffer.toString('utf8', start, end), subscription.requestId, payload);
    }
    ledger.receive(subscription.account, serial);
    delays?.record(Math.max(1, microsNow() - readSentAt(buffer, mark)));
  }

  failed(reason: string): void {
    this.setting.ledger.fail(reason);
    for (const waiter of this.waiters.splice(0)) waiter.reject(new Error(`A subscriber failed: ${reason}`));
  }

  private audit(text: string, requestId: string, payload: string): void {
    const { dialect } = this.setting;
    const delivery = dialect.open(text);
    if (JSON.stringify(delivery.data) !== payload) this.failed(`the data was changed in ${text}`);
    if (dialect.echoesRequestId && delivery.requestId !== requestId)
      this.failed(`wrong requestId in ${text}`);
  }

  private converse(text: string): void {
    const signal = this.setting.dialect.interpret(text);
    if (signal === 'nothing') return;
    if (signal === 'unexpected') this.failed(`got ${text}`);
    else if (signal === 'admitted') this.answer({ code: 'success' });
    else if ('reply' in signal) this.socket.send(signal.reply);
    else this.answer(signal.answer);
  }

  private expect(onSuccess: () => void): Promise<Answer> {
    return new Promise((resolve, reject) => this.waiters.push({ resolve, reject, onSuccess }));
  }

  private answer(answer: Answer): void {
    if (answer.code !== 'success' || answer.recovered === false)
      return this.failed(`got ${JSON.stringify(answer)}`);
    const waiter = this.waiters.shift();
    waiter?.onSuccess();
    waiter?.resolve(answer);
  }

  private book(room: number, requestId: string, replay = false): void {
    this.subscriptions.set(room, { account: this.setting.ledger.open(room, replay), requestId });
  }
}
