import type { ConfirmChannel, Message, Options } from 'amqplib';
import { OrderedConfirms } from './ordered-confirms.ts';
import type { Session } from './session.ts';

/** RabbitMQ has not confirmed a message. It may still have taken it. */
export class NotConfirmedError extends Error {}

/** No queue took the message. */
export class UnroutableError extends NotConfirmedError {}

/** A queue has refused the message, as a full one does. */
export class RejectedError extends NotConfirmedError {}

/** RabbitMQ refuses a message of this size, and closes the channel with all that was in flight. */
export class MessageTooLargeError extends Error {
  constructor(readonly maxBytes: number) {
    super(
      `the message is larger than RabbitMQ's limit of ${maxBytes} bytes (max_message_size in rabbitmq.conf)`,
    );
  }
}

interface Unconfirmed {
  readonly sentAt: number;
  readonly exchange: string;
  readonly routingKey: string;
  readonly content: Buffer;
  isReturned: boolean;
}

const MAX_UNCONFIRMED_BYTES = 64 * 2 ** 20;
const BYTES_PER_MESSAGE = 512;

/** Publishes on one channel, and tells for each message whether a queue has it. It ends with its session. */
export class ConfirmingPublisher {
  readonly #confirms: OrderedConfirms;
  /** Holds messages past their deadline too, since they still fill the socket's buffer. */
  readonly #unconfirmed = new Set<Unconfirmed>();
  #unconfirmedBytes = 0;

  /** `timeoutName` is the setting that an error tells the user to look at. */
  constructor(
    private readonly channel: ConfirmChannel,
    private readonly session: Session,
    private readonly options: { readonly timeoutMs: number; readonly timeoutName: string },
  ) {
    this.#confirms = new OrderedConfirms(channel, session, options.timeoutMs);
    channel.on('return', (message: Message) => this.#markReturned(message));
  }

  /** How long the oldest unconfirmed message has waited. */
  get overdueMs(): number {
    for (const { sentAt } of this.#unconfirmed) return performance.now() - sentAt;
    return 0;
  }

  /** Why a publish would fail at once, if it would. */
  get problem(): string | undefined {
    const { blockedBy } = this.session.connection;
    if (blockedBy) return `RabbitMQ takes no messages during its alarm (${blockedBy})`;
    const isFull = this.#unconfirmedBytes > MAX_UNCONFIRMED_BYTES;
    return isFull ? 'too many messages wait for RabbitMQ to confirm them' : undefined;
  }

  /** Resolves once a queue has the message. Rejects with a NotConfirmedError, within the confirm timeout. */
  publish(exchange: string, routingKey: string, content: Buffer, options?: Options.Publish): Promise<void> {
    const { problem } = this;
    if (problem !== undefined) return Promise.reject(new NotConfirmedError(problem));
    const { timeoutMs, timeoutName } = this.options;
    return new Promise((resolve, reject) => {
      const message: Unconfirmed = {
        sentAt: performance.now(),
        exchange,
        routingKey,
        content,
        isReturned: false,
      };
      const timer = setTimeout(() => {
        reject(new NotConfirmedError(this.problem ?? `RabbitMQ did not confirm in time (${timeoutName})`));
      }, timeoutMs);
      const settle = this.#confirms.track((error) => {
        clearTimeout(timer);
        if (this.#unconfirmed.delete(message)) this.#unconfirmedBytes -= content.length + BYTES_PER_MESSAGE;
        if (error) reject(this.#explain(error, content));
        else if (message.isReturned)
          reject(new UnroutableError(`no queue took the message for "${exchange || routingKey}"`));
        else resolve();
      });
      this.#unconfirmed.add(message);
      this.#unconfirmedBytes += content.length + BYTES_PER_MESSAGE;
      try {
        this.channel.publish(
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

  #explain(error: Error, content: Buffer): Error {
    const limit = Number(
      /larger than (?:configured )?max size (\d+)/.exec(String(this.session.signal.reason))?.[1],
    );
    if (content.length > limit) return new MessageTooLargeError(limit);
    const Failure = error.message === 'message nacked' ? RejectedError : NotConfirmedError;
    return new Failure(`RabbitMQ did not confirm: ${error.message}`);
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
