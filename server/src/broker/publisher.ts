import type { Message, Options } from 'amqplib';
import type { Link, SetUp } from './link.ts';
import { OrderedConfirms } from './ordered-confirms.ts';
import { watchForDeletion } from './stream.ts';

/** RabbitMQ has not confirmed a message. It may still have taken it. */
export class NotConfirmedError extends Error {}

/** No queue took the message. */
export class UnroutableError extends NotConfirmedError {}

interface Unconfirmed {
  readonly exchange: string;
  readonly routingKey: string;
  readonly content: Buffer;
  isReturned: boolean;
}

const MAX_UNCONFIRMED_BYTES = 64 * 2 ** 20;
const BYTES_PER_MESSAGE = 512;

/** Publishes with confirms on a connection of its own, which an alarm can block without stopping consumers. */
export class Publisher {
  readonly link: Link;
  #confirms!: OrderedConfirms;
  /** Holds messages past their deadline too, since they still fill the socket's buffer. */
  readonly #unconfirmed = new Set<Unconfirmed>();
  #unconfirmedBytes = 0;

  constructor(
    openLink: (setUp: SetUp) => Link,
    private readonly confirmTimeout: number,
    setUp?: SetUp,
    stream?: string,
  ) {
    this.link = openLink(async (session) => {
      await setUp?.(session);
      const channel = await session.confirmChannel();
      this.#confirms = new OrderedConfirms(channel, session, confirmTimeout);
      channel.on('return', (message: Message) => this.#markReturned(message));
      if (stream !== undefined) await watchForDeletion(session, channel, stream);
    });
  }

  /** Why a publish would fail at once, if it would. */
  get problem(): string | undefined {
    const { session } = this.link;
    if (!session) return this.link.problem ?? 'reconnecting to RabbitMQ';
    if (session.blockedBy) return `RabbitMQ takes no messages during its alarm (${session.blockedBy})`;
    if (this.#unconfirmedBytes > MAX_UNCONFIRMED_BYTES)
      return 'too many messages wait for RabbitMQ to confirm them';
    return undefined;
  }

  /** Resolves once a queue has the message. Rejects with a NotConfirmedError, within the confirm timeout. */
  publish(exchange: string, routingKey: string, content: Buffer, options?: Options.Publish): Promise<void> {
    const { problem } = this;
    if (problem !== undefined) return Promise.reject(new NotConfirmedError(problem));
    return new Promise((resolve, reject) => {
      const message: Unconfirmed = { exchange, routingKey, content, isReturned: false };
      const timer = setTimeout(() => {
        reject(
          new NotConfirmedError(
            this.problem ?? 'RabbitMQ did not confirm in time (ROOMCAST_CONFIRM_TIMEOUT)',
          ),
        );
      }, this.confirmTimeout);
      const settle = this.#confirms.track((error) => {
        clearTimeout(timer);
        if (this.#unconfirmed.delete(message)) this.#unconfirmedBytes -= content.length + BYTES_PER_MESSAGE;
        if (error) reject(new NotConfirmedError(`RabbitMQ did not confirm: ${error.message}`));
        else if (message.isReturned)
          reject(new UnroutableError(`no queue took the message for "${exchange || routingKey}"`));
        else resolve();
      });
      this.#unconfirmed.add(message);
      this.#unconfirmedBytes += content.length + BYTES_PER_MESSAGE;
      try {
        this.#confirms.channel.publish(
          exchange,
          routingKey,
          content,
          { persistent: true, mandatory: true, ...options },
          settle,
        );
      } catch (error) {
        settle(error as Error);
      }
    });
  }

  /** A return names no sequence number, but comes in order and before its confirm. */
  #markReturned({ fields, content }: Message): void {
    for (const message of this.#unconfirmed) {
      if (message.isReturned || message.exchange !== fields.exchange) continue;
      if (message.routingKey === fields.routingKey && message.content.equals(content)) {
        message.isReturned = true;
        return;
      }
    }
  }
}
