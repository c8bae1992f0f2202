import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Channel, ConsumeMessage } from 'amqplib';
import type { Broker } from '../../broker/broker.ts';
import type { Link } from '../../broker/link.ts';
import type { Session } from '../../broker/session.ts';
import type { Letter } from '../letter.ts';
import { BATCH_SIZE, batches } from '../store/claims.ts';
import { toLetter } from './queue-messages.ts';

const RETRY_MS = 500;
const CLOSE_WAIT_MS = 2000;
const REDECLARE_MS = 30_000;

/** Ids that sort in order of arrival, since RabbitMQ times a death only to the second. */
function idMaker(): () => string {
  const suffix = randomBytes(4).toString('hex');
  let last = 0;
  return () => `queue-${(last = Math.max(last + 1, Date.now() * 1000)).toString(36)}-${suffix}`;
}

async function declare(session: Session, name: string): Promise<void> {
  // RabbitMQ 4 would otherwise drop a message after 20 lost connections.
  await session.ensureQueueWithExchange(name, {
    'x-queue-type': 'quorum',
    'x-delivery-limit': 1_000_000_000,
  });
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
  #channel: Channel | undefined;
  #draining: Promise<void> | undefined;
  #isClosing = false;

  constructor(
    broker: Broker,
    private readonly store: (letters: Letter[]) => Promise<unknown>,
  ) {
    this.link = broker.link('dead-queue', (session) => this.#consume(session, broker.name('dead')));
  }

  /** Waits for the batch in hand: stored but not acked, it would be listed twice. */
  async close(): Promise<void> {
    this.#isClosing = true;
    await Promise.race([this.#draining, sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
    // Closing the connection alone could overtake the last ack.
    await Promise.race([
      this.#channel?.close().catch(() => undefined),
      sleep(CLOSE_WAIT_MS / 2, undefined, { ref: false }),
    ]);
    await this.link.close();
  }

  async #consume(session: Session, name: string): Promise<void> {
    const fail = (error: unknown): void => session.fail(error);
    await declare(session, name);
    // Whoever deletes and redeclares the exchange takes the binding with it, and RabbitMQ tells nobody.
    const timer = setInterval(() => void declare(session, name).catch(fail), REDECLARE_MS);
    void session.ended().then(() => clearInterval(timer));
    const channel = (this.#channel = await session.channel());
    await channel.prefetch(2 * BATCH_SIZE);
    const waiting: Arrival[] = [];
    await session.consume(channel, name, (message) => {
      const arrival = { message, letter: toLetter(message, this.#nextId()), bytes: message.content.length };
      if (waiting.push(arrival) === 1)
        this.#draining = this.#drain(waiting, channel, session.signal).catch(fail);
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
      else await sleep(RETRY_MS, undefined, { signal });
    }
  }
}
