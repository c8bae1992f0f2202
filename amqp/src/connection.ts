import type { Readable } from 'node:stream';
import { connect, type ChannelModel } from 'amqplib';
import { refusalOf, type BrokerAddress } from './address.ts';
import { DeliveryReader } from './delivery-reader.ts';
import { askWhyRefused } from './open-refusal.ts';

export interface ConnectionOptions {
  /** Shown in RabbitMQ's list of connections. */
  readonly name: string;
  readonly heartbeatMs: number;
  readonly ca?: string | undefined;
}

const CONNECT_TIMEOUT_MS = 5000;
export const CLOSE_TIMEOUT_MS = 1000;

/** Resolves to the reason once the signal has aborted. */
export function aborted(signal: AbortSignal): Promise<unknown> {
  if (signal.aborted) return Promise.resolve(signal.reason);
  return new Promise((resolve) => signal.addEventListener('abort', () => resolve(signal.reason)));
}

/** One connection to RabbitMQ, from its first attempt to its end. It is used through sessions. */
export class BrokerConnection {
  /** Why RabbitMQ has stopped reading this connection, while it has. */
  blockedBy: string | undefined;
  /** The sessions that use it. */
  readonly users = new Set<{ fail(cause: unknown): void }>();
  readonly opened: Promise<ChannelModel>;
  /** Set once it has opened. */
  reader: DeliveryReader | undefined;
  readonly #ending = new AbortController();
  #model: ChannelModel | undefined;

  constructor(
    readonly address: BrokerAddress,
    options: ConnectionOptions,
  ) {
    this.opened = this.#open(options);
    this.opened.catch((error: unknown) => this.fail(error));
  }

  get hasEnded(): boolean {
    return this.#ending.signal.aborted;
  }

  get brokerVersion(): string | undefined {
    return this.#model?.connection.serverProperties.version;
  }

  get brokerProduct(): string | undefined {
    return this.#model?.connection.serverProperties.product;
  }

  /** The largest frame that RabbitMQ takes. All of a message's properties must fit into one. */
  get frameBytes(): number | undefined {
    return (this.#model?.connection as { frameMax?: number } | undefined)?.frameMax;
  }

  /** Ends the connection and its sessions at once. */
  fail(cause: unknown): void {
    if (this.hasEnded) return;
    this.#ending.abort(cause);
    for (const user of this.users) user.fail(cause);
  }

  /** Says goodbye if RabbitMQ is listening; under an alarm it is not. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.fail(new Error('closed')), CLOSE_TIMEOUT_MS);
    if (this.#model && !this.hasEnded) {
      this.#model.close().catch((error: unknown) => this.fail(error));
      await aborted(this.#ending.signal);
    }
    clearTimeout(timer);
    this.fail(new Error('closed'));
  }

  async #open({ name, heartbeatMs, ca }: ConnectionOptions): Promise<ChannelModel> {
    const { address } = this;
    // amqplib unescapes the vhost, and hands the socket options to Node, where the signal destroys the socket.
    const socketOptions = {
      noDelay: true,
      timeout: CONNECT_TIMEOUT_MS,
      signal: this.#ending.signal,
      clientProperties: { connection_name: name },
      ca,
    };
    const model = await connect(
      { ...address, vhost: encodeURIComponent(address.vhost), heartbeat: Math.ceil(heartbeatMs / 1000) },
      socketOptions,
    ).catch(async (error: unknown) => {
      if (refusalOf(error) !== 'vhost') throw error;
      const asking = { ca, timeoutMs: CONNECT_TIMEOUT_MS, signal: this.#ending.signal };
      throw (await askWhyRefused(address, asking)) ?? error;
    });
    model.on('error', (error: Error) => this.fail(error));
    model.on('close', (error?: Error) => this.fail(error ?? new Error('the connection was closed')));
    model.on('blocked', (reason: string) => (this.blockedBy = reason));
    model.on('unblocked', () => (this.blockedBy = undefined));
    this.reader = new DeliveryReader((model.connection as unknown as { stream: Readable }).stream);
    return (this.#model = model);
  }
}

/** Has one connection at most. It opens the next when one is wanted, trying the hosts in turn. */
export class Connector {
  #current: BrokerConnection | undefined;
  #nextHost: number;

  constructor(
    /** May be replaced, which leaves an open connection as it is. */
    public addresses: readonly BrokerAddress[],
    private readonly options: ConnectionOptions,
  ) {
    this.#nextHost = Math.floor(Math.random() * addresses.length);
  }

  /** It may still be opening. */
  connection(): BrokerConnection {
    if (this.#current?.hasEnded === false) return this.#current;
    const address = this.addresses[this.#nextHost++ % this.addresses.length] as BrokerAddress;
    return (this.#current = new BrokerConnection(address, this.options));
  }
}
