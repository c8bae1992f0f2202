import {
  ConfirmingPublisher,
  MessageTooLargeError,
  NotConfirmedError,
  UnroutableError,
  type Session,
} from '@roomcast/amqp';
import type { Channel, Options } from 'amqplib';
import { waitUntil } from '../waiting.ts';
import type { Link } from './link.ts';

interface PublisherOptions {
  readonly timeoutMs: number;
  /** Runs on each new channel, before it publishes. */
  readonly setUp: ((session: Session, channel: Channel) => Promise<void>) | undefined;
  readonly onUnroutable: () => void;
}

/** A host that has confirmed nothing for this long, or for two timeouts, may be cut off from the rest of its cluster. */
const LEAST_FAILOVER_MS = 10_000;
/** An operator may raise the broker's limit, so it is tried again after this long. */
const SIZE_LIMIT_LASTS_MS = 10 * 60_000;

/** Publishes with confirms, across reconnects. */
export class Publisher {
  readonly #link: Link;
  #confirming!: ConfirmingPublisher;
  #tooLarge: { error: MessageTooLargeError; until: number } | undefined;

  constructor(
    openLink: (setUp: (session: Session) => Promise<void>) => Link,
    private readonly options: PublisherOptions,
  ) {
    this.#link = openLink(async (session) => {
      const channel = await session.confirmChannel();
      const timeout = { timeoutMs: options.timeoutMs, timeoutName: 'ROOMCAST_CONFIRM_TIMEOUT' };
      this.#confirming = new ConfirmingPublisher(channel, session, timeout);
      await options.setUp?.(session, channel);
    });
  }

  /** Why a publish would fail at once, if it would. */
  get problem(): string | undefined {
    return this.#link.problem ?? this.#confirming.problem;
  }

  get frameBytes(): number | undefined {
    return this.#link.session?.connection.frameBytes;
  }

  /** Set if RabbitMQ has shown lately that it takes no message of this size. */
  refusalOf({ length }: Buffer): MessageTooLargeError | undefined {
    const known = this.#tooLarge;
    return known && length > known.error.maxBytes && performance.now() < known.until
      ? known.error
      : undefined;
  }

  /** Resolves once a queue has the message. Rejects with a NotConfirmedError or a MessageTooLargeError. */
  publish(exchange: string, routingKey: string, content: Buffer, options?: Options.Publish): Promise<void> {
    const { problem } = this.#link;
    const tooLarge = this.refusalOf(content);
    if (tooLarge) return Promise.reject(tooLarge);
    if (problem !== undefined) return Promise.reject(new NotConfirmedError(problem));
    return this.#confirming.publish(exchange, routingKey, content, options).catch(this.#learnFrom);
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  readonly #learnFrom = async (error: unknown): Promise<never> => {
    const { timeoutMs, onUnroutable } = this.options;
    const connection = this.#link.session?.connection;
    if (error instanceof UnroutableError) {
      onUnroutable();
    } else if (error instanceof MessageTooLargeError) {
      this.#tooLarge = { error, until: performance.now() + SIZE_LIMIT_LASTS_MS };
      // The sender's next message then finds a channel.
      await waitUntil(() => this.#link.problem === undefined, timeoutMs);
    } else if (
      connection?.blockedBy === undefined &&
      this.#confirming.overdueMs > Math.max(LEAST_FAILOVER_MS, 2 * timeoutMs)
    ) {
      connection?.fail(new Error('it has stopped confirming'));
    }
    throw error;
  };
}
