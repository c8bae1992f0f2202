import { MemoryStore, type ClientRateLimitInfo, type Options, type Store } from 'express-rate-limit';
import { RedisStore } from 'rate-limit-redis';
import type { RedisLink } from '../platform/redis.ts';

/** A store remembers at most twice this many keys, and forgets those that it saw longest ago. */
const KEYS_PER_GENERATION = 50_000;

/** The library's plain DECR would turn a key that has just expired into one that never does. */
const DECREMENT =
  'if tonumber(redis.call("GET", KEYS[1]) or 0) > 0 then redis.call("DECR", KEYS[1]) end return 0';

/**
 * Counts hits in a fixed window, on this node and in Redis, and believes the higher count.
 * So when Redis goes away, or comes back empty, nobody's count on this node starts afresh.
 */
export class HitStore implements Store {
  readonly #local = new MemoryStore();
  readonly #shared: RedisStore | undefined;

  constructor(
    name: string,
    readonly windowMs: number,
    private readonly redis: RedisLink | undefined,
  ) {
    const options = { windowMs } as Options;
    this.#local.init(options);
    if (!redis) return;
    const shared = new RedisStore({
      prefix: redis.key(`${name}:`),
      sendCommand: (command = '', ...args) => redis.send(command, ...args),
    });
    redis.on('restored', () => void redis.attempt(() => shared.init(options)));
    this.#shared = shared;
  }

  async increment(key: string): Promise<ClientRateLimitInfo> {
    const local = this.#local;
    if (local.current.size >= KEYS_PER_GENERATION) {
      local.previous = local.current;
      local.current = new Map();
    }
    const here = await local.increment(key);
    if (!this.#shared) return here;
    const everywhere = await this.#inRedis((shared) => shared.increment(key));
    return everywhere && everywhere.totalHits >= here.totalHits ? everywhere : here;
  }

  async decrement(key: string): Promise<void> {
    await Promise.all([
      this.#local.decrement(key),
      this.#inRedis((shared) => this.redis!.send('EVAL', DECREMENT, 1, shared.prefixKey(key))),
    ]);
  }

  async resetKey(key: string): Promise<void> {
    await Promise.all([this.#local.resetKey(key), this.#inRedis((shared) => shared.resetKey(key))]);
  }

  close(): void {
    this.#local.shutdown();
  }

  async #inRedis<Result>(work: (shared: RedisStore) => Promise<Result>): Promise<Result | undefined> {
    const shared = this.#shared;
    return shared && this.redis?.attempt(() => work(shared));
  }
}
