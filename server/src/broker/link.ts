import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../logger.ts';
import { describeAddress, type BrokerAddress } from './address.ts';
import { explainBrokerError } from './explain.ts';
import { Session, type SessionOptions } from './session.ts';

/** Declares and consumes whatever a link needs. It runs again on every new session. */
export type SetUp = (session: Session) => Promise<void>;

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 3000;
/** A session that lasted this long starts the backoff afresh. */
const STABLE_MS = 5000;
const REMINDER_MS = 60_000;

/** Keeps one session open until it is closed, trying the listed hosts in turn with jittered backoff. */
export class Link {
  /** Why there is no session; undefined while there is one that is set up. */
  problem: string | undefined = 'connecting to RabbitMQ';
  #session: Session | undefined;
  readonly #closing = new AbortController();
  readonly #running: Promise<void>;
  /** When each cause was last logged. Emptied by a session that lasts. */
  readonly #logged = new Map<string, number>();

  constructor(
    private readonly addresses: readonly BrokerAddress[],
    private readonly options: SessionOptions,
    private readonly logger: Logger,
    private readonly setUp: SetUp,
  ) {
    this.#running = this.#run();
  }

  /** The session, once it is set up and for as long as it lasts. */
  get session(): Session | undefined {
    return this.problem === undefined && !this.#session?.signal.aborted ? this.#session : undefined;
  }

  /** Drops the session, so that a new one rebuilds everything. */
  restart(cause: Error): void {
    this.#session?.fail(cause);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#session?.close();
    await this.#running;
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing;
    let next = Math.floor(Math.random() * this.addresses.length);
    for (let failures = 0; !signal.aborted; failures++) {
      const address = this.addresses[next++ % this.addresses.length] as BrokerAddress;
      const startedAt = Date.now();
      const cause = await this.#hold(address);
      const wasStable = this.problem === undefined && Date.now() - startedAt > STABLE_MS;
      this.problem = explainBrokerError(cause, address);
      if (signal.aborted) return;
      if (wasStable) {
        failures = 0;
        this.#logged.clear();
      }
      this.#report(this.problem);
      const rounds = Math.floor(failures / this.addresses.length);
      const delay = Math.min(FIRST_DELAY_MS * 2 ** rounds, LONGEST_DELAY_MS / this.addresses.length);
      await sleep(delay * (0.5 + Math.random() / 2), undefined, { signal }).catch(() => {});
    }
  }

  /** Resolves to what ended the session. */
  #hold(address: BrokerAddress): Promise<unknown> {
    const session = new Session();
    this.#session = session;
    session
      .open(address, this.options)
      .then(() => this.setUp(session))
      .then(() => {
        if (session.signal.aborted) return;
        this.problem = undefined;
        const level = this.#logged.size > 0 ? 'info' : 'debug';
        this.logger[level]({ broker: describeAddress(address) }, 'connected to RabbitMQ');
      })
      .catch((error: unknown) => session.fail(error));
    return session.ended();
  }

  #report(problem: string): void {
    const now = Date.now();
    for (const [cause, time] of this.#logged) if (now - time > REMINDER_MS) this.#logged.delete(cause);
    if (this.#logged.has(problem)) return;
    this.#logged.set(problem, now);
    this.logger.warn(`${problem}; trying again`);
  }
}
