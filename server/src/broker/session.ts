import {
  connect,
  type Channel,
  type ChannelModel,
  type ConfirmChannel,
  type ConsumeMessage,
  type Options,
} from 'amqplib';
import type { BrokerAddress } from './address.ts';

export interface SessionOptions {
  /** Shown in RabbitMQ's list of connections. */
  readonly name: string;
  readonly heartbeatMs: number;
  readonly ca?: string | undefined;
}

const CONNECT_TIMEOUT_MS = 5000;
const CLOSE_TIMEOUT_MS = 1000;
const NOT_FOUND = 404;

/** One connection to RabbitMQ. Any fault of it, its channels or its consumers ends it whole. */
export class Session {
  /** Why RabbitMQ has stopped reading this connection, while it has. */
  blockedBy: string | undefined;
  readonly #ending = new AbortController();
  #connection: ChannelModel | undefined;

  /** Aborts when the session ends, with the cause as its reason. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  get brokerVersion(): string | undefined {
    return this.#connection?.connection.serverProperties.version;
  }

  async open(address: BrokerAddress, { name, heartbeatMs, ca }: SessionOptions): Promise<void> {
    // amqplib unescapes the vhost, and hands the socket options to Node, where the signal destroys the socket.
    const socketOptions = {
      noDelay: true,
      timeout: CONNECT_TIMEOUT_MS,
      signal: this.signal,
      clientProperties: { connection_name: name },
      ca,
    };
    const connection = await connect(
      { ...address, vhost: encodeURIComponent(address.vhost), heartbeat: Math.ceil(heartbeatMs / 1000) },
      socketOptions,
    );
    this.#connection = connection;
    connection.on('error', (error: Error) => this.fail(error));
    connection.on('close', (error?: Error) => this.fail(error ?? new Error('the connection was closed')));
    connection.on('blocked', (reason: string) => (this.blockedBy = reason));
    connection.on('unblocked', () => (this.blockedBy = undefined));
  }

  async channel(): Promise<Channel> {
    return this.#watch(await this.#opened().createChannel());
  }

  async confirmChannel(): Promise<ConfirmChannel> {
    return this.#watch(await this.#opened().createConfirmChannel());
  }

  /** Runs a check on a channel of its own, since a refusal closes the channel. Gives undefined for "not found". */
  async check<Reply>(ask: (channel: Channel) => Promise<Reply>): Promise<Reply | undefined> {
    const channel = await this.#opened().createChannel();
    // The same error rejects the call below.
    channel.on('error', () => {});
    try {
      const reply = await ask(channel);
      await channel.close();
      return reply;
    } catch (error) {
      if ((error as { code?: unknown }).code === NOT_FOUND) return undefined;
      throw error;
    }
  }

  /** Declares a durable queue unless it exists, so that changed arguments never stop a start. */
  async ensureQueue(name: string, args: Record<string, unknown>): Promise<void> {
    if (await this.check((channel) => channel.checkQueue(name))) return;
    await this.check((channel) => channel.assertQueue(name, { durable: true, arguments: args }));
  }

  /** Declares a durable exchange unless one of that name exists, however it was declared. */
  async ensureExchange(name: string, type: 'direct' | 'fanout' | 'topic'): Promise<void> {
    if (await this.check((channel) => channel.checkExchange(name))) return;
    await this.check((channel) => channel.assertExchange(name, type, { durable: true }));
  }

  /** Declares a queue that takes all that is sent to the exchange of the same name. */
  async ensureQueueWithExchange(name: string, args: Record<string, unknown>): Promise<void> {
    await this.ensureQueue(name, args);
    await this.ensureExchange(name, 'fanout');
    await this.check((channel) => channel.bindQueue(name, name, ''));
  }

  /** Consumes until the session ends. A consumer that RabbitMQ cancels ends the session. */
  async consume(
    channel: Channel,
    queue: string,
    onMessage: (message: ConsumeMessage) => void,
    options?: Options.Consume,
  ): Promise<string> {
    const { consumerTag } = await channel.consume(
      queue,
      (message) => {
        if (message === null) this.fail(new Error(`RabbitMQ cancelled the consumer of ${queue}`));
        else if (!this.signal.aborted) onMessage(message);
      },
      options,
    );
    return consumerTag;
  }

  /** Ends the session at once. Only the first cause is kept. */
  fail(cause: unknown): void {
    this.#ending.abort(cause);
  }

  /** Says goodbye if RabbitMQ is listening; under an alarm it is not. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.fail(new Error('closed')), CLOSE_TIMEOUT_MS);
    if (this.#connection && !this.signal.aborted) {
      this.#connection.close().catch((error: unknown) => this.fail(error));
      await this.ended();
    }
    clearTimeout(timer);
    this.fail(new Error('closed'));
  }

  /** Resolves to the cause once the session has ended. */
  ended(): Promise<unknown> {
    const { signal } = this;
    if (signal.aborted) return Promise.resolve(signal.reason);
    return new Promise((resolve) => signal.addEventListener('abort', () => resolve(signal.reason)));
  }

  #opened(): ChannelModel {
    this.signal.throwIfAborted();
    return this.#connection as ChannelModel;
  }

  #watch<Kind extends Channel>(channel: Kind): Kind {
    channel.on('error', (error: Error) => this.fail(error));
    return channel;
  }
}
