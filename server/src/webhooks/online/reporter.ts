import { throttledWarn, type Warn } from '../../platform/logger.ts';
import { OnlineJournal, type JournalParts } from './journal.ts';
import type { LocalEntries } from './subjects.ts';

const ROUND_MS = 200;
/** Sooner than the spool writes, so that a connection is in the journal before its `connection.opened` is sent. */
const EARLY_ROUND_MS = 20;

interface ReporterParts extends JournalParts {
  readonly offlineDelay: number;
}

/**
 * Raises a subject's webhooks, once for the whole cluster. It tells the journal about this node's users or connections
 * and, as the leader, about nodes that are gone.
 */
export class OnlineReporter {
  readonly #journal: OnlineJournal;
  readonly #users: LocalEntries;
  readonly #timer = setInterval(() => void this.#startRound(), ROUND_MS);
  readonly #warn: Warn;
  #round: Promise<void> | undefined;
  #earlyTimer: NodeJS.Timeout | undefined;
  #isClosing = false;
  #openSince = performance.now();
  /** Nodes that have users and are no members. */
  #absentSince = new Map<string, number>();

  constructor(private readonly parts: ReporterParts) {
    this.#journal = new OnlineJournal(parts);
    this.#users = parts.subject.follow(() => this.#startEarlyRound());
    this.#warn = throttledWarn(parts.logger);
  }

  /** The users stay online: they may be on their way to another node, or to this one's successor. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    clearTimeout(this.#earlyTimer);
    await this.#round;
    this.#isClosing = true;
    await this.#startRound();
    await this.#journal.close();
  }

  #startEarlyRound(): void {
    this.#earlyTimer ??= setTimeout(() => {
      this.#earlyTimer = undefined;
      if (this.#round) this.#startEarlyRound();
      else void this.#startRound();
    }, EARLY_ROUND_MS);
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
    const report = isFull ? users.everyone(this.#isClosing) : users.news(leftBefore, this.#isClosing);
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
