import { setTimeout as sleep } from 'node:timers/promises';
import { aborted, endedInInternalError, Session, type Connector } from '@roomcast/amqp';
import { explainBrokerError } from '@roomcast/amqp/address';
import { backoffMs } from '@roomcast/shared';

export interface LinkOptions {
  /** Opens the channels and consumers of one job. It runs again on every new session. */
  readonly setUp: (session: Session) => Promise<void>;
  /** Told why a session ended or could not begin. */
  readonly onProblem: (problem: string) => void;
}

const FIRST_PAUSE_MS = 100;
/** For a round of all the hosts. */
const LONGEST_ROUND_MS = 3000;
/** A session that lasted this long starts the backoff afresh. */
const STABLE_MS = 5000;
/** A host that refuses a job this often in a row, as one without a replica does, is left even if other jobs use it. */
const REFUSALS_TO_LEAVE = 3;
/** If every host refuses, that must not keep cutting the other jobs off. */
const LEAVE_AGAIN_MS = 30_000;
/** Finding an unreadable message takes several connections in a row. */
const AFTER_INTERNAL_ERROR = { firstMs: 20, longestMs: 100, jitter: 0.5 };

/** Keeps one job supplied with a session, until it is closed. */
export class Link {
  #problem: string | undefined = 'connecting to RabbitMQ';
  #session: Session | undefined;
  #leftAt = -Infinity;
  readonly #closing = new AbortController();
  readonly #running: Promise<void>;

  constructor(
    private readonly connector: Connector,
    private readonly options: LinkOptions,
  ) {
    this.#running = this.#run();
  }

  /** The session, once it is set up and for as long as it lasts. */
  get session(): Session | undefined {
    return this.problem === undefined ? this.#session : undefined;
  }

  /** Why there is no session. */
  get problem(): string | undefined {
    return this.#problem ?? (this.#session?.signal.aborted ? 'reconnecting to RabbitMQ' : undefined);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#session?.close();
    await this.#running;
  }

  #leaveIfRefused({ connection }: Session, cause: unknown): void {
    const isRefusal = typeof (cause as { code?: unknown }).code === 'number' && !connection.hasEnded;
    if (!isRefusal || performance.now() - this.#leftAt < LEAVE_AGAIN_MS) return;
    this.#leftAt = performance.now();
    connection.fail(new Error(`it refuses one of the node's jobs: ${(cause as Error).message}`));
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing;
    const hosts = this.connector.addresses.length;
    const backoff = { firstMs: FIRST_PAUSE_MS, longestMs: LONGEST_ROUND_MS / hosts, jitter: 0.5 };
    for (let failures = 0; !signal.aborted; failures++) {
      const session = (this.#session = new Session(this.connector.connection()));
      const startedAt = performance.now();
      session.connection.opened
        .then(() => this.options.setUp(session))
        .then(() => session.signal.aborted || (this.#problem = undefined), session.fail);
      const cause = await aborted(session.signal);
      if (this.#problem === undefined && performance.now() - startedAt > STABLE_MS) failures = 0;
      if (hosts > 1 && failures + 1 >= REFUSALS_TO_LEAVE) this.#leaveIfRefused(session, cause);
      this.#problem = explainBrokerError(cause, session.connection.address);
      if (signal.aborted) return;
      this.options.onProblem(this.#problem);
      const pause = backoffMs(
        1 + Math.floor(failures / hosts),
        endedInInternalError(session) ? AFTER_INTERNAL_ERROR : backoff,
      );
      await sleep(pause, undefined, { signal }).catch(() => {});
    }
  }
}
