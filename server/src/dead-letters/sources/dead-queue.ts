import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ConsumeMessage } from 'amqplib';
import type { Broker } from '../../platform/broker/broker.ts';
import { QueueConsumer } from '../../platform/broker/queue-consumer.ts';
import { LOSSLESS_QUORUM_QUEUE, queueWithExchange } from '../../platform/broker/topology.ts';
import { retryUntilDone } from '../../platform/waiting.ts';
import type { Letter } from '../letter.ts';
import { BATCH_SIZE, batches } from '../store/batches.ts';
import { errorQueueObstacle, NOT_THERE_YET } from './error-queues.ts';
import { letterOfMessage, type ErrorQueue } from './queue-messages.ts';

/** Ids that sort in order of arrival, since RabbitMQ times a death only to the second. */
function idMaker(): () => string {
  const suffix = randomBytes(4).toString('hex');
  let last = 0;
  return () => `queue-${(last = Math.max(last + 1, Date.now() * 1000)).toString(36)}-${suffix}`;
}

interface Arrival {
  readonly letter: Letter;
  readonly bytes: number;
  /** Aborts when RabbitMQ has taken the message back. */
  readonly signal: AbortSignal;
  readonly done: () => void;
}

interface DeadQueueOptions {
  readonly errorQueues: readonly ErrorQueue[];
  /** Resolves to the dead letter to list, or to undefined if it is kept elsewhere. */
  readonly divert: (letter: Letter, signal: AbortSignal) => Promise<Letter | undefined> | Letter;
  readonly store: (letters: Letter[]) => Promise<unknown>;
}

/**
 * Drains the exchange `<prefix>.dead` and the error queues, a batch at a time. It acks a message only once `divert`
 * or `store` has it.
 */
export class DeadQueue {
  /** By their names. */
  readonly errorQueues = new Map<string, QueueConsumer>();
  /** How many messages this node has taken from each error queue. */
  readonly moved = new Map<string, number>();
  readonly #consumer: QueueConsumer;
  readonly #nextId = idMaker();
  readonly #waiting: Arrival[] = [];
  #isDraining = false;

  constructor(
    broker: Broker,
    private readonly options: DeadQueueOptions,
  ) {
    const queue = broker.name('dead');
    this.#consumer = new QueueConsumer(broker, {
      queue,
      topology: queueWithExchange(queue, LOSSLESS_QUORUM_QUEUE),
      prefetch: 2 * BATCH_SIZE,
      handle: (message, signal) => this.#take(message, signal),
    });
    for (const from of options.errorQueues) {
      const consumer = new QueueConsumer(broker, {
        queue: from.name,
        // It is its application's to declare, with the arguments that it wants.
        topology: {},
        findObstacle: (session) => errorQueueObstacle(session, from.name),
        prefetch: BATCH_SIZE,
        handle: (message, signal) => this.#take(message, signal, from),
      });
      this.errorQueues.set(from.name, consumer);
      this.moved.set(from.name, 0);
    }
  }

  get problem(): string | undefined {
    for (const [name, { obstacle, problem }] of this.errorQueues) {
      if (problem !== undefined) return problem;
      if (obstacle && obstacle !== NOT_THERE_YET) return `the error queue ${name} ${obstacle}`;
    }
    return this.#consumer.problem;
  }

  async close(): Promise<void> {
    await Promise.all([this.#consumer, ...this.errorQueues.values()].map((consumer) => consumer.close()));
  }

  async #take(message: ConsumeMessage, signal: AbortSignal, from?: ErrorQueue): Promise<true> {
    const letter = await this.options.divert(letterOfMessage(message, this.#nextId(), from), signal);
    if (letter)
      await new Promise<void>((done) => this.#add({ letter, bytes: letter.body.length, signal, done }));
    signal.throwIfAborted();
    if (from) this.moved.set(from.name, this.moved.get(from.name)! + 1);
    return true;
  }

  #add(arrival: Arrival): void {
    this.#waiting.push(arrival);
    if (!this.#isDraining) void this.#drain();
  }

  async #drain(): Promise<void> {
    this.#isDraining = true;
    await nextTurn();
    while (this.#waiting.length > 0) {
      const [batch = []] = batches(this.#waiting);
      const wanted = (): Letter[] => batch.flatMap(({ letter, signal }) => (signal.aborted ? [] : letter));
      const { signal } = batch.at(-1)!;
      await retryUntilDone(async () => wanted().length > 0 && this.options.store(wanted()), signal).catch(
        () => {},
      );
      for (const { done } of this.#waiting.splice(0, batch.length)) done();
    }
    this.#isDraining = false;
  }
}
