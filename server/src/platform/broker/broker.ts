import { setTimeout as sleep } from 'node:timers/promises';
import { Connector, endedInInternalError, type Session } from '@roomcast/amqp';
import { describeAddress, type BrokerAddress } from '@roomcast/amqp/address';
import type { Channel } from 'amqplib';
import { UnavailableError } from '../errors.ts';
import type { Logger } from '../logger.ts';
import { RecentProblem } from '../recent-problem.ts';
import { unsupportedHost } from './hosted.ts';
import { Link } from './link.ts';
import { Publisher } from './publisher.ts';
import { canExpire, declare, lastingNames, vanishedQueues, type Topology } from './topology.ts';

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

/** Whoever deletes an exchange takes its bindings with it, and RabbitMQ tells nobody. */
const REPAIR_MS = 10_000;
/** A spare binding is made once a deletion is surely over, and at least one repair falls into this span. */
const SPARE_AFTER_MS = { least: 2000, most: 3 * REPAIR_MS };
/** After an internal error, the jobs that share a connection start this far apart, to show which of them causes it. */
const START_GAP_MS = 300;
const ONE_AT_A_TIME_MS = 10_000;
/** A job that has run for this long was not stopped by the first message that it came to. */
const BLAME_MS = 3000;
const REMINDER_MS = 30_000;
const EXPIRES_HINT = '. If nobody deleted it, a policy with "expires" did: keep that policy off this prefix';

/** All that a node has in RabbitMQ: its connections, the jobs that share them, and what those jobs declare. */
export class Broker {
  /** What was lately found deleted or unreadable. */
  readonly recentFault = new RecentProblem();
  readonly #connectors = new Map<ConnectionName, Connector>();
  readonly #links: Link[] = [];
  readonly #repairs: (() => Promise<void>)[] = [];
  readonly #repairTimer = setInterval(() => this.repair(), REPAIR_MS).unref();
  /** When each problem was last logged, so that jobs which fail together or again and again say so once. */
  readonly #logged = new Map<string, number>();
  #hasLoggedProblem = false;
  readonly #inspector: Link;
  /** Of the jobs on the shared reading connection. */
  readonly #starts = { oneAtATimeUntil: 0, nextAt: 0, latestAt: 0, latest: undefined as Session | undefined };
  /** All that this node has seen to exist. Were one of them created again, someone had deleted it. */
  readonly #declared = new Set<string>();
  /** When this node last had to create each of them again. */
  readonly #recreatedAt = new Map<string, number>();

  constructor(
    private addresses: readonly BrokerAddress[],
    private readonly options: BrokerOptions,
    private readonly logger: Logger,
  ) {
    for (const problem of addresses.map(unsupportedHost)) if (problem) this.noteFault(problem);
    this.#inspector = this.consumer({});
  }

  /** For the connections that are opened from now on. */
  useAddresses(addresses: readonly BrokerAddress[]): void {
    this.addresses = addresses;
    for (const connector of this.#connectors.values()) connector.addresses = addresses;
  }

  /** The full name of one of Roomcast's queues or exchanges. */
  name(suffix: string): string {
    return `${this.options.prefix}.${suffix}`;
  }

  /** Starts a job that consumes. It must publish nothing on its session. */
  consumer(job: Job<(session: Session) => Promise<void>>): Link {
    const setUp = async (session: Session): Promise<void> => {
      if (!job.isLog && job.setUp) await this.awaitStart(session);
      await job.setUp?.(session);
    };
    const link = this.#link(job.isLog ? 'log-reader' : 'reader', { ...job, setUp });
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
    const openLink = (setUp: (session: Session) => Promise<void>): Link =>
      this.#link(job.isLog ? 'log-writer' : 'writer', { ...job, setUp });
    return new Publisher(openLink, {
      timeoutMs: this.options.confirmTimeout,
      setUp: job.setUp,
      onUnroutable: () => this.repair(),
    });
  }

  /** Whether an internal error that ended this consumer's session is likely to be of its own making. */
  isLikelyCause(session: Session): boolean {
    const { latest, latestAt } = this.#starts;
    return session === latest && performance.now() - latestAt < BLAME_MS;
  }

  noteFault(problem: string): void {
    this.recentFault.note(problem);
    if (this.#isNews(problem)) this.logger.warn(problem);
  }

  /** Declares again whatever has been deleted. */
  repair(): void {
    for (const repair of this.#repairs) void repair();
  }

  /** Lends a session for a brief question to RabbitMQ. Rejects with an UnavailableError if there is none. */
  async inspect<Answer>(ask: (session: Session) => Promise<Answer>): Promise<Answer> {
    const { session, problem } = this.#inspector;
    if (!session) throw new UnavailableError(problem);
    return ask(session);
  }

  async close(): Promise<void> {
    clearInterval(this.#repairTimer);
    await Promise.all(this.#links.map((link) => link.close()));
  }

  /** Resolves when a job may begin to consume on the shared connection. */
  async awaitStart(session: Session): Promise<void> {
    const starts = this.#starts;
    const now = performance.now();
    session.signal.addEventListener('abort', () => {
      if (endedInInternalError(session))
        Object.assign(starts, { oneAtATimeUntil: performance.now() + ONE_AT_A_TIME_MS, nextAt: 0 });
    });
    if (now < starts.oneAtATimeUntil) {
      const at = Math.max(now, starts.nextAt);
      starts.nextAt = at + START_GAP_MS;
      await sleep(at - now, undefined, { signal: session.signal });
    }
    [starts.latest, starts.latestAt] = [session, performance.now()];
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
    const wanted = typeof topology === 'function' ? topology(session) : topology;
    // Two jobs may create one thing at a start, each before it has seen the other's.
    const known = new Set(this.#declared);
    if (lastingNames(wanted).some((name) => !known.has(name)))
      for (const name of await vanishedQueues(session, wanted)) known.add(name);
    const deleted = (await declare(session, wanted, this.#needsSpare)).filter((name) => known.has(name));
    for (const name of lastingNames(wanted)) this.#declared.add(name);
    if (deleted.length === 0) return;
    for (const name of deleted) this.#recreatedAt.set(name, performance.now());
    const hint = deleted.some((name) => canExpire(wanted, name)) ? EXPIRES_HINT : '';
    this.noteFault(
      `${[...new Set(deleted)].join(', ')} had been deleted from RabbitMQ, and was declared again${hint}`,
    );
    // The bindings of other jobs may have gone with it.
    this.repair();
  }

  readonly #needsSpare = (name: string): boolean => {
    const age = performance.now() - (this.#recreatedAt.get(name) ?? Infinity);
    return age > SPARE_AFTER_MS.least && age < SPARE_AFTER_MS.most;
  };

  #noteConnected(link: Link, { connection }: Session): void {
    if (this.#links.some((other) => other !== link && !other.session)) return;
    const level = this.#hasLoggedProblem ? 'info' : 'debug';
    this.logger[level]({ broker: describeAddress(connection.address) }, 'connected to RabbitMQ');
    this.#hasLoggedProblem = false;
  }

  #isNews(problem: string): boolean {
    const now = performance.now();
    for (const [cause, time] of this.#logged) if (now - time > REMINDER_MS) this.#logged.delete(cause);
    if (this.#logged.has(problem)) return false;
    this.#logged.set(problem, now);
    return true;
  }

  #noteProblem(problem: string): void {
    if (!this.#isNews(problem)) return;
    this.#hasLoggedProblem = true;
    this.logger.warn(`${problem}; trying again`);
  }
}
