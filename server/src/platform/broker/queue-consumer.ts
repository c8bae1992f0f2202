import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { endedInInternalError, type Session } from '@roomcast/amqp';
import { backoffMs } from '@roomcast/shared';
import type { Channel, ConsumeMessage } from 'amqplib';
import { SHUTDOWN_WAIT_MS, waitUntil } from '../waiting.ts';
import type { Broker } from './broker.ts';
import type { Link } from './link.ts';
import type { Topology } from './topology.ts';

interface QueueConsumerOptions {
  readonly queue: string;
  readonly topology: Topology;
  readonly prefetch: number;
  /** For another's queue: why it can't be consumed yet. A refusal would end the session, and count against the host. */
  readonly findObstacle?: (session: Session) => Promise<string | undefined>;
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
/** Each look at a queue that is missing is an error in RabbitMQ's log. */
const OBSTACLE_BACKOFF = { firstMs: 250, longestMs: 10_000 };

/** Acks a turn's messages in one frame where it can. A quorum queue defers a flood of acks, and loses them at a close. */
class Acks {
  /** In the order of delivery. */
  readonly #open = new Set<ConsumeMessage>();
  readonly #due = new Set<ConsumeMessage>();
  #sent: Promise<void> | undefined;

  constructor(private readonly channel: Channel) {}

  expect(message: ConsumeMessage): void {
    this.#open.add(message);
  }

  ack(message: ConsumeMessage): Promise<void> {
    this.#due.add(message);
    return (this.#sent ??= nextTurn().then(() => this.#send()));
  }

  reject(message: ConsumeMessage): void {
    this.#open.delete(message);
    this.channel.reject(message, false);
  }

  #send(): void {
    this.#sent = undefined;
    let lastInOrder: ConsumeMessage | undefined;
    for (const message of this.#open) {
      if (!this.#due.delete(message)) break;
      this.#open.delete((lastInOrder = message));
    }
    if (lastInOrder) this.channel.ack(lastInOrder, true);
    for (const message of this.#due) {
      this.#open.delete(message);
      this.channel.ack(message);
    }
    this.#due.clear();
  }
}

/** Consumes a queue whose messages may be huge, or such that RabbitMQ can't hand them out. */
export class QueueConsumer {
  /** What `findObstacle` last gave. */
  obstacle: string | undefined;
  readonly #link: Link;
  /** While above 0, messages are taken one at a time. */
  #smallToGo = 0;
  #failedTries = 0;
  #unfinished = 0;
  #unfinishedBytes = 0;
  #isClosing = false;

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

  /**
   * Waits a moment for the messages in hand. RabbitMQ gives the rest to another node. The consumer is not cancelled:
   * a quorum queue would take back each message that is on its way, defer the last acks behind that, and lose them.
   */
  async close(): Promise<void> {
    this.#isClosing = true;
    await waitUntil(() => this.#unfinished === 0 || !this.#link.session, SHUTDOWN_WAIT_MS);
    await this.#link.close();
  }

  get #isBlocked(): boolean {
    return this.#failedTries >= 2;
  }

  async #setUp(session: Session): Promise<void> {
    this.obstacle = await this.options.findObstacle?.(session);
    if (this.obstacle !== undefined) return void this.#outwaitObstacle(session).catch(session.fail);
    if (!this.#isBlocked) return this.#consume(session);
    const timer = setTimeout(() => {
      this.broker
        .awaitStart(session)
        .then(() => this.#consume(session))
        .catch(session.fail);
    }, BLOCKED_PAUSE_MS).unref();
    session.signal.addEventListener('abort', () => clearTimeout(timer));
  }

  async #outwaitObstacle(session: Session): Promise<void> {
    for (let looks = 1; this.obstacle !== undefined; looks++) {
      await sleep(backoffMs(looks, OBSTACLE_BACKOFF), undefined, { signal: session.signal });
      this.obstacle = await this.options.findObstacle?.(session);
    }
    await this.#consume(session);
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
    const acks = new Acks(channel);
    await channel.prefetch(isCareful ? 1 : prefetch);
    await session.consume(channel, queue, (message) => {
      [isServed, this.#failedTries] = [true, 0];
      if (isSwitching || this.#isClosing) return;
      this.#handle(message, acks, session).catch(session.fail);
      if (isCareful)
        this.#smallToGo = message.content.length > SMALL_BYTES ? SMALL_TO_TRUST : this.#smallToGo - 1;
      else if (this.#unfinishedBytes > MAX_UNFINISHED_BYTES) this.#smallToGo = SMALL_TO_TRUST;
      if (isCareful !== this.#smallToGo > 0) changePace().catch(session.fail);
    });
  }

  async #handle(message: ConsumeMessage, acks: Acks, { signal }: Session): Promise<void> {
    const { length } = message.content;
    acks.expect(message);
    this.#unfinished++;
    this.#unfinishedBytes += length;
    try {
      if (await this.options.handle(message, signal)) await acks.ack(message);
      else acks.reject(message);
    } finally {
      this.#unfinished--;
      this.#unfinishedBytes -= length;
    }
  }
}
