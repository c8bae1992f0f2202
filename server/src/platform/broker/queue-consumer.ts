import { endedInInternalError, type Session } from '@roomcast/amqp';
import type { Channel, ConsumeMessage } from 'amqplib';
import { SHUTDOWN_WAIT_MS, waitUntil } from '../waiting.ts';
import type { Broker } from './broker.ts';
import type { Link } from './link.ts';
import type { Topology } from './topology.ts';

interface QueueConsumerOptions {
  readonly queue: string;
  readonly topology: Topology;
  readonly prefetch: number;
  /** Resolves to true to ack the message, or to false to reject it. A rejection gives it back to RabbitMQ. */
  readonly handle: (message: ConsumeMessage, signal: AbortSignal) => Promise<boolean>;
}

/** AMQP bounds the read-ahead only by count. Past this, messages are taken one at a time. */
const MAX_UNFINISHED_BYTES = 32 * 2 ** 20;
/** The full prefetch returns after this many small messages in a row. */
const SMALL_TO_TRUST = 100;
const SMALL_BYTES = 64 * 1024;
/** Each try at an unreadable message costs the node's other readers their connection. */
const BLOCKED_PAUSE_MS = 60_000;

/** Consumes a queue whose messages may be huge, or such that RabbitMQ can't hand them out. */
export class QueueConsumer {
  readonly #link: Link;
  /** While above 0, messages are taken one at a time. */
  #smallToGo = 0;
  #failedTries = 0;
  #unfinished = 0;
  #unfinishedBytes = 0;
  #isClosing = false;
  #cancel: (() => Promise<unknown>) | undefined;

  constructor(
    private readonly broker: Broker,
    private readonly options: QueueConsumerOptions,
  ) {
    this.#link = broker.consumer({ topology: options.topology, setUp: (session) => this.#setUp(session) });
  }

  get problem(): string | undefined {
    if (!this.#isBlocked) return this.#link.problem;
    return (
      `${this.options.queue} holds a message that RabbitMQ can't hand out over AMQP 0-9-1, which may hold up others. ` +
      'Take it off with an AMQP 1.0 client, or purge the queue with rabbitmqctl purge_queue once it holds nothing else'
    );
  }

  /** Waits a moment for the messages in hand. RabbitMQ gives what is still unfinished to another node. */
  async close(): Promise<void> {
    this.#isClosing = true;
    this.#cancel?.().catch(() => {});
    await waitUntil(() => this.#unfinished === 0 || !this.#link.session, SHUTDOWN_WAIT_MS);
    await this.#link.close();
  }

  get #isBlocked(): boolean {
    return this.#failedTries >= 2;
  }

  async #setUp(session: Session): Promise<void> {
    if (!this.#isBlocked) return this.#consume(session);
    const timer = setTimeout(() => {
      this.broker
        .awaitStart(session)
        .then(() => this.#consume(session))
        .catch(session.fail);
    }, BLOCKED_PAUSE_MS).unref();
    session.signal.addEventListener('abort', () => clearTimeout(timer));
  }

  async #consume(session: Session): Promise<void> {
    const { queue, prefetch } = this.options;
    const isCareful = this.#smallToGo > 0;
    const channel = await session.channel();
    const { messageCount } = await channel.checkQueue(queue);
    let isServed = messageCount === 0;
    if (isServed) this.#failedTries = 0;
    session.signal.addEventListener('abort', () => {
      if (!endedInInternalError(session)) return;
      this.#smallToGo = SMALL_TO_TRUST;
      if (isCareful && !isServed && this.broker.isLikelyCause(session)) this.#failedTries++;
    });
    // A prefetch belongs to its consumer, so a change of pace needs a new one. Closing gives back what was not taken,
    // and waits for what was: stored but not acked, that would count twice.
    let isSwitching = false;
    const changePace = async (): Promise<void> => {
      isSwitching = true;
      await waitUntil(() => this.#unfinished === 0 || session.signal.aborted, Infinity);
      await channel.close();
      if (!this.#isClosing) await this.#consume(session);
    };
    await channel.prefetch(isCareful ? 1 : prefetch);
    const tag = await session.consume(channel, queue, (message) => {
      [isServed, this.#failedTries] = [true, 0];
      if (isSwitching) return;
      this.#handle(message, channel, session).catch(session.fail);
      if (isCareful)
        this.#smallToGo = message.content.length > SMALL_BYTES ? SMALL_TO_TRUST : this.#smallToGo - 1;
      else if (this.#unfinishedBytes > MAX_UNFINISHED_BYTES) this.#smallToGo = SMALL_TO_TRUST;
      if (isCareful !== this.#smallToGo > 0) changePace().catch(session.fail);
    });
    this.#cancel = async () => channel.cancel(tag);
  }

  async #handle(message: ConsumeMessage, channel: Channel, { signal }: Session): Promise<void> {
    const { length } = message.content;
    this.#unfinished++;
    this.#unfinishedBytes += length;
    try {
      if (await this.options.handle(message, signal)) channel.ack(message);
      else channel.reject(message, false);
    } finally {
      this.#unfinished--;
      this.#unfinishedBytes -= length;
    }
  }
}
