import { createHash } from 'node:crypto';
import type { Cluster } from '../cluster/cluster.ts';
import type { Core, Feature } from '../core.ts';
import type { WebhookEvent } from '../settings/webhooks.ts';
import type { Database } from '../storage/database.ts';
import { createWebhook } from '../webhooks/webhook.ts';
import type { Webhooks } from '../webhooks/webhooks.ts';
import type { ToWebhooks } from './journal.ts';
import { LocalUsers } from './local-users.ts';
import { Reporter } from './reporter.ts';
import { SqliteJournal } from './sqlite-journal.ts';
import { StreamJournal } from './stream-journal.ts';

function webhookMaker(wanted: readonly WebhookEvent[]): ToWebhooks {
  return (changes, reportId, at) =>
    (['online', 'offline'] as const)
      .filter((state) => wanted.includes(`user.${state}`))
      .flatMap((state) =>
        changes[state].map((user) => {
          const id = createHash('sha256').update(`${reportId} ${user}`).digest('hex').slice(0, 32);
          return createWebhook(`user.${state}`, { user_id: user }, at, id);
        }),
      );
}

function followUsers({ events, connections }: Core): LocalUsers {
  const users = new LocalUsers(connections);
  events.on('connection-opened', ({ userId }) => users.gained(userId));
  events.on('connection-closed', ({ userId }) => users.lost(userId));
  events.on('connection-refreshed', ({ userId }, _, previousUserId) => {
    if (userId === previousUserId) return;
    users.lost(previousUserId);
    users.gained(userId);
  });
  return users;
}

/** Raises `user.online` and `user.offline`, once for the whole cluster. */
export function startPresence(core: Core, cluster: Cluster, database: Database, webhooks: Webhooks): Feature {
  const { broker, nodeId, logger } = core;
  const toWebhooks = webhookMaker(core.settings.webhookEvents);
  const journal = broker
    ? new StreamJournal({ broker, nodeId, logger, webhooks, toWebhooks, isLeader: () => cluster.isLeader })
    : new SqliteJournal(database, webhooks.table, toWebhooks);
  return new Reporter(core, cluster, followUsers(core), journal);
}
