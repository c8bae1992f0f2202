import { z } from 'zod';
import { parseVersioned } from '../../platform/versioned-json.ts';

/** What one node says about its users, or the leader about a node that is gone. */
export interface Report {
  readonly node: string;
  /** Users that the node now has. */
  readonly arrived: string[];
  /** Users that it no longer has; `others` is all but those in `arrived`. */
  readonly left: string[] | 'others';
}

/** The users whose state a report changed for the whole cluster. */
export interface Changes {
  readonly online: string[];
  readonly offline: string[];
}

/** Which nodes have which users. The same reports in the same order give the same changes on every node. */
export class Roster {
  readonly #usersOf = new Map<string, Set<string>>();
  readonly #nodeCounts = new Map<string, number>();

  /** Those that have a user. */
  get nodes(): string[] {
    return [...this.#usersOf.keys()];
  }

  apply({ node, arrived, left }: Report): Changes {
    const users = this.#usersOf.get(node) ?? new Set();
    const changes: Changes = { online: [], offline: [] };
    for (const user of arrived) {
      if (users.has(user)) continue;
      users.add(user);
      if (this.#count(user, 1) === 1) changes.online.push(user);
    }
    const staying = new Set(arrived);
    for (const user of left === 'others' ? users : left) {
      if (!staying.has(user) && users.delete(user) && this.#count(user, -1) === 0) changes.offline.push(user);
    }
    if (users.size > 0) this.#usersOf.set(node, users);
    else this.#usersOf.delete(node);
    return changes;
  }

  #count(user: string, step: 1 | -1): number {
    const count = (this.#nodeCounts.get(user) ?? 0) + step;
    if (count > 0) this.#nodeCounts.set(user, count);
    else this.#nodeCounts.delete(user);
    return count;
  }
}

const VERSION = 1;

const users = z.array(z.string());
const stamp = { id: z.uuid(), at: z.int().min(0).max(8e15) };

const record = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('report'),
    ...stamp,
    by: z.string(),
    node: z.string(),
    arrived: users,
    left: z.union([users, z.literal('others')]),
  }),
  /** The webhooks for the reports up to this offset are queued. */
  z.object({ type: z.literal('queued'), through: z.number() }),
  /** Reading its own back tells a node that its roster is current. */
  z.object({ type: z.literal('marker'), id: stamp.id }),
]);

/** What the streams `presence` and `connections` hold. */
export type JournalRecord = z.infer<typeof record>;

export function encodeJournalRecord(content: JournalRecord): Buffer {
  return Buffer.from(JSON.stringify({ version: VERSION, ...content }));
}

export function decodeJournalRecord(bytes: Buffer): JournalRecord {
  return parseVersioned('a presence record', bytes.toString(), record, VERSION);
}
