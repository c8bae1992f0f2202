import type { Connections } from '../../connections/connections.ts';
import { throttledWarn, type Warn } from '../../platform/logger.ts';
import { PresenceJournal, type PresenceParts } from './journal.ts';
import { LocalUsers } from './local-users.ts';

const ROUND_MS = 200;

interface ReporterParts extends PresenceParts {
  readonly connections: Connections;
  readonly offlineDelay: number;
}

/**
 * Raises `user.online` and `user.offline`, once for the whole cluster. It tells the journal about this node's users
 * and, as the leader, about nodes that are gone.
 */
export class PresenceReporter {
  readonly #journal: PresenceJournal;
  readonly #users: LocalUsers;
  readonly #timer = setInterval(() => void this.#startRound(), ROUND_MS);
  readonly #warn: Warn;
  #round: Promise<void> | undefined;
  #openSince = performance.now();
  /** Nodes that have users and are no members. */
  #absentSince = new Map<string, number>();

  constructor(private readonly parts: ReporterParts) {
    this.#journal = new PresenceJournal(parts);
    this.#users = new LocalUsers(parts.connections);
    this.#warn = throttledWarn(parts.logger);
  }

  /** The users stay online: they may be on their way to another node, or to this one's successor. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#round;
    await this.#startRound();
    await this.#journal.close();
  }

  #startRound(): Promise<void> {
    return (this.#round ??= this.#report()
      .catch((error: unknown) => {
        this.#openSince = performance.now();
        this.#warn({ err: error }, 'cannot record who is online; trying again');
      })
      .then(() => this.#journal.queueWebhooks())
      .finally(() => (this.#round = undefined)));
  }

  async #report(): Promise<void> {
    const [journal, users] = [this.#journal, this.#users];
    const { cluster, offlineDelay } = this.parts;
    const now = performance.now();
    if (!journal.isOpen) {
      this.#openSince = now;
      return;
    }
    // After an outage nobody leaves until the other nodes have had time to say who came to them.
    const cutOff = now - offlineDelay;
    const leftBefore = this.#openSince <= cutOff ? cutOff : -Infinity;
    const { forgotten } = users;
    if (forgotten > 0) this.#warn({ users: forgotten }, 'too many users came and went to report each one');
    const isFull = journal.wantsEveryone || forgotten > 0;
    const report = isFull ? users.everyone() : users.news(leftBefore);
    if (report) await journal.append({ node: cluster.self.id, ...report });
    await this.#reportAbsentNodes(now, leftBefore);
  }

  async #reportAbsentNodes(now: number, leftBefore: number): Promise<void> {
    const members = new Set(this.parts.cluster.members.map(({ id }) => id));
    const absent = this.#journal.roster.nodes.filter((node) => !members.has(node));
    this.#absentSince = new Map(absent.map((node) => [node, this.#absentSince.get(node) ?? now]));
    if (!this.parts.cluster.isLeader) return;
    for (const [node, since] of this.#absentSince) {
      if (since <= leftBefore) await this.#journal.append({ node, arrived: [], left: 'others' });
    }
  }
}
