import type { Subscription } from '../../delivery/subscriber.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import type { Attendance } from './local-members.ts';
import type { MemberIndex } from './member-index.ts';

export interface MemberListOptions {
  readonly maxPresenceMembers: number;
  readonly presenceInterval: number;
}

/** One round of changes to a room. A client that is behind keeps the last one that it got, and so all later ones. */
interface Round {
  /** The changes in this round and all before it. */
  readonly count: number;
  /** The info that each changed user had before; undefined for one who was absent. */
  readonly before: ReadonlyMap<string, string | undefined>;
  next: Round | undefined;
}

/** What one subscription has been told. Its own user is in its list from the start, before the others are told. */
interface Viewer {
  readonly subscription: Subscription;
  /** Undefined until it has had the list. */
  round: Round | undefined;
  ownInfo: string | undefined;
}

interface ViewedRoom {
  /** Each user's info, as of the latest round. */
  readonly members: Map<string, string>;
  readonly viewers: Map<Attendance, Viewer>;
  readonly changed: Set<string>;
  round: Round;
  /** The first members as JSON. All who subscribe during a round share it. */
  listed: Map<string, string> | undefined;
}

/** A client that misses more changes than this is closed, and gets a new list when it is back. */
const MAX_MISSED_CHANGES = 20_000;

const spellMember = (user: string, info: string): string =>
  `{"user_id":${JSON.stringify(user)},"info":${info}}`;

/** Tells this node's clients who is in their rooms: a list first, then the changes, in rounds. */
export class MemberLists {
  eventsSent = 0;
  readonly #rooms = new Map<string, ViewedRoom>();
  readonly #due = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #lastRoundAt = -Infinity;

  constructor(
    private readonly index: MemberIndex,
    private readonly timeline: Pick<Timeline, 'head'>,
    private readonly options: MemberListOptions,
  ) {}

  /** Follows a room. Unless `list` is called, the first event brings the list. */
  add(attendance: Attendance, subscription: Subscription): void {
    const key = attendance.room;
    const room = this.#rooms.get(key) ?? {
      members: new Map(this.index.members(key)),
      viewers: new Map<Attendance, Viewer>(),
      changed: new Set<string>(),
      round: { count: 0, before: new Map(), next: undefined },
      listed: undefined,
    };
    this.#rooms.set(key, room);
    room.viewers.set(attendance, { subscription, round: undefined, ownInfo: undefined });
    this.#schedule(key);
  }

  remove(attendance: Attendance): void {
    const room = this.#rooms.get(attendance.room);
    room?.viewers.delete(attendance);
    if (room?.viewers.size === 0) this.#rooms.delete(attendance.room);
  }

  /** The keys `members` and `total` of an ack, as JSON. Send it at once. */
  list(attendance: Attendance): string {
    const room = this.#rooms.get(attendance.room)!;
    const viewer = room.viewers.get(attendance)!;
    if (!attendance.connection.subscriber.sendQueue.permitsAfter(this.timeline.head)) {
      [viewer.round, viewer.ownInfo] = [undefined, undefined];
      this.#schedule(attendance.room);
      return '"members":[],"total":0';
    }
    this.#noteTold(room, attendance, viewer);
    return `"members":[${this.#firstMembers(room, attendance)}],"total":${totalFor(room, attendance)}`;
  }

  noteChange(key: string, user: string): void {
    if (this.#rooms.get(key)?.changed.add(user)) this.#schedule(key);
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #schedule(key: string): void {
    this.#due.add(key);
    const wait = this.#lastRoundAt + this.options.presenceInterval - performance.now();
    this.#timer ??= setTimeout(() => this.#tellAll(), Math.max(0, wait));
  }

  #tellAll(): void {
    const due = [...this.#due];
    this.#due.clear();
    [this.#timer, this.#lastRoundAt] = [undefined, performance.now()];
    for (const key of due) {
      const room = this.#rooms.get(key);
      if (room) this.#tell(key, room);
    }
  }

  #takeChanges(key: string, room: ViewedRoom): void {
    const before = new Map<string, string | undefined>();
    for (const user of room.changed) {
      const [old, info] = [room.members.get(user), this.index.infoOf(key, user)];
      if (old === info) continue;
      before.set(user, old);
      if (info === undefined) room.members.delete(user);
      else room.members.set(user, info);
    }
    room.changed.clear();
    if (before.size === 0) return;
    room.round = room.round.next = { count: room.round.count + before.size, before, next: undefined };
    room.listed = undefined;
  }

  #tell(key: string, room: ViewedRoom): void {
    this.#takeChanges(key, room);
    const { round, members } = room;
    const { head } = this.timeline;
    let shared: Buffer | undefined;
    for (const [attendance, viewer] of room.viewers) {
      const { connection, user } = attendance;
      const { subscriber } = connection;
      const words = connection.wire.dialect.peers!;
      if (viewer.round === round) continue;
      if (subscriber.keepsUp && subscriber.sendQueue.permitsAfter(head)) {
        const isUsual = viewer.round?.next === round && members.has(user) && !round.before.has(user);
        const spell = (): Buffer | undefined => {
          const changes = this.#changesFor(room, attendance, viewer);
          return changes && Buffer.from(words.presenceBody(...changes, totalFor(room, attendance)));
        };
        const body = isUsual ? (shared ??= spell()) : spell();
        if (!body || subscriber.offer(head, words.presenceHead(viewer.subscription.requestId), body)) {
          if (body) this.eventsSent++;
          this.#noteTold(room, attendance, viewer);
          continue;
        }
      }
      if (viewer.round && round.count - viewer.round.count > MAX_MISSED_CHANGES) connection.close('slow');
      else this.#schedule(key);
    }
  }

  #noteTold(room: ViewedRoom, { user, info }: Attendance, viewer: Viewer): void {
    viewer.round = room.round;
    viewer.ownInfo = room.members.get(user) ?? info;
  }

  /** Who has joined and who has left since it was last told, as the items of two JSON lists. Undefined if nobody has. */
  #changesFor(room: ViewedRoom, attendance: Attendance, viewer: Viewer): [string, string] | undefined {
    if (!viewer.round) return [this.#firstMembers(room, attendance), ''];
    const told = new Map([[attendance.user, viewer.ownInfo]]);
    for (let round = viewer.round.next; round; round = round.next)
      for (const [user, info] of round.before) if (!told.has(user)) told.set(user, info);
    const [joined, left]: [string[], string[]] = [[], []];
    for (const [user, old] of told) {
      const info = room.members.get(user) ?? (user === attendance.user ? attendance.info : undefined);
      if (info === old) continue;
      if (info === undefined) left.push(JSON.stringify(user));
      else joined.push(spellMember(user, info));
    }
    return joined.length + left.length > 0 ? [joined.join(), left.join()] : undefined;
  }

  #firstMembers(room: ViewedRoom, { user, info }: Attendance): string {
    const limit = this.options.maxPresenceMembers;
    if (!room.listed) {
      room.listed = new Map();
      for (const member of room.members)
        if (room.listed.set(member[0], spellMember(...member)).size === limit) break;
    }
    const listed = [...room.listed.values()];
    if (!room.listed.has(user))
      listed[Math.min(listed.length, limit - 1)] = spellMember(user, room.members.get(user) ?? info);
    return listed.join();
  }
}

function totalFor({ members }: ViewedRoom, { user }: Attendance): number {
  return members.size + (members.has(user) ? 0 : 1);
}
