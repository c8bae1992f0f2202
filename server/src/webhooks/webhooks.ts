import type { Core } from '../core.ts';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import type { Database } from '../storage/database.ts';
import { RabbitQueues } from './rabbit-queues.ts';
import { Sender } from './sender.ts';
import { WebhookTable } from './table.ts';
import { toLetter, type Webhook } from './webhook.ts';

const RELAYED_AT_ONCE = 500;

/**
 * The way from an event to the API. A webhook goes into this node's table first, so it outlasts an outage of
 * the broker. Embedded, it is sent from there; on RabbitMQ it moves on to the queue that all nodes share.
 */
export class Webhooks {
  readonly sender: Sender;
  readonly rabbit: RabbitQueues | undefined;
  readonly table: WebhookTable;

  constructor(url: string, { settings, broker, logger }: Core, database: Database, deadLetters: DeadLetters) {
    const sender = (this.sender = new Sender(url, settings, deadLetters, logger));
    const rabbit = (this.rabbit = broker && new RabbitQueues(broker, sender, logger));
    this.table = new WebhookTable({
      database,
      logger,
      maxRows: settings.webhookBacklog,
      spill: (webhook, failure) => deadLetters.outbox.put(toLetter(webhook, failure)),
      capacity: rabbit ? RELAYED_AT_ONCE : sender.capacity,
      handle: (webhook, signal) => (rabbit ? rabbit.publish(webhook) : sender.attempt(webhook, signal)),
    });
  }

  /** Resolves once the webhook would outlast this node. */
  async enqueue(webhook: Webhook): Promise<void> {
    if (this.rabbit) await this.rabbit.publish(webhook);
    else this.table.write([webhook]);
  }

  async close(): Promise<void> {
    await this.table.close();
    await this.rabbit?.close();
    await this.sender.close();
  }
}
