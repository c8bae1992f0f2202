import { EventEmitter } from 'node:events';
import type { Command } from '@roomcast/shared';
import { tracer } from '../platform/logger.ts';
import {
  Connection,
  type AdmittedClient,
  type ConnectionContext,
  type ConnectionEvents,
} from './connection.ts';
import type { Wire } from './protocol.ts';
import { UserFrames } from './user-frames.ts';

type ConnectionsParts = Pick<
  ConnectionContext,
  'limits' | 'delivery' | 'admitter' | 'authorize' | 'revocations' | 'memory' | 'logger'
>;

/** The open connections of this node. It applies the log's commands to them, and tells of their coming and going. */
export class Connections extends EventEmitter<ConnectionEvents> {
  readonly counters = { framesReceived: 0 };
  readonly #context: ConnectionContext;
  readonly #byId = new Map<string, Connection>();
  /** Most users have one connection, and a Set for each would cost more than the entry. */
  readonly #byUser = new Map<string, Connection | Set<Connection>>();
  #idsGiven = 0;

  constructor(
    readonly nodeId: string,
    parts: ConnectionsParts,
  ) {
    super();
    const { userFrameLimit } = parts.limits;
    const userFrames = userFrameLimit > 0 ? new UserFrames(userFrameLimit) : undefined;
    this.#context = {
      ...parts,
      userFrames,
      events: this,
      counters: this.counters,
      trace: tracer(parts.logger),
    };
    // These are the first listeners, so all others see the lists as they are after the event.
    this.on('closed', (connection) => {
      this.#byId.delete(connection.id);
      this.#unlink(connection, connection.userId);
    });
    this.on('refreshed', (connection, _reply, previousUserId) => {
      if (connection.userId === previousUserId) return;
      this.#unlink(connection, previousUserId);
      this.#link(connection);
    });
  }

  get size(): number {
    return this.#byId.size;
  }

  get userCount(): number {
    return this.#byUser.size;
  }

  /** Oldest first. */
  all(): IterableIterator<Connection> {
    return this.#byId.values();
  }

  userIds(): IterableIterator<string> {
    return this.#byUser.keys();
  }

  get(id: string): Connection | undefined {
    return this.#byId.get(id);
  }

  ofUser(userId: string): Connection[] {
    const found = this.#byUser.get(userId);
    return found instanceof Set ? [...found] : found ? [found] : [];
  }

  countOfUser(userId: string): number {
    const found = this.#byUser.get(userId);
    return found instanceof Set ? found.size : found ? 1 : 0;
  }

  /** Unique in the cluster. The ids of one node sort by age. */
  nextId(): string {
    return `${this.nodeId}-${(++this.#idsGiven).toString(36).padStart(7, '0')}`;
  }

  /** Registers an admitted client and greets it, after the protocol's own `preface`. The caller passes it its frames. */
  open(wire: Wire, client: AdmittedClient, preface?: string): Connection {
    const connection = new Connection(this.#context, wire, client);
    this.#byId.set(connection.id, connection);
    this.#link(connection);
    if (preface !== undefined) connection.send(preface);
    connection.start(client);
    return connection;
  }

  obey({ command, userId }: Command): void {
    const { revocations, delivery } = this.#context;
    revocations.noteCommand(userId);
    for (const connection of this.ofUser(userId)) {
      if (command === 'disconnect') connection.close('disconnected');
      else connection.revokeAfter(delivery.timeline.head);
    }
  }

  /** Commands may be among the lost records, so everyone is checked again too. */
  loseHistory(): void {
    this.#context.revocations.noteHistoryLost();
    for (const connection of this.all()) {
      connection.endAll('history-lost');
      connection.revokeAfter(-1);
    }
  }

  /** Answers the frames that waited for history to be whole again. */
  resume(): void {
    for (const connection of this.all()) if (connection.state === 'open') connection.inbox.release();
  }

  #link(connection: Connection): void {
    const { userId } = connection;
    if (userId === undefined) return;
    const others = this.#byUser.get(userId);
    if (others instanceof Set) others.add(connection);
    else this.#byUser.set(userId, others ? new Set([others, connection]) : connection);
  }

  #unlink(connection: Connection, userId: string | undefined): void {
    if (userId === undefined) return;
    const found = this.#byUser.get(userId);
    if (found instanceof Set) found.delete(connection);
    if (!(found instanceof Set) || found.size === 0) this.#byUser.delete(userId);
  }
}
