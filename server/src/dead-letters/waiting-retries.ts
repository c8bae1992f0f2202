import { setTimeout as sleep } from 'node:timers/promises';
import { MessageTooLargeError, NotConfirmedError, RejectedError } from '@roomcast/amqp';
import type { ConsumeMessage } from 'amqplib';
import { z } from 'zod';
import type { Broker } from '../platform/broker/broker.ts';
import { DelayQueues } from '../platform/broker/delay-queues.ts';
import type { Publisher } from '../platform/broker/publisher.ts';
import { QueueConsumer } from '../platform/broker/queue-consumer.ts';
import type { Clock } from '../platform/cluster/clock.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { parseVersioned } from '../platform/versioned-json.ts';
import { RETRY_PAUSE_MS, retryUntilDone, waitUntil } from '../platform/waiting.ts';
import { fromEnvelope, toEnvelope } from './letter-json.ts';
import { MAX_BODY_BYTES, type Letter } from './letter.ts';
import { ruleFor, waitAfter, type RetryRule } from './retry-rules.ts';
import { lacksConsumer, withHistory } from './sources/queue-messages.ts';
import { isOwnQueue } from './queue-names.ts';
import type { QueueRetry } from './sources/queue-retry.ts';
import { BATCH_SIZE } from './store/batches.ts';
import type { LetterStore } from './store/letter-store.ts';
import { decodeRecord, encodeRecord } from './store/records.ts';

interface RetryParts {
  readonly rules: readonly RetryRule[];
  readonly prefix: string;
  readonly broker: Broker;
  readonly sender: QueueRetry;
  readonly store: LetterStore;
  readonly clock: Clock;
  readonly logger: Logger;
}

const PLAN_HEADER = 'x-roomcast-retry';
const VERSION = 1;
const planSchema = z.object({
  version: z.literal(VERSION),
  due_at: z.number(),
  restore_routing_key: z.boolean(),
});
type Plan = z.infer<typeof planSchema>;

/** A send that RabbitMQ does not confirm this often, though it is there, has a fault of its own. */
const MAX_UNCONFIRMED = 3;

/**
 * Retries other applications' dead letters by rule. Each waits in RabbitMQ as the record that would list it, and is
 * acked at every step only once the next place has it.
 */
export class WaitingRetries {
  readonly name: string;
  readonly delays: DelayQueues;
  readonly outcomes = { scheduled: 0, sent: 0, exhausted: 0, failed: 0 };
  readonly #publisher: Publisher;
  readonly #consumer: QueueConsumer;
  readonly #warn: Warn;

  constructor(private readonly parts: RetryParts) {
    const { broker, logger } = parts;
    this.name = broker.name('retries');
    this.delays = new DelayQueues(broker, this.name);
    this.#warn = throttledWarn(logger);
    const { topology } = this.delays;
    this.#publisher = broker.publisher({ topology });
    this.#consumer = new QueueConsumer(broker, {
      queue: this.name,
      topology,
      prefetch: 2 * BATCH_SIZE,
      handle: (message, signal) => this.#handle(message, signal),
    });
  }

  get problem(): string | undefined {
    return this.#consumer.problem ?? this.#publisher.problem;
  }

  /** Resolves to undefined once the dead letter waits for its retry, or to the one to list. */
  async take(arrived: Letter, signal: AbortSignal): Promise<Letter | undefined> {
    const { rules, prefix, clock } = this.parts;
    const { origin, attempts, properties, body } = arrived;
    const rule = ruleFor(rules, arrived);
    // Anyone who can write to an error queue can name an origin, and must not reach the log that way.
    if (!rule || isOwnQueue(origin, prefix) || lacksConsumer(origin, properties.headers ?? {}))
      return arrived;
    const letter = withHistory(arrived);
    if (attempts >= rule.attempts) {
      this.outcomes.exhausted++;
      return letter;
    }
    if (body.length > MAX_BODY_BYTES) return this.#giveUp(letter, 'it is too large to wait');
    const dueAt = clock.now() + waitAfter(attempts, rule);
    const record = encodeRecord({ type: 'failed', letter: toEnvelope(letter), body, kept_at: Date.now() });
    const plan: Plan = { version: VERSION, due_at: dueAt, restore_routing_key: rule.restoresKey };
    const refusal = await this.#wait(record, plan, signal);
    if (refusal) return this.#giveUp(letter, refusal);
    this.outcomes.scheduled++;
    return undefined;
  }

  async close(): Promise<void> {
    this.delays.close();
    await this.#consumer.close();
  }

  #giveUp(letter: Letter, problem: string): Letter {
    this.outcomes.failed++;
    return {
      ...letter,
      reason: `its rule could not retry it: ${problem}. It had failed with: ${letter.reason}`,
    };
  }

  /** Resolves once a queue has the record, or to why none ever will. */
  async #wait(record: Buffer, plan: Plan, signal: AbortSignal): Promise<string | undefined> {
    let refusal: string | undefined;
    await retryUntilDone(async () => {
      const queue = this.delays.enter(plan.due_at - this.parts.clock.now());
      try {
        await this.#publisher.publish('', queue, record, {
          headers: { [PLAN_HEADER]: JSON.stringify(plan) },
        });
      } catch (error) {
        if (error instanceof RejectedError) refusal = `${queue} is full`;
        else if (error instanceof MessageTooLargeError) refusal = error.message;
        else throw error;
      }
    }, signal);
    return refusal;
  }

  async #handle({ content, properties }: ConsumeMessage, signal: AbortSignal): Promise<boolean> {
    const { clock, store } = this.parts;
    let plan: Plan;
    let letter: Letter;
    try {
      plan = parseVersioned('its plan', String(properties.headers?.[PLAN_HEADER]), planSchema, VERSION);
      const record = decodeRecord(content);
      if (record.type !== 'failed') throw new Error('it holds no dead letter');
      letter = fromEnvelope(record.letter, record.body);
    } catch (error) {
      this.#warn({}, `rejected a message in ${this.name}: ${(error as Error).message}`);
      return false;
    }
    const waitMs = plan.due_at - clock.now();
    const problem = this.delays.holds(waitMs)
      ? await this.#wait(content, plan, signal)
      : await sleep(Math.max(0, waitMs)).then(() => this.#send(letter, plan, signal));
    if (problem === undefined) return true;
    const listed = this.#giveUp(letter, problem);
    await retryUntilDone(() => store.add([listed]), signal);
    return true;
  }

  /** Resolves once its queue has it, or to why that will not happen. */
  async #send(letter: Letter, plan: Plan, signal: AbortSignal): Promise<string | undefined> {
    const { sender, store } = this.parts;
    for (let tries = 1; ; tries++) {
      await waitUntil(() => sender.problem === undefined || signal.aborted, Infinity);
      signal.throwIfAborted();
      let omission: string | undefined;
      try {
        omission = await sender.send(letter, { restoreKey: plan.restore_routing_key });
      } catch (error) {
        if (!(error instanceof NotConfirmedError) || tries === MAX_UNCONFIRMED)
          return (error as Error).message;
        await sleep(RETRY_PAUSE_MS);
        continue;
      }
      this.outcomes.sent++;
      if (omission) await retryUntilDone(() => store.archiveUnlisted([letter], 'too-large'), signal);
      return undefined;
    }
  }
}
