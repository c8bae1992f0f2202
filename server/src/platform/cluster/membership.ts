import { EventEmitter } from 'node:events';

export interface Member {
  readonly id: string;
  /** Milliseconds since 1970, by its own clock. */
  readonly startedAt: number;
}

export interface MembershipEvents {
  joined: [member: Member];
  /** It said goodbye, or fell silent as a killed node does. */
  left: [member: Member];
}

const SILENT_AFTER_BEATS = 4;
const GONE_AFTER_BEATS = 10;

/**
 * Who is in the cluster. Time is counted in this node's own heartbeats as they come back from the broker,
 * so a node that is cut off or stalled declares nobody gone, and an outage leaves the leader as it was.
 */
export class Membership extends EventEmitter<MembershipEvents> {
  readonly #others = new Map<string, { member: Member; missedBeats: number }>();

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

  heard(member: Member): void {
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
    for (const [id, other] of this.#others) if (++other.missedBeats >= GONE_AFTER_BEATS) this.remove(id);
  }

  remove(id: string): void {
    const known = this.#others.get(id);
    if (!known) return;
    this.#others.delete(id);
    this.emit('left', known.member);
  }
}
