import type { Logger } from '../logger.ts';
import type { Settings } from '../settings/index.ts';
import type { BrokerAddress } from './address.ts';
import { Link, type SetUp } from './link.ts';
import { Publisher } from './publisher.ts';

type BrokerSettings = Pick<Settings, 'prefix' | 'amqpCa' | 'amqpHeartbeat' | 'confirmTimeout'>;

/** Hands out a node's links to RabbitMQ, and closes them all. */
export class Broker {
  readonly #links: Link[] = [];

  constructor(
    private readonly addresses: readonly BrokerAddress[],
    private readonly settings: BrokerSettings,
    private readonly logger: Logger,
  ) {}

  /** The full name of one of Roomcast's queues or exchanges. */
  name(suffix: string): string {
    return `${this.settings.prefix}.${suffix}`;
  }

  /** A connection to consume on. Publish nothing on it: an alarm would then block its acks too. */
  link(purpose: string, setUp: SetUp): Link {
    const { amqpCa: ca, amqpHeartbeat: heartbeatMs } = this.settings;
    const options = { name: this.name(purpose), heartbeatMs, ca };
    const link = new Link(this.addresses, options, this.logger.child({ link: purpose }), setUp);
    this.#links.push(link);
    return link;
  }

  /**
   * Publishing to a missing exchange fails all that a publisher has in flight, so each purpose has its own.
   * One that names its `stream` believes no confirm that follows that stream's deletion.
   */
  publisher(purpose: string, setUp?: SetUp, stream?: string): Publisher {
    const openLink = (fullSetUp: SetUp): Link => this.link(purpose, fullSetUp);
    return new Publisher(openLink, this.settings.confirmTimeout, setUp, stream);
  }

  async close(): Promise<void> {
    await Promise.all(this.#links.map((link) => link.close()));
  }
}
