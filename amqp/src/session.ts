import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel, ChannelModel, ConfirmChannel, ConsumeMessage, Options } from 'amqplib';
import { CLOSE_TIMEOUT_MS, type BrokerConnection } from './connection.ts';

export const ACCESS_REFUSED = 403;
export const NOT_FOUND = 404;
export const PRECONDITION_FAILED = 406;
const INTERNAL_ERROR = 541;

let sessions = 0;

/** The code with which RabbitMQ refused something; undefined for any other failure. */
export function replyCodeOf(error: unknown): number | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'number' ? code : undefined;
}

/**
 * The channels that one job has on a connection. A fault of any of them, or of a consumer, ends the session and
 * leaves the connection's other sessions alone. The last session takes the connection with it.
 */
export class Session {
  /** Unique in this process. */
  readonly id = ++sessions;
  readonly #ending = new AbortController();
  readonly #channels = new Set<Channel>();

  constructor(readonly connection: BrokerConnection) {
    connection.users.add(this);
  }

  /** Aborts when the session ends, with the cause as its reason. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  async channel(): Promise<Channel> {
    return (await this.#open((model) => model.createChannel())).on('error', this.fail);
  }

  async confirmChannel(): Promise<ConfirmChannel> {
    return (await this.#open((model) => model.createConfirmChannel())).on('error', this.fail);
  }

  /** Runs a check on a channel of its own, since a refusal closes the channel. Gives undefined for "not found". */
  async check<Reply>(ask: (channel: Channel) => Promise<Reply>): Promise<Reply | undefined> {
    const channel = await this.#open((model) => model.createChannel());
    try {
      const reply = await ask(channel);
      await channel.close();
      return reply;
    } catch (error) {
      if (replyCodeOf(error) === NOT_FOUND) return undefined;
      throw error;
    }
  }

  /**
   * Consumes until the session ends, or the channel has closed: messages still come while it is closing. A consumer
   * that throws, or that RabbitMQ cancels, ends the session.
   */
  async consume(
    channel: Channel,
    queue: string,
    onMessage: (message: ConsumeMessage) => void,
    options?: Options.Consume,
  ): Promise<string> {
    const receive = (message: ConsumeMessage | null): void => {
      if (message === null) return this.fail(new Error(`RabbitMQ cancelled the consumer of ${queue}`));
      try {
        if (!this.signal.aborted) onMessage(message);
      } catch (error) {
        this.fail(error);
      }
    };
    const { consumerTag } = await channel.consume(queue, receive, options);
    const { consumers } = this.connection.reader!;
    if (this.#channels.has(channel)) consumers.set(consumerTag, receive);
    channel.on('close', () => consumers.delete(consumerTag));
    return consumerTag;
  }

  /** Ends the session at once. Only the first cause is kept. */
  readonly fail = (cause: unknown): void => {
    const { connection } = this;
    if (!connection.users.delete(this)) return;
    this.#ending.abort(cause);
    if (connection.users.size === 0) connection.fail(cause);
    else void this.#closeChannels();
  };

  /** Gives the last acks a moment to reach RabbitMQ: closing the connection alone could overtake them. */
  async close(): Promise<void> {
    const { connection } = this;
    if (this.signal.aborted) return;
    this.#ending.abort(new Error('closed'));
    const patience = connection.blockedBy === undefined ? CLOSE_TIMEOUT_MS : 0;
    await Promise.race([this.#closeChannels(), sleep(patience, undefined, { ref: false })]);
    connection.users.delete(this);
    if (connection.users.size === 0) await connection.close();
  }

  async #open<Kind extends Channel>(create: (model: ChannelModel) => Promise<Kind>): Promise<Kind> {
    const model = await this.connection.opened;
    this.signal.throwIfAborted();
    const channel = await create(model);
    // The same error rejects the call that caused it.
    channel.on('error', () => {}).on('close', () => this.#channels.delete(channel));
    this.#channels.add(channel);
    if (this.signal.aborted) void this.#closeChannels();
    this.signal.throwIfAborted();
    return channel;
  }

  async #closeChannels(): Promise<void> {
    if (this.connection.hasEnded) return;
    // A channel that has just failed is still closing itself.
    await Promise.resolve();
    await Promise.allSettled([...this.#channels].map(async (channel) => channel.close()));
  }
}

/**
 * Whether RabbitMQ ended the session with an internal error. That is all it says when a consumer reaches a message
 * that it has stored and can't convert, and it takes the whole connection.
 */
export function endedInInternalError({ signal }: Session): boolean {
  return replyCodeOf(signal.reason) === INTERNAL_ERROR;
}
