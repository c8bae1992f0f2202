import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Session } from '@roomcast/amqp';
import type { Channel, ConsumeMessage } from 'amqplib';
import type { Broker } from '../../platform/broker/broker.ts';
import type { Link } from '../../platform/broker/link.ts';
import { queueWithExchange } from '../../platform/broker/topology.ts';
import { RETRY_PAUSE_MS, SHUTDOWN_WAIT_MS, waitAtMost } from '../../platform/waiting.ts';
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
  readonly message: ConsumeMessage;
  readonly letter: Letter;
  readonly bytes: number;
}

/** Drains the exchange `<prefix>.dead`. It acks a message only once `store` has it, and never requeues one. */
export class DeadQueue {
  readonly link: Link;
  readonly #nextId = idMaker();
  #draining: Promise<void> | undefined;
  #isClosing = false;

  constructor(
    broker: Broker,
    private readonly store: (letters: Letter[]) => Promise<unknown>,
  ) {
    const name = broker.name('dead');
    this.link = broker.consumer({
      // RabbitMQ 4 would otherwise drop a message after 20 lost connections.
      topology: queueWithExchange(name, { 'x-queue-type': 'quorum', 'x-delivery-limit': 1_000_000_000 }),
      setUp: (session) => this.#consume(session, name),
    });
  }

  /** Waits for the batch in hand: stored but not acked, it would be listed twice. */
  async close(): Promise<void> {
    this.#isClosing = true;
    await waitAtMost(SHUTDOWN_WAIT_MS, this.#draining);
    await this.link.close();
  }

  async #consume(session: Session, name: string): Promise<void> {
    const channel = await session.channel();
    await channel.prefetch(2 * BATCH_SIZE);
    const waiting: Arrival[] = [];
    await session.consume(channel, name, (message) => {
      const arrival = {
        message,
        letter: letterOfMessage(message, this.#nextId()),
        bytes: message.content.length,
      };
      if (waiting.push(arrival) === 1)
        this.#draining = this.#drain(waiting, channel, session.signal).catch(session.fail);
    });
  }

  async #drain(waiting: Arrival[], channel: Channel, signal: AbortSignal): Promise<void> {
    await nextTurn();
    while (waiting.length > 0 && !signal.aborted && !this.#isClosing) {
      const [batch = []] = batches(waiting);
      const isStored = await this.store(batch.map(({ letter }) => letter)).then(
        () => true,
        () => false,
      );
      if (isStored) channel.ack(waiting.splice(0, batch.length).at(-1)!.message, true);
      else await sleep(RETRY_PAUSE_MS, undefined, { signal });
    }
  }
}
