import { EventEmitter } from 'node:events';
import type { Redis } from 'ioredis';
import type { RedisReply } from 'rate-limit-redis';
import type { Logger } from './logger.ts';

/** The longest that a request waits for Redis. After one such wait, none does until Redis is back. */
const COMMAND_TIMEOUT_MS = 1000;
const PROBE_INTERVAL_MS = 1000;

/** The problem of a link whose first attempt has not ended. */
export const CONNECTING = 'still connecting';

/** A connection to Redis that knows whether it works. `restored`: it does, and Redis may have lost everything. */
export class RedisLink extends EventEmitter<{ restored: [] }> {
  /** Why Redis can't be used now, if it can't. */
  problem: string | undefined = CONNECTING;
  #hasWarned = false;
  readonly #client: Promise<Redis>;
  readonly #timer = setInterval(() => void this.#probe(), PROBE_INTERVAL_MS);

  constructor(
    url: string,
    private readonly prefix: string,
    private readonly logger: Logger,
  ) {
    super();
    this.#client = this.#connect(url);
  }

  key(suffix: string): string {
    return `${this.prefix}:${suffix}`;
  }

  async send(name: string, ...args: (string | number)[]): Promise<RedisReply> {
    return (await (await this.#client).call(name, ...args)) as RedisReply;
  }

  /** Gives undefined if Redis is away, or goes away meanwhile. */
  async attempt<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    if (this.problem !== undefined) return undefined;
    try {
      return await work();
    } catch (error) {
      return this.#lose(error as Error);
    }
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#hasWarned = true;
    (await this.#client).disconnect();
  }

  /** The library is loaded here, so that a node without Redis spends no memory on it. */
  async #connect(url: string): Promise<Redis> {
    const { Redis } = await import('ioredis');
    return new Redis(url, {
      protocol: 2,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_TIMEOUT_MS,
      socketTimeout: 5 * COMMAND_TIMEOUT_MS,
      retryStrategy: () => PROBE_INTERVAL_MS,
      // A demoted primary keeps its connections, and only a new one finds its successor.
      reconnectOnError: ({ message }) => message.includes('READONLY'),
    })
      .on('error', (error) => this.#lose(error))
      .on('close', () => this.problem === undefined && this.#lose(new Error('the connection closed')))
      .on('ready', () => void this.#probe());
  }

  /** A script that writes, because a Redis that is full, read-only or restricted still answers a PING. */
  async #probe(): Promise<void> {
    if ((await this.#client).status !== 'ready') return;
    try {
      await this.send('EVAL', 'return redis.call("SET", KEYS[1], 1, "EX", 5)', 1, this.key('probe'));
    } catch (error) {
      return this.#lose(error as Error);
    }
    if (this.problem === undefined) return;
    this.problem = undefined;
    this.#hasWarned = false;
    this.logger.info('limits are shared through Redis');
    this.emit('restored');
  }

  #lose({ message, code }: NodeJS.ErrnoException): undefined {
    this.problem = message || String(code);
    if (!this.#hasWarned) {
      this.logger.warn(`Redis is away, so this node limits by itself (ROOMCAST_REDIS_URL): ${this.problem}`);
    }
    this.#hasWarned = true;
  }
}
