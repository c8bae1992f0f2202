import { randomUUID } from 'node:crypto';
import type { Message } from 'amqplib';
import { describeAddress, type BrokerAddress } from '../broker/address.ts';
import { explainBrokerError, refusalOf } from '../broker/explain.ts';
import { OrderedConfirms } from '../broker/ordered-confirms.ts';
import { Session } from '../broker/session.ts';
import { FORMAT_HEADER, LOG_FORMAT } from '../log/log.ts';
import { commandEntry } from '../triggers/command.ts';
import { PublishError } from './errors.ts';
import type { Parcel, Transport } from './transport.ts';

interface AmqpOptions {
  readonly addresses: readonly BrokerAddress[];
  readonly prefix: string;
  readonly ca: string | undefined;
  readonly timeout: number;
}

interface Line {
  readonly address: BrokerAddress;
  readonly session: Session;
  readonly confirms: Promise<OrderedConfirms>;
}

const HEARTBEAT_MS = 10_000;
const NOT_FOUND = 404;

function messagesOf(parcel: Parcel): { id: string; body: Buffer }[] {
  if ('command' in parcel) return [{ id: randomUUID(), body: commandEntry(parcel).body }];
  return parcel.triggers.map(({ id, text }) => ({ id, body: Buffer.from(text) }));
}

/** Sends to the triggers' exchange, and declares nothing. It connects when needed, trying the hosts in turn. */
export class AmqpTransport implements Transport {
  readonly #exchange: string;
  #line: Line | undefined;
  #nextHost: number;

  constructor(private readonly options: AmqpOptions) {
    this.#exchange = `${options.prefix}.triggers`;
    this.#nextHost = Math.floor(Math.random() * options.addresses.length);
  }

  async send(parcel: Parcel): Promise<void> {
    const line = this.#line?.session.signal.aborted === false ? this.#line : (this.#line = this.#connect());
    const { session } = line;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        const error = new Error(`no confirm within ${this.options.timeout} ms`);
        // A new connection would be blocked as well, and RabbitMQ would keep the old one until the alarm ends.
        if (session.blockedBy === undefined) session.fail(error);
        reject(error);
      }, this.options.timeout);
    });
    try {
      await Promise.race([this.#publish(line, parcel), late]);
    } catch (error) {
      throw this.#explain(session.signal.aborted ? session.signal.reason : error, line);
    } finally {
      clearTimeout(timer);
    }
  }

  async close(): Promise<void> {
    await this.#line?.session.close();
  }

  #connect(): Line {
    const { addresses, prefix, ca, timeout } = this.options;
    const address = addresses[this.#nextHost++ % addresses.length] as BrokerAddress;
    const session = new Session();
    const confirms = session
      .open(address, { name: `${prefix}.publisher`, heartbeatMs: HEARTBEAT_MS, ca })
      .then(async () => new OrderedConfirms(await session.confirmChannel(), session, timeout));
    confirms.then(
      // A return comes before its confirm, so ending the session fails the publish that it belongs to.
      ({ channel }) =>
        channel.on('return', ({ fields }: Message) =>
          session.fail(new Error(`no queue is bound to ${fields.exchange}; is a node running?`)),
        ),
      (error: unknown) => session.fail(error),
    );
    return { address, session, confirms };
  }

  async #publish({ session, confirms: opening }: Line, parcel: Parcel): Promise<void> {
    const confirms = await opening;
    if (session.blockedBy !== undefined) throw new Error('it is blocked');
    const headers = { [FORMAT_HEADER]: LOG_FORMAT };
    const properties = { persistent: true, mandatory: true, contentType: 'application/json', headers };
    await Promise.all(
      messagesOf(parcel).map(
        ({ id, body }) =>
          new Promise<void>((resolve, reject) => {
            const settle = confirms.track((error) => (error ? reject(error) : resolve()));
            try {
              confirms.channel.publish(this.#exchange, '', body, { ...properties, messageId: id }, settle);
            } catch (error) {
              settle(error as Error);
            }
          }),
      ),
    );
    session.signal.throwIfAborted();
  }

  #explain(cause: unknown, { address, session }: Line): PublishError {
    const broker = `RabbitMQ at ${describeAddress(address)}`;
    if ((cause as { code?: unknown }).code === NOT_FOUND) {
      const message = `${broker} has no exchange ${this.#exchange}; start a node first, and check the prefix and vhost`;
      return new PublishError('refused', message, { cause });
    }
    if (session.blockedBy !== undefined) {
      const message = `${broker} takes no messages during its alarm (${session.blockedBy})`;
      return new PublishError('unavailable', message, { cause });
    }
    const code = refusalOf(cause) === undefined ? 'unavailable' : 'refused';
    return new PublishError(code, explainBrokerError(cause, address, { url: 'the URL', ca: '"ca"' }), {
      cause,
    });
  }
}
