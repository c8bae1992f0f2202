import { randomUUID } from 'node:crypto';
import {
  ConfirmingPublisher,
  Connector,
  MessageTooLargeError,
  NOT_FOUND,
  Session,
  UnroutableError,
  type BrokerConnection,
} from '@roomcast/amqp';
import { describeAddress, explainBrokerError, refusalOf, type BrokerAddress } from '@roomcast/amqp/address';
import { commandJson, FORMAT_HEADER, LOG_FORMAT } from '@roomcast/shared';
import type { Submission, Transport } from './transport.ts';
import { PublishError } from './types.ts';

interface AmqpOptions {
  readonly addresses: readonly BrokerAddress[];
  readonly prefix: string;
  readonly ca: string | undefined;
  readonly timeout: number;
}

interface OpenSession {
  readonly session: Session;
  readonly publisher: Promise<ConfirmingPublisher>;
}

const HEARTBEAT_MS = 10_000;

function messagesOf(submission: Submission): { id: string; body: Buffer }[] {
  if ('command' in submission) return [{ id: randomUUID(), body: Buffer.from(commandJson(submission)) }];
  return submission.triggers.map(({ id, text }) => ({ id, body: Buffer.from(text) }));
}

/** Sends to the triggers' exchange, and declares nothing. It connects when needed, trying the hosts in turn. */
export class AmqpTransport implements Transport {
  readonly #exchange: string;
  readonly #connector: Connector;
  #current: OpenSession | undefined;

  constructor(private readonly options: AmqpOptions) {
    const { addresses, prefix, ca } = options;
    this.#exchange = `${prefix}.triggers`;
    this.#connector = new Connector(addresses, {
      name: `${prefix}.publisher`,
      heartbeatMs: HEARTBEAT_MS,
      ca,
    });
  }

  async send(submission: Submission): Promise<void> {
    if (this.#current?.session.signal.aborted !== false) this.#current = this.#open();
    const { session, publisher } = this.#current;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        const error = new Error(`no confirm within ${this.options.timeout} ms`);
        // A new connection would be blocked as well, and RabbitMQ would keep the old one until the alarm ends.
        if (session.connection.blockedBy === undefined) session.fail(error);
        reject(error);
      }, this.options.timeout);
    });
    try {
      await Promise.race([this.#publish(publisher, submission), late]);
    } catch (error) {
      const isOwnFault = error instanceof MessageTooLargeError || !session.signal.aborted;
      throw this.#explain(isOwnFault ? error : session.signal.reason, session.connection);
    } finally {
      clearTimeout(timer);
    }
  }

  async close(): Promise<void> {
    await this.#current?.session.close();
  }

  #open(): OpenSession {
    const session = new Session(this.#connector.connection());
    const options = { timeoutMs: this.options.timeout, timeoutName: 'the option "timeout"' };
    const publisher = session
      .confirmChannel()
      .then((channel) => new ConfirmingPublisher(channel, session, options));
    publisher.catch(session.fail);
    return { session, publisher };
  }

  async #publish(opening: OpenSession['publisher'], submission: Submission): Promise<void> {
    const publisher = await opening;
    const properties = { contentType: 'application/json', headers: { [FORMAT_HEADER]: LOG_FORMAT } };
    await Promise.all(
      messagesOf(submission).map(({ id, body }) =>
        publisher.publish(this.#exchange, '', body, { ...properties, messageId: id }),
      ),
    );
  }

  #explain(cause: unknown, { address, blockedBy }: BrokerConnection): PublishError {
    const broker = `RabbitMQ at ${describeAddress(address)}`;
    if ((cause as { code?: unknown }).code === NOT_FOUND) {
      const message = `${broker} has no exchange ${this.#exchange}; start a node first, and check the prefix and vhost`;
      return new PublishError('refused', message, { cause });
    }
    if (cause instanceof MessageTooLargeError) return new PublishError('invalid', cause.message, { cause });
    if (cause instanceof UnroutableError) {
      const message = `${broker}: no queue is bound to ${this.#exchange}; is a node running?`;
      return new PublishError('unavailable', message, { cause });
    }
    if (blockedBy !== undefined) {
      const message = `${broker} takes no messages during its alarm (${blockedBy})`;
      return new PublishError('unavailable', message, { cause });
    }
    const code = refusalOf(cause) === undefined ? 'unavailable' : 'refused';
    return new PublishError(code, explainBrokerError(cause, address, { url: 'the URL', ca: '"ca"' }), {
      cause,
    });
  }
}
