import type { Cluster } from '../cluster/cluster.ts';
import type { Core } from '../core.ts';
import { throttledWarn, type Warn } from '../logger.ts';
import type { PresenceJournal } from './journal.ts';
import type { LocalUsers } from './local-users.ts';

const ROUND_MS = 200;

/** Tells the journal about this node's users and, as the leader, about nodes that are gone. */
export class Reporter {
  readonly #timer = setInterval(() => void this.#startRound(), ROUND_MS);
  readonly #warn: Warn;
  #round: Promise<void> | undefined;
  #openSince = performance.now();
  /** Nodes that have users and are no members. */
  #absentSince = new Map<string, number>();

  constructor(
    private readonly core: Pick<Core, 'nodeId' | 'settings' | 'logger'>,
    private readonly cluster: Cluster,
    private readonly users: LocalUsers,
    private readonly journal: PresenceJournal,
  ) {
    this.#warn = throttledWarn(core.logger);
  }

  /** The users stay online: they may be on their way to another node, or to this one's successor. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#round;
    await this.#startRound();
  }

  #startRound(): Promise<void> {
    return (this.#round ??= this.#report()
      .catch((error: unknown) => {
        this.journal.wantsEveryone = true;
        this.#openSince = performance.now();
        this.#warn({ err: error }, 'cannot record who is online; trying again');
      })
      .then(() => this.journal.work?.())
      .finally(() => (this.#round = undefined)));
  }

  async #report(): Promise<void> {
    const { journal, users } = this;
    const { nodeId, settings } = this.core;
    const now = performance.now();
    if (!journal.isOpen) {
      this.#openSince = now;
      return;
    }
    // After an outage nobody leaves until the other nodes have had time to say who came to them.
    const cutOff = now - settings.offlineDelay;
    const leftBefore = this.#openSince <= cutOff ? cutOff : -Infinity;
    const { forgotten } = users;
    if (forgotten > 0) this.#warn({ users: forgotten }, 'too many users came and went to report each one');
    const isFull = journal.wantsEveryone || forgotten > 0;
    journal.wantsEveryone = false;
    const report = isFull ? users.everyone() : users.news(leftBefore);
    if (report) await journal.append({ node: nodeId, ...report });
    await this.#writeOffAbsentNodes(now, leftBefore);
  }

  async #writeOffAbsentNodes(now: number, leftBefore: number): Promise<void> {
    const members = new Set(this.cluster.members.map(({ id }) => id));
    const absent = this.journal.roster.nodes.filter((node) => !members.has(node));
    this.#absentSince = new Map(absent.map((node) => [node, this.#absentSince.get(node) ?? now]));
    if (!this.cluster.isLeader) return;
    for (const [node, since] of this.#absentSince) {
      if (since <= leftBefore) await this.journal.append({ node, arrived: [], left: 'others' });
    }
  }
}
