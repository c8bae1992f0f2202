import type { Connections } from '../connections/connections.ts';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import type { Broker } from '../platform/broker/broker.ts';
import { throttledWarn, type Logger } from '../platform/logger.ts';
import type { Database } from '../platform/sqlite/database.ts';
import { Spool, type SpoolOptions, type SpoolTable } from '../platform/sqlite/spool.ts';
import { connectionRecord, connectionWebhook } from './connection-records.ts';
import { RabbitQueues } from './rabbit-queues.ts';
import { WebhookSender, type SenderOptions } from './webhook-sender.ts';
import {
  letterOfWebhook,
  readWebhook,
  webhookOfLetter,
  writeEnvelope,
  type Webhook,
  type WebhookEvent,
} from './webhook.ts';

interface WebhooksParts {
  readonly url: () => string;
  readonly options: SenderOptions & {
    readonly webhookBacklog: number;
    readonly webhookEvents: readonly WebhookEvent[];
  };
  readonly connections: Connections;
  readonly deadLetters: DeadLetters;
  readonly database: Database;
  readonly broker: Broker | undefined;
  readonly logger: Logger;
}

const RELAYED_AT_ONCE = 500;

const SPOOL_TABLE: SpoolTable<Webhook> = {
  name: 'webhooks',
  migration: [
    'webhooks',
    [
      `CREATE TABLE webhooks (
        seq INTEGER PRIMARY KEY, due_at INTEGER NOT NULL, envelope TEXT NOT NULL, body BLOB NOT NULL
      );
      CREATE INDEX webhooks_by_due_at ON webhooks (due_at)`,
    ],
  ],
  dueAt: ({ dueAt }) => dueAt,
  encode: (webhook) => ({ envelope: writeEnvelope(webhook), body: webhook.body }),
  decode: readWebhook,
};

/**
 * The way from an event to the API. A webhook goes into this node's spool first, so it outlasts an outage of
 * the broker. Embedded, it is sent from there; on RabbitMQ it moves on to the queue that all nodes share.
 */
export class Webhooks {
  readonly sender: WebhookSender;
  readonly queues: RabbitQueues | undefined;
  readonly spool: Spool<Webhook>;

  constructor({ url, options, connections, deadLetters, database, broker, logger }: WebhooksParts) {
    const sender = (this.sender = new WebhookSender(url, options, deadLetters, logger));
    const queues = (this.queues = broker && new RabbitQueues(broker, sender, logger));
    const warn = throttledWarn(logger);
    const spoolOptions: SpoolOptions<Webhook> = {
      table: SPOOL_TABLE,
      maxCount: options.webhookBacklog,
      capacity: queues ? RELAYED_AT_ONCE : sender.capacity,
      handle: (webhooks, signal) =>
        webhooks.map((webhook) => (queues ? queues.publish(webhook) : sender.attempt(webhook, signal))),
      overflow(webhooks, cause) {
        warn({ webhooks: webhooks.length }, `webhooks go straight to the dead letters: ${cause}`);
        const failure = {
          category: 'overflow',
          reason: `it could not be queued: ${cause}. Mend that, then retry`,
        };
        for (const webhook of webhooks) deadLetters.addLater(letterOfWebhook(webhook, failure));
      },
      limitName: 'ROOMCAST_WEBHOOK_BACKLOG',
    };
    this.spool = new Spool(database, spoolOptions, logger);
    deadLetters.onRetry('webhook', (letter) => this.#enqueueOne(webhookOfLetter(letter)));
    this.#announce(connections, options.webhookEvents);
  }

  /** Resolves once they would outlast this node, or else are in its spool. Embedded, `alongside` is committed with them. */
  async enqueue(webhooks: readonly Webhook[], alongside?: () => void): Promise<void> {
    const { queues, spool } = this;
    for (let start = 0; queues && start < webhooks.length; start += RELAYED_AT_ONCE) {
      const some = webhooks.slice(start, start + RELAYED_AT_ONCE);
      await Promise.all(some.map((webhook) => queues.publish(webhook).catch(() => spool.add(webhook))));
    }
    try {
      if (!queues) spool.write(webhooks, alongside);
    } catch {
      for (const webhook of webhooks) spool.add(webhook);
    }
  }

  async close(): Promise<void> {
    await this.spool.close();
    await this.queues?.close();
    await this.sender.close();
  }

  /** Resolves once the webhook would outlast this node. */
  async #enqueueOne(webhook: Webhook): Promise<void> {
    if (this.queues) await this.queues.publish(webhook);
    else this.spool.write([webhook]);
  }

  #announce(connections: Connections, events: readonly WebhookEvent[]): void {
    if (events.includes('connection.opened')) {
      connections.on('opened', (connection) =>
        this.spool.add(connectionWebhook(connectionRecord(connection))),
      );
    }
    if (events.includes('connection.closed')) {
      connections.on('closed', (connection, reason) =>
        this.spool.add(connectionWebhook(connectionRecord(connection), reason)),
      );
    }
  }
}
