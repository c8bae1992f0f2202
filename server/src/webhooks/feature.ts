import type { Connection } from '../connections/connection.ts';
import type { Core, Feature } from '../core.ts';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import type { Operations } from '../management/operations.ts';
import { startPresence } from '../presence/presence.ts';
import type { Database } from '../storage/database.ts';
import { monitorWebhooks } from './monitoring.ts';
import { createWebhook, fromLetter } from './webhook.ts';
import { Webhooks } from './webhooks.ts';

function describe({ id, userId, protocol, address, connectedAt, hub }: Connection): object {
  return {
    connection_id: id,
    user_id: userId ?? null,
    protocol,
    address,
    node: hub.nodeId,
    connected_at: new Date(connectedAt).toISOString(),
  };
}

function announceConnections({ events, settings }: Core, { table }: Webhooks): void {
  if (settings.webhookEvents.includes('connection.opened')) {
    events.on('connection-opened', (connection) => {
      table.add(createWebhook('connection.opened', describe(connection)));
    });
  }
  if (settings.webhookEvents.includes('connection.closed')) {
    events.on('connection-closed', (connection, reason) => {
      table.add(createWebhook('connection.closed', { ...describe(connection), reason }));
    });
  }
}

/** With no URL, it listens to nothing and declares nothing. */
export function startWebhooks(
  core: Core,
  ops: Operations,
  database: Database,
  deadLetters: DeadLetters,
): Feature {
  const { webhookUrl, webhookEvents } = core.settings;
  if (webhookUrl === undefined) return { close() {} };
  const webhooks = new Webhooks(webhookUrl, core, database, deadLetters);
  deadLetters.onRetry('webhook', (letter) => webhooks.enqueue(fromLetter(letter)));
  monitorWebhooks(ops, webhooks);
  announceConnections(core, webhooks);
  const hasPresence = webhookEvents.some((event) => event.startsWith('user.'));
  const presence = hasPresence ? startPresence(core, ops.cluster, database, webhooks) : undefined;
  return {
    async close() {
      await presence?.close();
      await webhooks.close();
    },
  };
}
