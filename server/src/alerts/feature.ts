import type { Core, Feature } from '../core.ts';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import type { Operations } from '../management/operations.ts';
import { addScraped } from '../metrics/scraped.ts';
import type { Database } from '../storage/database.ts';
import type { Channel } from './channel.ts';
import { findConditions } from './conditions.ts';
import { Ledger } from './ledger.ts';
import { mailChannel } from './mail-channel.ts';
import { Notifier } from './notifier.ts';
import { Watcher } from './watcher.ts';
import { webhookChannel } from './webhook-channel.ts';

const LOOK_MS = 1000;

function openChannels({ settings, logger }: Core): Channel[] {
  const { alertWebhookUrl, smtpUrl } = settings;
  return [
    ...(alertWebhookUrl ? [webhookChannel(alertWebhookUrl)] : []),
    ...(smtpUrl ? [mailChannel(smtpUrl, settings, logger)] : []),
  ];
}

function monitorAlerts(
  { alerts, health, metrics }: Operations,
  watcher: Watcher,
  notifiers: Notifier[],
): void {
  const active = (level: string): number => watcher.active.filter((alert) => alert.level === level).length;
  const total = (outcome: 'sent' | 'failed'): number =>
    notifiers.reduce((sum, { outcomes }) => sum + outcomes[outcome], 0);
  alerts.add(() => watcher.active);
  addScraped(metrics, [
    {
      name: 'alerts_active',
      help: 'Active alerts, in the whole cluster',
      label: 'level',
      read: () => ({ warning: active('warning'), critical: active('critical') }),
    },
    {
      name: 'alert_messages_total',
      help: "This node's attempts to send alerts, by what came of them",
      label: 'outcome',
      read: () => ({ sent: total('sent'), failed: total('failed') }),
    },
  ]);
  if (notifiers.length === 0) return;
  health.add('alerts', () => {
    const problem = notifiers.flatMap((notifier) => notifier.problem ?? []).join('. ');
    return problem ? { status: 'warning', detail: problem } : { status: 'ok', detail: 'No alert is held up' };
  });
}

/** Every node watches, so that any can list the alerts. The leader sends them. */
export function startAlerts(
  core: Core,
  ops: Operations,
  database: Database,
  deadLetters: DeadLetters,
): Feature {
  const { settings, logger } = core;
  const { cluster } = ops;
  const watcher = new Watcher(settings.alertDelay);
  const parts = { settings, logger, cluster, watcher, ledger: new Ledger(cluster, database, logger) };
  const notifiers = openChannels(core).map((channel) => new Notifier(channel, parts));
  monitorAlerts(ops, watcher, notifiers);

  function look(): void {
    try {
      watcher.look(findConditions(core, ops.queues, deadLetters), Date.now());
      for (const notifier of notifiers) notifier.work();
    } catch (error) {
      logger.warn({ err: error }, 'cannot check for alerts');
    }
  }
  const timer = setInterval(look, Math.min(LOOK_MS, settings.alertDelay / 2));

  return {
    async close() {
      clearInterval(timer);
      await Promise.all(notifiers.map((notifier) => notifier.close()));
    },
  };
}
