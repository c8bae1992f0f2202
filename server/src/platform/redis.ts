import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { isIP } from 'node:net';
import type { Cluster, Redis, RedisOptions } from 'ioredis';
import type { RedisReply } from 'rate-limit-redis';
import type { Logger } from './logger.ts';

/** The longest that a request waits for Redis. After one such wait, none does until Redis is back. */
const COMMAND_TIMEOUT_MS = 1000;
const PROBE_INTERVAL_MS = 1000;
const SLOTS_INTERVAL_MS = 30_000;

/** It writes, because a Redis that is full, read-only or restricted still answers a PING. */
const PROBE = 'return redis.call("SET", KEYS[1], 1, "EX", 5)';
/** How any sharded Redis answers the probe, whose two keys are in different slots. */
const SHARDED = /CROSSSLOT|^MOVED /;

type SlotRange = [first: number, last: number, primary: [host: string | null]];

interface RedisLinkOptions {
  readonly prefix: string;
  readonly redisCa?: string | undefined;
}

const CONNECTION = {
  protocol: 2,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  commandTimeout: COMMAND_TIMEOUT_MS,
  socketTimeout: 5 * COMMAND_TIMEOUT_MS,
} satisfies RedisOptions;

/** Node sends no SNI unless it is given the name, and hosted services route by it. */
function tlsOptions(url: string, ca: string | undefined): RedisOptions['tls'] {
  const { protocol, hostname } = new URL(url);
  if (protocol !== 'rediss:') return undefined;
  return { ca, servername: isIP(hostname) || hostname.startsWith('[') ? undefined : hostname };
}

/** The problem of a link whose first attempt has not ended. */
export const CONNECTING = 'still connecting';

/** A connection to Redis that knows whether it works. `restored`: it does, and Redis may have lost everything. */
export class RedisLink extends EventEmitter<{ restored: [] }> {
  /** Why Redis can't be used now, if it can't. */
  problem: string | undefined = CONNECTING;
  #hasWarned = false;
  #isClosed = false;
  #isSharded = false;
  #client: Promise<Redis | Cluster>;
  /** The few that the program loads, by their SHA-1. Used only with shards. */
  readonly #scripts = new Map<string, string>();
  readonly #timer = setInterval(() => void this.#probe(), PROBE_INTERVAL_MS);

  constructor(
    private url: string,
    private readonly options: RedisLinkOptions,
    private readonly logger: Logger,
  ) {
    super();
    this.#client = this.#connect();
  }

  get isSharded(): boolean {
    return this.#isSharded;
  }

  /** Connects anew. Meanwhile the node counts by itself. */
  useUrl(url: string): void {
    if (this.#isClosed) return;
    void this.#client.then((old) => old.removeAllListeners('close').disconnect());
    [this.url, this.problem, this.#isSharded] = [url, CONNECTING, false];
    this.#client = this.#connect();
  }

  key(suffix: string): string {
    return `${this.options.prefix}:${suffix}`;
  }

  async send(name: string, ...args: (string | number)[]): Promise<RedisReply> {
    // SCRIPT LOAD has no key, so it would reach any shard. Scripts are kept here instead, and sent whole.
    if (this.#isSharded && name === 'SCRIPT') {
      const script = String(args[1]);
      const sha = createHash('sha1').update(script).digest('hex');
      this.#scripts.set(sha, script);
      return sha;
    }
    const script = name === 'EVALSHA' && this.#scripts.get(String(args[0]));
    if (script) return this.send('EVAL', script, ...args.slice(1));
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
    this.#hasWarned = this.#isClosed = true;
    (await this.#client).disconnect();
  }

  /** The library is loaded here, so that a node without Redis spends no memory on it. */
  async #connect(keyPrefix?: string): Promise<Redis> {
    const { Redis } = await import('ioredis');
    return this.#watch(
      new Redis(this.url, {
        ...CONNECTION,
        keyPrefix,
        tls: tlsOptions(this.url, this.options.redisCa),
        enableOfflineQueue: false,
        retryStrategy: () => PROBE_INTERVAL_MS,
        // A demoted primary keeps its connections, and only a new one finds its successor.
        reconnectOnError: ({ message }) => message.includes('READONLY'),
      }),
    );
  }

  /** A hash tag puts all keys in one slot. Scripts may then span keys, and the probe tries the one shard that matters. */
  async #connectToShards(first: Redis): Promise<Redis | Cluster> {
    const { Cluster } = await import('ioredis');
    const keyPrefix = this.key(`{${this.options.prefix}}:`);
    // A cluster of one member names no address, and some hosted services have one for all shards and refuse the command.
    const isBehindOneAddress = await first.call('CLUSTER', 'SLOTS').then(
      (slots) => (slots as SlotRange[]).some(([, , [host]]) => !host),
      ({ name, message }: Error) => name === 'ReplyError' && message.startsWith('ERR'),
    );
    first.removeAllListeners('close').disconnect();
    if (isBehindOneAddress) return this.#connect(keyPrefix);
    const { host, port, username, password, tls } = first.options;
    return this.#watch(
      new Cluster([{ host, port }], {
        keyPrefix,
        redisOptions: { ...CONNECTION, username, password, tls },
        // The name may stand for another address by the next attempt.
        dnsLookup: (name, done) => done(null, name),
        enableOfflineQueue: false,
        enableReadyCheck: false,
        retryDelayOnFailover: 0,
        retryDelayOnClusterDown: 0,
        slotsRefreshInterval: SLOTS_INTERVAL_MS,
        clusterRetryStrategy: () => PROBE_INTERVAL_MS,
      }),
    );
  }

  #watch<Client extends Redis | Cluster>(client: Client): Client {
    (client as EventEmitter)
      .on('error', (error: Error & { lastNodeError?: Error }) => this.#lose(error.lastNodeError ?? error))
      .on('close', () => this.problem === undefined && this.#lose(new Error('the connection closed')))
      .on('ready', () => void this.#probe());
    return client;
  }

  async #probe(): Promise<void> {
    const client = await this.#client;
    if (client.status !== 'ready') return;
    const wasSharded = this.#isSharded;
    try {
      await client.call('EVAL', PROBE, 2, this.key('probe:1'), this.key('probe:2'));
    } catch (error) {
      if (this.#isClosed || wasSharded !== this.#isSharded) return;
      if (!wasSharded && SHARDED.test((error as Error).message)) {
        this.#isSharded = true;
        this.#client = this.#connectToShards(client as Redis);
        return;
      }
      // The slot may have passed to a replica.
      if ('refreshSlotsCache' in client) client.refreshSlotsCache();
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
