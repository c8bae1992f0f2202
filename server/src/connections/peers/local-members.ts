import type { MemoryBudget } from '../../platform/memory-budget.ts';
import type { Connection } from '../connection.ts';
import type { LogOrder, Stamp } from './log-order.ts';
import type { Change } from './member-reports.ts';
import { isPermitted } from './permissions.ts';

/** One subscription's claim that its user is in its room. */
export interface Attendance {
  readonly connection: Connection;
  readonly room: string;
  readonly user: string;
  /** As JSON. A refresh may change it. */
  info: string;
}

/** A user in a room, however many connections they have to this node. */
interface LocalMember {
  readonly room: string;
  readonly user: string;
  readonly attendances: Set<Attendance>;
  /** Runs while a connection that has ended may still come back. */
  leaveTimer: NodeJS.Timeout | undefined;
  /** What the others should see, and what they have been told. Undefined is absent. */
  info: string | undefined;
  reported: string | undefined;
  bytes: number;
}

const BYTES_PER_MEMBER = 600;

export const memberBytes = (room: string, user: string, info: string): number =>
  BYTES_PER_MEMBER + 2 * (room.length + user.length + info.length);

/** The members that this node vouches for. It reports a change once it has obeyed every command that came before. */
export class LocalMembers {
  /** By user and room. */
  readonly #users = new Map<string, Map<string, LocalMember>>();
  /** When each changed, by `performance.now()`. */
  readonly #unreported = new Map<LocalMember, number>();
  size = 0;

  constructor(
    private readonly order: LogOrder,
    private readonly budget: MemoryBudget,
    private readonly leaveDelay: number,
    private readonly report: (changes: Change[], stamp: Stamp) => void,
  ) {
    order.on('read', (through, stamp) => this.#reportThrough(through, stamp));
  }

  /** The info of the latest attendance counts. */
  add(attendance: Attendance): void {
    const { room, user, info } = attendance;
    const rooms = this.#users.get(user) ?? new Map<string, LocalMember>();
    let member = rooms.get(room);
    if (!member) {
      member = {
        room,
        user,
        attendances: new Set(),
        leaveTimer: undefined,
        info: undefined,
        reported: undefined,
        bytes: 0,
      };
      this.#users.set(user, rooms.set(room, member));
      this.size++;
    }
    // This is taken for the return that was awaited.
    this.#stopLingering(member);
    member.attendances.add(attendance);
    this.#charge(member, memberBytes(room, user, info));
    this.#change(member, info);
  }

  /** With `mayReturn` the user stays for the leave delay. */
  remove(attendance: Attendance, mayReturn: boolean): void {
    const member = this.#users.get(attendance.user)?.get(attendance.room);
    if (!member?.attendances.delete(attendance)) return;
    if (mayReturn) {
      clearTimeout(member.leaveTimer);
      member.leaveTimer = setTimeout(() => this.#leaveIfGone(member), this.leaveDelay).unref();
    } else if (!member.leaveTimer) {
      this.#leaveIfGone(member);
    }
  }

  /** Ends the wait for a user's return, in one room or in all. Nobody is there whom the API could be asked about. */
  revoke(user: string, room?: string): void {
    const rooms = this.#users.get(user);
    for (const member of room === undefined ? (rooms?.values() ?? []) : [rooms?.get(room)])
      if (member?.leaveTimer) this.#leaveIfGone(member);
  }

  /** Call it when a connection's grants have been confirmed, since its join may have waited for that. */
  retry(): void {
    if (this.#unreported.size > 0) this.order.request();
  }

  close(): void {
    for (const rooms of this.#users.values())
      for (const member of rooms.values()) this.#stopLingering(member);
  }

  #stopLingering(member: LocalMember): void {
    clearTimeout(member.leaveTimer);
    member.leaveTimer = undefined;
  }

  #leaveIfGone(member: LocalMember): void {
    this.#stopLingering(member);
    if (member.attendances.size === 0) this.#change(member, undefined);
  }

  #charge(member: LocalMember, bytes: number): void {
    this.budget.used += bytes - member.bytes;
    member.bytes = bytes;
  }

  #change(member: LocalMember, info: string | undefined): void {
    if (info === member.info) return;
    member.info = info;
    if (info === member.reported) return this.#settle(member);
    this.#unreported.set(member, performance.now());
    this.order.request();
  }

  /** The others know of it all that there is to know. */
  #settle(member: LocalMember): void {
    this.#unreported.delete(member);
    if (member.info !== undefined) return;
    const rooms = this.#users.get(member.user)!;
    rooms.delete(member.room);
    if (rooms.size === 0) this.#users.delete(member.user);
    this.#charge(member, 0);
    this.size--;
  }

  #reportThrough(through: number, stamp: Stamp): void {
    const changes: Change[] = [];
    for (const [member, changedAt] of this.#unreported) {
      const { room, user, info, attendances, leaveTimer } = member;
      if (changedAt > through) continue;
      // A revocation ends the lingering, so one who still lingers has had none.
      const isVouchedFor =
        leaveTimer !== undefined || [...attendances].some((one) => isPermitted(one.connection));
      if (info !== undefined && !isVouchedFor) continue;
      changes.push(info === undefined ? [room, user] : [room, user, info, Date.now()]);
      member.reported = info;
      this.#settle(member);
    }
    if (changes.length > 0) this.report(changes, stamp);
  }
}
