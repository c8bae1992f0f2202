import { setTimeout as sleep } from 'node:timers/promises';
import { RejectedError } from '@roomcast/amqp';
import type { ConsumeMessage } from 'amqplib';
import type { Broker } from '../platform/broker/broker.ts';
import { DelayQueues } from '../platform/broker/delay-queues.ts';
import type { Publisher } from '../platform/broker/publisher.ts';
import { QueueConsumer } from '../platform/broker/queue-consumer.ts';
import { NewerFormatError } from '../platform/errors.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { RETRY_PAUSE_MS } from '../platform/waiting.ts';
import type { WebhookSender } from './webhook-sender.ts';
import { readWebhook, writeEnvelope, type Webhook } from './webhook.ts';

const ENVELOPE_HEADER = 'x-roomcast-webhook';
/** Lets the webhooks of this node's own shutdown come back to it, in case it is the last. */
const LAST_CALL_MS = 100;

const FULL =
  'refuses webhooks, so they wait on the nodes. If a policy with "max-length" or "max-length-bytes" limits it, keep that policy off this prefix';

/** The cluster's webhooks: one quorum queue that every node consumes, and the delay queues that lead back to it. */
export class RabbitQueues {
  readonly name: string;
  readonly delays: DelayQueues;
  readonly #consumer: QueueConsumer;
  readonly #publisher: Publisher;
  readonly #warn: Warn;

  constructor(
    private readonly broker: Broker,
    private readonly sender: WebhookSender,
    logger: Logger,
  ) {
    this.name = broker.name('webhooks');
    this.delays = new DelayQueues(broker, this.name);
    this.#warn = throttledWarn(logger);
    this.#publisher = broker.publisher();
    this.#consumer = new QueueConsumer(broker, {
      queue: this.name,
      topology: this.delays.topology,
      prefetch: sender.capacity,
      handle: (message, signal) => this.#handle(message, signal),
    });
  }

  get problem(): string | undefined {
    return this.#consumer.problem ?? this.#publisher.problem;
  }

  /** Resolves once RabbitMQ has the webhook, in the longest delay queue that its wait allows. */
  async publish(webhook: Webhook): Promise<void> {
    const queue = this.delays.enter(webhook.dueAt - Date.now());
    try {
      await this.#publisher.publish('', queue, webhook.body, {
        messageId: webhook.id,
        type: webhook.event,
        contentType: 'application/json',
        headers: { [ENVELOPE_HEADER]: writeEnvelope(webhook) },
      });
    } catch (error) {
      if (error instanceof RejectedError) this.broker.noteFault(`${queue} ${FULL}`);
      throw error;
    }
  }

  /** RabbitMQ gives what is still unfinished to another node. */
  async close(): Promise<void> {
    this.delays.close();
    await sleep(LAST_CALL_MS);
    await this.#consumer.close();
  }

  #mustWait({ dueAt }: Webhook): boolean {
    return this.delays.holds(dueAt - Date.now());
  }

  /** Resolves only once the API, a delay queue or the dead letters have the webhook; to false if it is none. */
  async #handle({ content, properties }: ConsumeMessage, signal: AbortSignal): Promise<boolean> {
    let webhook: Webhook;
    try {
      webhook = readWebhook(String(properties.headers?.[ENVELOPE_HEADER]), content);
    } catch (error) {
      const cause = error instanceof NewerFormatError ? error.message : 'it is not a webhook';
      this.#warn({}, `rejected a message in ${this.name}: ${cause}`);
      return false;
    }
    let next = this.#mustWait(webhook) ? webhook : await this.#attemptWhenDue(webhook, signal);
    while (next && !(await this.#handOver(next, signal))) next = await this.#attemptWhenDue(next, signal);
    return true;
  }

  /**
   * Resolves to false if the queues are still full when the webhook is due. It is then sent from here: a full queue
   * and its full delay queue would wait for each other for good.
   */
  async #handOver(webhook: Webhook, signal: AbortSignal): Promise<boolean> {
    for (;;) {
      try {
        await this.publish(webhook);
        return true;
      } catch (error) {
        await sleep(RETRY_PAUSE_MS);
        signal.throwIfAborted();
        if (error instanceof RejectedError && !this.#mustWait(webhook)) return false;
      }
    }
  }

  /** What is left of the wait is shorter than any delay queue's. */
  async #attemptWhenDue(webhook: Webhook, signal: AbortSignal): Promise<Webhook | undefined> {
    const wait = webhook.dueAt - Date.now();
    if (wait > 0) await sleep(wait);
    return this.sender.attempt(webhook, signal);
  }
}
