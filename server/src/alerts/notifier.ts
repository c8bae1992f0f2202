import type { Cluster } from '../cluster/cluster.ts';
import type { Core } from '../core.ts';
import { waitUntilIdle } from '../webhooks/waiting.ts';
import { RefusedError, type Channel } from './channel.ts';
import type { Ledger } from './ledger.ts';
import { writeMessage } from './message.ts';
import { afterTelling, dueNews, type News } from './throttle.ts';
import type { Watcher } from './watcher.ts';

const LONGEST_PAUSE_MS = 60_000;

export interface NotifierParts extends Pick<Core, 'settings' | 'logger'> {
  readonly cluster: Cluster;
  readonly watcher: Watcher;
  readonly ledger: Ledger;
}

/** Keeps one channel told, while this node leads. Only what was taken is recorded, so the rest stays due. */
export class Notifier {
  /** Why what is due has not been sent. */
  problem: string | undefined;
  readonly outcomes = { sent: 0, failed: 0 };
  #failuresInARow = 0;
  #pausedUntil = 0;
  #isSending = false;

  constructor(
    private readonly channel: Channel,
    private readonly parts: NotifierParts,
  ) {}

  /** Call often. */
  work(): void {
    if (this.#isSending || performance.now() < this.#pausedUntil) return;
    if (this.#due().length === 0) {
      this.problem = undefined;
      return;
    }
    this.#isSending = true;
    this.#send()
      .catch((error: Error) => this.#fail(error))
      .finally(() => (this.#isSending = false));
  }

  async close(): Promise<void> {
    await waitUntilIdle(() => !this.#isSending);
    await this.channel.close();
  }

  #due(): News[] {
    const { cluster, watcher, ledger, settings } = this.parts;
    if (!cluster.isLeader) return [];
    return dueNews(watcher, ledger.of(this.channel.name), Date.now() - settings.alertRepeat);
  }

  async #send(): Promise<void> {
    const { ledger, settings, logger } = this.parts;
    const { name } = this.channel;
    await ledger.catchUp();
    const news = this.#due();
    if (news.length === 0) return;
    const message = writeMessage(settings.alertName, news);
    await this.channel.send(message);
    const history = ledger.of(name);
    ledger.record(news.map((item) => afterTelling(name, item, history.get(item.alert.id), Date.now())));
    logger.info({ channel: name, subject: message.subject }, 'sent an alert');
    this.outcomes.sent++;
    this.problem = undefined;
    this.#failuresInARow = 0;
    // A flood would otherwise double its count, and earn a message, at every look.
    this.#pausedUntil = performance.now() + settings.alertDelay;
  }

  #fail(error: Error): void {
    const { settings, logger } = this.parts;
    const backoff = Math.min(settings.alertDelay * 2 ** this.#failuresInARow++, LONGEST_PAUSE_MS);
    this.#pausedUntil =
      performance.now() + Math.max(backoff, error instanceof RefusedError ? error.waitMs : 0);
    this.outcomes.failed++;
    this.problem = `An alert could not be sent (${this.channel.setting}): ${error.message}`;
    logger.warn(`${this.problem}; trying again`);
  }
}
