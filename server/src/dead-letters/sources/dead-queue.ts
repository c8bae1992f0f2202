import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Broker } from '../../platform/broker/broker.ts';
import { QueueConsumer } from '../../platform/broker/queue-consumer.ts';
import { LOSSLESS_QUORUM_QUEUE, queueWithExchange } from '../../platform/broker/topology.ts';
import { retryUntilDone } from '../../platform/waiting.ts';
import type { Letter } from '../letter.ts';
import { BATCH_SIZE, batches } from '../store/batches.ts';
import { letterOfMessage } from './queue-messages.ts';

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

/** Drains the exchange `<prefix>.dead`, a batch at a time. It acks a message only once `store` has it. */
export class DeadQueue {
  readonly #consumer: QueueConsumer;
  readonly #nextId = idMaker();
  readonly #waiting: Arrival[] = [];
  #isDraining = false;

  constructor(
    broker: Broker,
    private readonly store: (letters: Letter[]) => Promise<unknown>,
  ) {
    const queue = broker.name('dead');
    this.#consumer = new QueueConsumer(broker, {
      queue,
      topology: queueWithExchange(queue, LOSSLESS_QUORUM_QUEUE),
      prefetch: 2 * BATCH_SIZE,
      handle: async (message, signal) => {
        const letter = letterOfMessage(message, this.#nextId());
        await new Promise<void>((done) => this.#add({ letter, bytes: letter.body.length, signal, done }));
        signal.throwIfAborted();
        return true;
      },
    });
  }

  get problem(): string | undefined {
    return this.#consumer.problem;
  }

  close(): Promise<void> {
    return this.#consumer.close();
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
      await retryUntilDone(async () => wanted().length > 0 && this.store(wanted()), signal).catch(() => {});
      for (const { done } of this.#waiting.splice(0, batch.length)) done();
    }
    this.#isDraining = false;
  }
}
