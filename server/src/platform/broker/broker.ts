import {
  ConfirmingPublisher,
  Connector,
  NotConfirmedError,
  UnroutableError,
  type Session,
} from '@roomcast/amqp';
import { describeAddress, type BrokerAddress } from '@roomcast/amqp/address';
import type { Channel, Replies } from 'amqplib';
import { UnavailableError } from '../errors.ts';
import type { Logger } from '../logger.ts';
import { Link } from './link.ts';
import { declare, type Topology } from './topology.ts';

interface BrokerOptions {
  readonly prefix: string;
  readonly amqpCa?: string | undefined;
  readonly amqpHeartbeat: number;
  readonly confirmTimeout: number;
}

/**
 * A node's four connections. Reading is apart from writing, because an alarm blocks a connection that publishes,
 * acks included. The log has a pair to itself, so that nothing else can hold a trigger up.
 */
type ConnectionName = 'log-reader' | 'log-writer' | 'reader' | 'writer';

interface Job<SetUp> {
  /** Whether it uses the log's connections. */
  readonly isLog?: boolean;
  /** Declared before each set-up, and repaired for as long as the job reads. */
  readonly topology?: Topology | ((session: Session) => Topology);
  readonly setUp?: SetUp;
}

/** Publishes with confirms, across reconnects. */
export interface Publisher {
  /** Why a publish would fail at once, if it would. */
  readonly problem: string | undefined;
  publish: ConfirmingPublisher['publish'];
  close(): Promise<void>;
}

/** Whoever deletes an exchange takes its bindings with it, and RabbitMQ tells nobody. */
const REPAIR_MS = 10_000;
const REMINDER_MS = 30_000;

/** All that a node has in RabbitMQ: its connections, the jobs that share them, and what those jobs declare. */
export class Broker {
  readonly #connectors = new Map<ConnectionName, Connector>();
  readonly #links: Link[] = [];
  readonly #repairs: (() => Promise<void>)[] = [];
  readonly #repairTimer = setInterval(() => this.repair(), REPAIR_MS).unref();
  /** When each problem was last logged, so that jobs which fail together or again and again say so once. */
  readonly #logged = new Map<string, number>();
  #hasLoggedProblem = false;
  readonly #inspector: Link;

  constructor(
    private readonly addresses: readonly BrokerAddress[],
    private readonly options: BrokerOptions,
    private readonly logger: Logger,
  ) {
    this.#inspector = this.consumer({});
  }

  /** The full name of one of Roomcast's queues or exchanges. */
  name(suffix: string): string {
    return `${this.options.prefix}.${suffix}`;
  }

  /** Starts a job that consumes. It must publish nothing on its session. */
  consumer(job: Job<(session: Session) => Promise<void>>): Link {
    const link = this.#link(job.isLog ? 'log-reader' : 'reader', job);
    let repairing: Session | undefined;
    this.#repairs.push(async () => {
      const { session } = link;
      if (!session || session === repairing) return;
      repairing = session;
      await this.#declare(session, job).catch(session.fail);
      repairing = undefined;
    });
    return link;
  }

  /** Publishing to a missing exchange fails all that a channel has in flight, so each job has its own. */
  publisher(job: Job<(session: Session, channel: Channel) => Promise<void>> = {}): Publisher {
    const options = { timeoutMs: this.options.confirmTimeout, timeoutName: 'ROOMCAST_CONFIRM_TIMEOUT' };
    let confirming: ConfirmingPublisher;
    const link = this.#link(job.isLog ? 'log-writer' : 'writer', {
      ...job,
      async setUp(session) {
        const channel = await session.confirmChannel();
        confirming = new ConfirmingPublisher(channel, session, options);
        await job.setUp?.(session, channel);
      },
    });
    const repairIfUnroutable = (error: unknown): never => {
      if (error instanceof UnroutableError) this.repair();
      throw error;
    };
    return {
      get problem() {
        return link.problem ?? confirming.problem;
      },
      publish: (...message) =>
        link.problem === undefined
          ? confirming.publish(...message).catch(repairIfUnroutable)
          : Promise.reject(new NotConfirmedError(link.problem)),
      close: () => link.close(),
    };
  }

  /** Declares again whatever has been deleted. */
  repair(): void {
    for (const repair of this.#repairs) void repair();
  }

  /** Counts a queue's messages and consumers, without taking one. Gives undefined if there is no such queue. */
  async inspectQueue(name: string): Promise<Replies.AssertQueue | undefined> {
    const { session, problem } = this.#inspector;
    if (!session) throw new UnavailableError(problem);
    return session.check((channel) => channel.checkQueue(name));
  }

  async close(): Promise<void> {
    clearInterval(this.#repairTimer);
    await Promise.all(this.#links.map((link) => link.close()));
  }

  #link(connection: ConnectionName, job: Job<(session: Session) => Promise<void>>): Link {
    const { amqpCa: ca, amqpHeartbeat: heartbeatMs } = this.options;
    const connector =
      this.#connectors.get(connection) ??
      new Connector(this.addresses, { name: this.name(connection), heartbeatMs, ca });
    this.#connectors.set(connection, connector);
    const link: Link = new Link(connector, {
      setUp: async (session) => {
        await this.#declare(session, job);
        await job.setUp?.(session);
        this.#noteConnected(link, session);
      },
      onProblem: (problem) => this.#noteProblem(problem),
    });
    this.#links.push(link);
    return link;
  }

  async #declare(session: Session, { topology = {} }: Job<unknown>): Promise<void> {
    await declare(session, typeof topology === 'function' ? topology(session) : topology);
  }

  #noteConnected(link: Link, { connection }: Session): void {
    if (this.#links.some((other) => other !== link && !other.session)) return;
    const level = this.#hasLoggedProblem ? 'info' : 'debug';
    this.logger[level]({ broker: describeAddress(connection.address) }, 'connected to RabbitMQ');
    this.#hasLoggedProblem = false;
  }

  #noteProblem(problem: string): void {
    const now = performance.now();
    for (const [cause, time] of this.#logged) if (now - time > REMINDER_MS) this.#logged.delete(cause);
    if (this.#logged.has(problem)) return;
    this.#logged.set(problem, now);
    this.#hasLoggedProblem = true;
    this.logger.warn(`${problem}; trying again`);
  }
}
