import { Queue } from '@roomcast/shared';
import type { Connection } from '../../connections/connection.ts';
import type { Connections } from '../../connections/connections.ts';
import type { Handshakes } from '../../connections/handshake.ts';
import type { Delivery } from '../../delivery/delivery.ts';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Subscription } from '../../delivery/subscriber.ts';
import { OFFSET_STEP } from '../../log/groups.ts';
import {
  MAX_SKIPPED,
  type ConnectionRecord,
  type ConnectionStory,
  type EndReason,
  type GrantsText,
  type Incidents,
  type Moment,
  type Note,
  type SubscriptionRecord,
} from './records.ts';

export interface JournalParts {
  readonly connections: Connections;
  readonly handshakes: Handshakes;
  readonly reader: LogReader;
  readonly delivery: Delivery;
}

/** What V8 needs for an entry beyond its text, rounded up. test/trace/journal.test.ts checks the sum. */
const ENTRY_BYTES = 400;
const CONNECTION_BYTES = 700;
const NOTES_SHARE = 1 / 4;
const LONGEST_KEPT_GRANTS = 16 * 1024;

const kept = (grants: GrantsText): GrantsText =>
  grants !== undefined && grants.length <= LONGEST_KEPT_GRANTS ? grants : undefined;
const textBytes = (...texts: (string | undefined)[]): number =>
  texts.reduce((sum, text = '') => sum + 2 * text.length, 0);

/** Something that has ended. It is the oldest of its kind in its connection's record by the time it is dropped. */
interface PastEntry {
  readonly kind: 'subscription' | 'grants' | 'connection';
  readonly connection: ConnectionRecord;
  readonly at: Moment;
  readonly bytes: number;
}

/**
 * This node's connections and subscriptions, with the offsets between which each was served. It hears of their
 * beginnings and ends, and of no delivery. What is open is read from the connection; what has ended is kept within
 * `maxBytes`, and the oldest goes first.
 */
export class Journal {
  /** It no longer knows all about the triggers up to here. */
  forgotten: Moment | undefined;
  /** The same for notes. */
  forgottenNote: Moment | undefined;
  readonly #open = new Map<Connection, ConnectionRecord>();
  readonly #closed = new Set<ConnectionRecord>();
  readonly #began = new Map<Subscription, Moment>();
  readonly #incidents = new Map<Subscription, Incidents>();
  readonly #past = new Queue<PastEntry>();
  /** Apart from the rest, so that a flood of commands or refusals costs no verdict. */
  readonly #notes = new Queue<{ note: Note; bytes: number }>();
  #pastBytes = 0;
  #noteBytes = 0;
  #moment: Moment = { time: 0, epoch: '', offset: -1 };

  constructor(
    private readonly parts: JournalParts,
    private readonly maxBytes: number,
  ) {
    this.#followConnections();
    this.#followSubscriptions();
    this.#followNotes();
  }

  get bytes(): number {
    return this.#pastBytes + this.#noteBytes;
  }

  /** It may be read over several turns. One that closes meanwhile can come twice. */
  *connections(): Iterable<ConnectionRecord> {
    yield* this.#open.values();
    yield* this.#closed;
  }

  connectionsOf(userId: string): ConnectionRecord[] {
    const found = this.parts.connections.ofUser(userId).flatMap((one) => this.#open.get(one) ?? []);
    for (const record of this.#closed) if (record.userId === userId) found.push(record);
    return found;
  }

  /** Oldest first. */
  notesOf(userId: string): Note[] {
    const found: Note[] = [];
    for (let at = 0, entry; (entry = this.#notes.at(at)); at++)
      if (entry.note.userId === userId) found.push(entry.note);
    return found;
  }

  storyOf(connection: ConnectionRecord): ConnectionStory {
    const { live, ended = [], closed } = connection;
    if (!live) return { connection, subscriptions: [...ended], unwritten: closed?.unwritten };
    const { subscriptions, sendQueue } = live.subscriber;
    const open = Array.from(subscriptions.values(), (subscription) => this.#recordOf(subscription));
    return { connection, subscriptions: [...ended, ...open], unwritten: sendQueue.unwritten };
  }

  #followConnections(): void {
    const { connections } = this.parts;
    connections.on('opened', (connection) => this.#begin(connection));
    connections.on('closing', (connection, reason) => this.#close(connection, reason));
    connections.on('refreshed', (connection) => {
      const record = this.#open.get(connection);
      if (record && record.userId !== connection.userId) this.#changeUser(connection);
      else if (record) this.#noteGrants(record, connection.grants.json);
    });
  }

  #followSubscriptions(): void {
    const { connections, delivery, reader } = this.parts;
    const { events, timeline } = delivery;
    events.on('subscribed', (subscription, recovered, since) => {
      this.#began.set(subscription, this.#now());
      if (recovered) this.#incidentsOf(subscription).hasResumed = true;
      else if (recovered === false) {
        // Any other position says nothing of which triggers of this epoch the client has had.
        const isOld = since?.epoch === timeline.epoch && since.offset < timeline.floor;
        this.#incidentsOf(subscription).refetchedAfter = isOld ? since.offset : -Infinity;
      }
    });
    events.on('expired', (subscription, offset) => {
      const skipped = (this.#incidentsOf(subscription).skipped ??= []);
      if (skipped.length < MAX_SKIPPED) skipped.push(offset);
    });
    reader.on('losing-history', () => {
      for (const subscription of this.#began.keys())
        this.#incidentsOf(subscription).servedThrough = this.#servedThrough(subscription);
    });
    connections.on('unsubscribing', (connection, subscription, reason) => {
      const record = this.#open.get(connection);
      if (record) this.#end(record, subscription, reason ?? 'client');
    });
    connections.on('proved', (connection, subscription, offset) => {
      const { room, after } = subscription;
      const ended = this.#open
        .get(connection)
        ?.ended?.findLast((one) => one.key === room.key && one.after === after && offset <= one.through);
      const incidents = this.#began.has(subscription)
        ? this.#incidentsOf(subscription)
        : ended && (ended.incidents ??= {});
      if (incidents) incidents.provedThrough = Math.max(offset, incidents.provedThrough ?? offset);
    });
  }

  #followNotes(): void {
    const { connections, handshakes, reader, delivery } = this.parts;
    connections.on('refused', ({ id: connectionId, userId, refused = [] }, refusal) => {
      const { room: key, code, detail } = refusal;
      // A client that keeps asking would leave room for nothing else.
      const isRepeat = refused.some(
        (other) => other !== refusal && other.room === key && other.code === code,
      );
      if (userId === undefined || isRepeat) return;
      this.#note({ kind: 'refused', at: this.#now(), userId, connectionId, key, code, detail }, key, detail);
    });
    handshakes.on('failed', (connectionId, userId, detail) =>
      this.#note({ kind: 'handshake-failed', at: this.#now(), userId, connectionId, detail }, detail),
    );
    reader.on('command', ({ command, userId }) => {
      // A copy, since the id may be a slice that keeps a whole group alive.
      if (delivery.timeline.isCaughtUp)
        this.#note({ kind: 'command', at: this.#now(), userId: structuredClone(userId), command });
    });
  }

  /** What happens together shares one object. */
  #now(): Moment {
    const { clock, timeline } = this.parts.delivery;
    const [time, { epoch, head: offset }, last] = [clock.now(), timeline, this.#moment];
    if (last.time !== time || last.offset !== offset || last.epoch !== epoch)
      this.#moment = { time, epoch, offset };
    return this.#moment;
  }

  #incidentsOf(subscription: Subscription): Incidents {
    let incidents = this.#incidents.get(subscription);
    if (!incidents) this.#incidents.set(subscription, (incidents = {}));
    return incidents;
  }

  #servedThrough({ state, after }: Subscription): number {
    if (state.name === 'replaying') return state.from - OFFSET_STEP;
    return state.name === 'live' ? this.parts.delivery.timeline.head : after;
  }

  #recordOf(subscription: Subscription, endedBy?: SubscriptionRecord['endedBy']): SubscriptionRecord {
    const incidents = this.#incidents.get(subscription);
    return {
      key: subscription.room.key,
      room: endedBy ? undefined : subscription.room,
      began: this.#began.get(subscription) ?? this.#now(),
      after: incidents?.after ?? subscription.after,
      through: incidents?.servedThrough ?? this.#servedThrough(subscription),
      ended: endedBy && this.#now(),
      endedBy,
      incidents,
    };
  }

  #begin(connection: Connection): void {
    const { id, userId, clientId, protocol, address, grants } = connection;
    this.#open.set(connection, {
      id,
      userId,
      clientId,
      protocol,
      address,
      opened: this.#now(),
      live: connection,
      closed: undefined,
      grants: grants.json,
      earlierGrants: undefined,
      ended: undefined,
    });
  }

  #noteGrants(record: ConnectionRecord, grants: string): void {
    const [earlier, hasChanged] = [kept(record.grants), grants !== record.grants];
    // Also if it is equal, so that the text is held once.
    record.grants = grants;
    if (!hasChanged) return;
    (record.earlierGrants ??= []).push({ until: this.#now(), grants: earlier });
    this.#keep('grants', record, ENTRY_BYTES + textBytes(earlier));
  }

  #end(record: ConnectionRecord, subscription: Subscription, by: SubscriptionRecord['endedBy']): void {
    const ended = this.#recordOf(subscription, by);
    this.#began.delete(subscription);
    this.#incidents.delete(subscription);
    if (record.ended) record.ended.push(ended);
    else record.ended = [ended];
    const { incidents, key } = ended;
    const incidentBytes = incidents ? ENTRY_BYTES / 4 + 16 * (incidents.skipped?.length ?? 0) : 0;
    this.#keep('subscription', record, ENTRY_BYTES + textBytes(key) + incidentBytes);
  }

  #close(connection: Connection, reason: EndReason): void {
    const record = this.#open.get(connection);
    if (!record) return;
    const { subscriber } = connection;
    const subscriptions = [...subscriber.subscriptions.values()];
    // A protocol that can't end one subscription closes the connection. A denial leaves the old grants in place.
    const isDenied = reason === 'revoked' && subscriptions.every(({ room }) => connection.isGranted(room));
    for (const subscription of subscriptions) {
      const isRevoked = reason === 'revoked' && (isDenied || !connection.isGranted(subscription.room));
      this.#end(record, subscription, isRevoked || reason === 'history-lost' ? reason : 'close');
    }
    this.#open.delete(connection);
    this.#closed.add(record);
    record.live = undefined;
    record.closed = { at: this.#now(), reason, unwritten: subscriber.sendQueue.unwritten };
    record.grants = kept(record.grants);
    const { userId, clientId, address } = record;
    this.#keep('connection', record, CONNECTION_BYTES + textBytes(userId, clientId, address, record.grants));
  }

  #changeUser(connection: Connection): void {
    const subscriptions = [...connection.subscriber.subscriptions.values()];
    this.#close(connection, 'user-changed');
    this.#begin(connection);
    for (const subscription of subscriptions) {
      this.#began.set(subscription, this.#now());
      this.#incidentsOf(subscription).after = Math.max(subscription.after, this.#servedThrough(subscription));
    }
  }

  #keep(kind: PastEntry['kind'], connection: ConnectionRecord, bytes: number): void {
    this.#past.push({ kind, connection, at: this.#now(), bytes });
    this.#pastBytes += bytes;
    while (this.#pastBytes > this.maxBytes * (1 - NOTES_SHARE)) {
      const oldest = this.#past.shift()!;
      this.#pastBytes -= oldest.bytes;
      this.forgotten = oldest.at;
      if (oldest.kind === 'subscription') oldest.connection.ended!.shift();
      else if (oldest.kind === 'grants') oldest.connection.earlierGrants!.shift();
      else this.#closed.delete(oldest.connection);
    }
  }

  #note(note: Note, ...texts: string[]): void {
    const bytes = ENTRY_BYTES + textBytes(note.userId, ...texts);
    this.#notes.push({ note, bytes });
    this.#noteBytes += bytes;
    while (this.#noteBytes > this.maxBytes * NOTES_SHARE) {
      const oldest = this.#notes.shift()!;
      this.#noteBytes -= oldest.bytes;
      this.forgottenNote = oldest.note.at;
    }
  }
}
