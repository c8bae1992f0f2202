import { setTimeout as sleep } from 'node:timers/promises';
import { RejectedError } from '@roomcast/amqp';
import type { ConsumeMessage } from 'amqplib';
import type { Broker } from '../platform/broker/broker.ts';
import { KeepAlive } from '../platform/broker/keep-alive.ts';
import type { Publisher } from '../platform/broker/publisher.ts';
import { QueueConsumer } from '../platform/broker/queue-consumer.ts';
import { LOSSLESS_QUORUM_QUEUE, type Topology } from '../platform/broker/topology.ts';
import { NewerFormatError } from '../platform/errors.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { RETRY_PAUSE_MS } from '../platform/waiting.ts';
import type { WebhookSender } from './webhook-sender.ts';
import { readWebhook, writeEnvelope, type Webhook } from './webhook.ts';

/**
 * A queue expires only its head, so each delay queue has one fixed delay, and any wait is made of several.
 * That keeps jitter and Retry-After exact, and no setting ever changes a queue's arguments.
 */
const DELAY_SECONDS = [1, 4, 16, 64, 256];
const ENVELOPE_HEADER = 'x-roomcast-webhook';
const MAX_QUEUED = 1_000_000;
/** Lets the webhooks of this node's own shutdown come back to it, in case it is the last. */
const LAST_CALL_MS = 100;

const FULL =
  'refuses webhooks, so they wait on the nodes. If a policy with "max-length" or "max-length-bytes" limits it, keep that policy off this prefix';

const SAFE_QUORUM_QUEUE = {
  ...LOSSLESS_QUORUM_QUEUE,
  // Without this, a message can be lost on its way to the dead-letter exchange.
  'x-dead-letter-strategy': 'at-least-once',
};

/** The cluster's webhooks: one quorum queue that every node consumes, and the delay queues that lead back to it. */
export class RabbitQueues {
  readonly name: string;
  readonly delayQueues: { name: string; delayMs: number }[];
  readonly #consumer: QueueConsumer;
  readonly #publisher: Publisher;
  readonly #keepAlives = new Map<string, KeepAlive>();
  readonly #warn: Warn;

  constructor(
    private readonly broker: Broker,
    private readonly sender: WebhookSender,
    logger: Logger,
  ) {
    this.name = broker.name('webhooks');
    this.delayQueues = DELAY_SECONDS.map((seconds) => ({
      name: `${this.name}.delay.${seconds}s`,
      delayMs: seconds * 1000,
    }));
    for (const { name, delayMs } of this.delayQueues)
      this.#keepAlives.set(name, new KeepAlive(broker, name, delayMs));
    this.#warn = throttledWarn(logger);
    this.#publisher = broker.publisher();
    this.#consumer = new QueueConsumer(broker, {
      queue: this.name,
      topology: this.#topology(),
      prefetch: sender.capacity,
      handle: (message, signal) => this.#handle(message, signal),
    });
  }

  get problem(): string | undefined {
    return this.#consumer.problem ?? this.#publisher.problem;
  }

  /** Resolves once RabbitMQ has the webhook, in the longest delay queue that its wait allows. */
  async publish(webhook: Webhook): Promise<void> {
    const queue = this.#delayQueueFor(webhook) ?? this.name;
    this.#keepAlives.get(queue)?.notePublish();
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
    for (const keepAlive of this.#keepAlives.values()) keepAlive.close();
    await sleep(LAST_CALL_MS);
    await this.#consumer.close();
  }

  #delayQueueFor({ dueAt }: Webhook): string | undefined {
    return this.delayQueues.findLast(({ delayMs }) => delayMs <= dueAt - Date.now())?.name;
  }

  #topology(): Topology {
    const main = {
      ...SAFE_QUORUM_QUEUE,
      'x-dead-letter-exchange': this.broker.name('dead'),
      'x-max-length': MAX_QUEUED,
    };
    const backToMain = {
      ...SAFE_QUORUM_QUEUE,
      'x-dead-letter-exchange': '',
      'x-dead-letter-routing-key': this.name,
    };
    const delays = this.delayQueues.map(
      ({ name, delayMs }) => [name, { arguments: { ...backToMain, 'x-message-ttl': delayMs } }] as const,
    );
    return { queues: { [this.name]: { arguments: main }, ...Object.fromEntries(delays) } };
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
    let next = this.#delayQueueFor(webhook) ? webhook : await this.#attemptWhenDue(webhook, signal);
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
        if (error instanceof RejectedError && !this.#delayQueueFor(webhook)) return false;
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
