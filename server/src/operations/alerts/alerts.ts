import type { Alert } from '@roomcast/shared/api';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import type { Logger } from '../../platform/logger.ts';
import type { Database } from '../../platform/sqlite/database.ts';
import type { ClusterComponent } from '../health.ts';
import { openChannels, type ChannelOptions } from './channels.ts';
import { findConditions, type ConditionSources } from './conditions.ts';
import { Notifier, type NotifierOptions } from './notifier.ts';
import { SentAlerts } from './sent-alerts.ts';
import { AlertTracker } from './tracker.ts';

interface AlertParts extends ConditionSources {
  readonly options: ConditionSources['options'] & ChannelOptions & NotifierOptions;
  readonly problems: () => ClusterComponent[];
  readonly cluster: Cluster;
  readonly database: Database;
  readonly logger: Logger;
}

const LOOK_MS = 1000;

/** Every node watches, so that any can list the alerts. The leader sends them. */
export class Alerts {
  readonly #tracker: AlertTracker;
  readonly #notifiers: Notifier[];
  readonly #timer: NodeJS.Timeout;

  constructor(private readonly parts: AlertParts) {
    const { options, cluster, database, logger } = parts;
    const tracker = (this.#tracker = new AlertTracker(options.alertDelay));
    const shared = { options, logger, cluster, tracker, sent: new SentAlerts(cluster, database, logger) };
    this.#notifiers = openChannels(options, logger).map((channel) => new Notifier(channel, shared));
    this.#timer = setInterval(() => this.#look(), Math.min(LOOK_MS, options.alertDelay / 2));
  }

  /** The worst first. */
  get active(): Alert[] {
    return this.#tracker.active;
  }

  get hasChannels(): boolean {
    return this.#notifiers.length > 0;
  }

  /** Why alerts that are due have not been sent; empty if none waits. */
  get problem(): string {
    return this.#notifiers.flatMap(({ problem }) => problem ?? []).join('. ');
  }

  get outcomes(): Notifier['outcomes'] {
    const total = (outcome: 'sent' | 'failed'): number =>
      this.#notifiers.reduce((sum, { outcomes }) => sum + outcomes[outcome], 0);
    return { sent: total('sent'), failed: total('failed') };
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all(this.#notifiers.map((notifier) => notifier.close()));
  }

  #look(): void {
    try {
      this.#tracker.look(findConditions(this.parts, this.parts.problems()), Date.now());
      for (const notifier of this.#notifiers) notifier.work();
    } catch (error) {
      this.parts.logger.warn({ err: error }, 'cannot check for alerts');
    }
  }
}
