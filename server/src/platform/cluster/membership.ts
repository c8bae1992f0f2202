import { EventEmitter } from 'node:events';

export interface Member {
  readonly id: string;
  /** Milliseconds since 1970, by its own clock. */
  readonly startedAt: number;
  /** The first release's heartbeats have none, so it is filled in when the node is asked. */
  host?: string | undefined;
}

/** What operators call a node. Workers share a host, so the id follows. */
export function nodeName({ id, host }: Pick<Member, 'id' | 'host'>): string {
  return host === undefined ? id : `${host} (${id})`;
}

export interface MembershipEvents {
  joined: [member: Member];
  /** It said goodbye, or fell silent as a killed node does. */
  left: [member: Member];
  /** Follows `left` if there was no goodbye. */
  vanished: [member: Member];
}

const SILENT_AFTER_BEATS = 4;
const GONE_AFTER_BEATS = 10;
const GOODBYES_KEPT = 64;

/**
 * Who is in the cluster. Time is counted in this node's own heartbeats as they come back from the broker,
 * so a node that is cut off or stalled declares nobody gone, and an outage leaves the leader as it was.
 */
export class Membership extends EventEmitter<MembershipEvents> {
  readonly #others = new Map<string, { member: Member; missedBeats: number }>();
  /** A greeting takes another way than a goodbye, and may arrive after it. */
  #saidGoodbye: string[] = [];

  constructor(readonly self: Member) {
    super();
  }

  /** Oldest first, this node included. */
  get members(): Member[] {
    const others = [...this.#others.values()].map(({ member }) => member);
    return [this.self, ...others].sort((a, b) => a.startedAt - b.startedAt || (a.id < b.id ? -1 : 1));
  }

  /** Members that have missed some heartbeats and are not worth waiting for. */
  get silent(): string[] {
    return [...this.#others].filter(([, other]) => other.missedBeats >= SILENT_AFTER_BEATS).map(([id]) => id);
  }

  hostOf(id: string): string | undefined {
    return id === this.self.id ? this.self.host : this.#others.get(id)?.member.host;
  }

  nameOf(id: string): string {
    return nodeName({ id, host: this.hostOf(id) });
  }

  heard(member: Member): void {
    if (this.#saidGoodbye.includes(member.id)) return;
    const known = this.#others.get(member.id);
    if (known?.member.startedAt === member.startedAt) {
      known.missedBeats = 0;
      return;
    }
    this.remove(member.id);
    this.#others.set(member.id, { member, missedBeats: 0 });
    this.emit('joined', member);
  }

  heardSelf(): void {
    for (const [id, other] of this.#others) {
      if (++other.missedBeats < GONE_AFTER_BEATS) continue;
      this.remove(id);
      this.emit('vanished', other.member);
    }
  }

  heardGoodbye(id: string): void {
    this.#saidGoodbye = [...this.#saidGoodbye, id].slice(-GOODBYES_KEPT);
    this.remove(id);
  }

  remove(id: string): void {
    const known = this.#others.get(id);
    if (!known) return;
    this.#others.delete(id);
    this.emit('left', known.member);
  }
}
