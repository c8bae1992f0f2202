import type { ExactJson, ParsedRoom } from '@roomcast/shared';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Subscription } from '../../delivery/subscriber.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import { throttledWarn, type Logger, type Warn } from '../../platform/logger.ts';
import { MemoryBudget } from '../../platform/memory-budget.ts';
import type { Connection } from '../connection.ts';
import type { Connections } from '../connections.ts';
import type { CloseReason } from '../protocol.ts';
import { failure, refuse, requestIdOf, subscribe, type Answer, type Failure } from '../requests.ts';
import { LocalMembers, memberBytes, type Attendance } from './local-members.ts';
import type { LogOrder } from './log-order.ts';
import { MemberIndex } from './member-index.ts';
import { MemberLists, type MemberListOptions } from './member-lists.ts';
import { MemberReports } from './member-reports.ts';
import { isPermitted, objectionToPresence } from './permissions.ts';

export interface PresenceOptions extends MemberListOptions {
  readonly presenceLeaveDelay: number;
  readonly maxPresenceInfoBytes: number;
  readonly maxPresenceBytes: number;
}

interface PresenceParts {
  readonly order: LogOrder;
  readonly connections: Connections;
  readonly reader: Pick<LogReader, 'on'>;
  readonly timeline: Timeline;
  readonly cluster: Cluster;
  readonly options: PresenceOptions;
  readonly logger: Logger;
}

/** A connection's subscriptions that asked for presence. One whose grant for it has gone has no attendance. */
interface Requests {
  readonly attendances: Map<Subscription, Attendance | undefined>;
  /** What they would take if no other connection shared their members. */
  bytes: number;
}

const BYTES_PER_SUBSCRIPTION = 300;
const REVOKING: readonly (CloseReason | undefined)[] = ['revoked', 'denied', 'disconnected'];

/** Who is in a room. This part follows the connections; the others count the members, share them and show them. */
export class Presence {
  readonly index: MemberIndex;
  readonly lists: MemberLists;
  readonly local: LocalMembers;
  readonly #reports: MemberReports;
  readonly #budget: MemoryBudget;
  readonly #requests = new Map<Connection, Requests>();
  readonly #warn: Warn;
  #isFollowing = false;

  constructor(private readonly parts: PresenceParts) {
    const { order, cluster, reader, timeline, options } = parts;
    const leaveDelay = options.presenceLeaveDelay;
    this.#warn = throttledWarn(parts.logger);
    this.#budget = new MemoryBudget(options.maxPresenceBytes);
    this.index = new MemberIndex((room, user) => this.lists.noteChange(room, user));
    this.lists = new MemberLists(this.index, timeline, options);
    this.#reports = new MemberReports({ cluster, order, index: this.index, leaveDelay });
    this.local = new LocalMembers(order, this.#budget, leaveDelay, (...report) =>
      this.#reports.report(...report),
    );
    reader.on('command', ({ userId }) => {
      this.local.revoke(userId);
      this.#reports.revoke(userId);
    });
  }

  /** A subscribe with presence. `more` gives the ack's further keys; unless it is called, an event brings the list. */
  subscribe(connection: Connection, request: ExactJson | undefined): [Answer, more?: () => string] {
    const requestId = requestIdOf(request);
    const answer = subscribe(
      connection,
      request,
      requestId,
      undefined,
      (room) => objectionToPresence(connection, room) ?? this.#objectionOfMemory(connection, room),
    );
    if (answer.code === 'error') return [answer];
    const subscription = connection.subscriber.subscriptions.get(requestId!)!;
    const attendance =
      this.#requests.get(connection)?.attendances.get(subscription) ?? this.#join(connection, subscription);
    return [answer, () => this.lists.list(attendance)];
  }

  isPresent(connection: Connection, subscription: Subscription): boolean {
    return this.#requests.get(connection)?.attendances.get(subscription) !== undefined;
  }

  close(): void {
    this.lists.close();
    this.local.close();
    this.#reports.close();
  }

  #objectionOfMemory(connection: Connection, room: ParsedRoom): Failure | undefined {
    const bytes =
      BYTES_PER_SUBSCRIPTION + memberBytes(room.key, connection.userId!, this.#infoOf(connection));
    if (this.#budget.fits(bytes, this.#requests.get(connection)?.bytes)) return undefined;
    const detail = 'this node has no memory left for another member (ROOMCAST_MAX_PRESENCE_BYTES)';
    this.#warn({ connection: connection.id }, detail);
    return failure('too-many-subscriptions', detail);
  }

  #infoOf({ peerGrants }: Connection): string {
    const info = peerGrants?.info ?? 'null';
    return Buffer.byteLength(info) > this.parts.options.maxPresenceInfoBytes ? 'null' : info;
  }

  #join(connection: Connection, subscription: Subscription): Attendance {
    this.#follow();
    const { room } = subscription;
    const attendance = {
      connection,
      room: room.key,
      user: connection.userId!,
      info: this.#infoOf(connection),
    };
    if (attendance.info !== (connection.peerGrants?.info ?? 'null')) {
      const limit = `${this.parts.options.maxPresenceInfoBytes} bytes (ROOMCAST_MAX_PRESENCE_INFO_BYTES)`;
      const detail = `presence_info may take ${limit}, so this user is shown with null`;
      refuse(connection, room, failure('too-large', detail));
      this.#warn({ connection: connection.id, user: attendance.user }, detail);
    }
    const requests = this.#requests.get(connection) ?? { attendances: new Map(), bytes: 0 };
    this.#requests.set(connection, requests);
    requests.attendances.set(subscription, attendance);
    this.#charge(requests, attendance, 1);
    this.local.add(attendance);
    this.lists.add(attendance, subscription);
    return attendance;
  }

  #charge(requests: Requests, { room, user, info }: Attendance, sign: 1 | -1): void {
    requests.bytes += sign * (BYTES_PER_SUBSCRIPTION + memberBytes(room, user, info));
    this.#budget.used += sign * BYTES_PER_SUBSCRIPTION;
  }

  /** Without a reason the client has asked for it. */
  #leave(requests: Requests, attendance: Attendance, reason: CloseReason | undefined): void {
    const isRevoked = REVOKING.includes(reason) || !isPermitted(attendance.connection);
    this.#charge(requests, attendance, -1);
    this.lists.remove(attendance);
    this.local.remove(attendance, reason !== undefined && !isRevoked);
    if (isRevoked) this.local.revoke(attendance.user, attendance.room);
  }

  #end(connection: Connection, subscription: Subscription, reason: CloseReason | undefined): void {
    const requests = this.#requests.get(connection);
    if (!requests) return;
    const attendance = requests.attendances.get(subscription);
    if (attendance) this.#leave(requests, attendance, reason);
    requests.attendances.delete(subscription);
    if (requests.attendances.size === 0) this.#requests.delete(connection);
  }

  /** Judges each subscription's presence by new grants. The subscription itself outlasts the loss of it. */
  #review(connection: Connection): void {
    const requests = this.#requests.get(connection);
    if (!requests) return;
    for (const [subscription, attendance] of requests.attendances) {
      const { room, requestId } = subscription;
      // The connection is about to end that subscription.
      if (!connection.isGranted(room)) continue;
      const isAllowed = !objectionToPresence(connection, room);
      if (attendance && isAllowed && attendance.user === connection.userId) {
        const info = this.#infoOf(connection);
        if (info === attendance.info) continue;
        this.#charge(requests, attendance, -1);
        attendance.info = info;
        this.#charge(requests, attendance, 1);
        this.local.add(attendance);
        continue;
      }
      if (attendance) {
        requests.attendances.set(subscription, undefined);
        this.#leave(requests, attendance, 'revoked');
        connection.send(connection.wire.dialect.peers!.presenceRevoked(requestId));
      }
      if (isAllowed && connection.state !== 'closed' && !this.#objectionOfMemory(connection, room))
        this.#join(connection, subscription);
    }
    this.local.retry();
  }

  #follow(): void {
    if (this.#isFollowing) return;
    this.#isFollowing = true;
    const { connections } = this.parts;
    connections.on('unsubscribing', (...ending) => this.#end(...ending));
    connections.on('refreshed', (connection) => this.#review(connection));
    connections.on('closed', (connection, reason) => {
      for (const subscription of this.#requests.get(connection)?.attendances.keys() ?? [])
        this.#end(connection, subscription, reason);
    });
  }
}
