import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import type { RedisLink } from '../platform/redis.ts';
import type { Connections } from './connections.ts';

/** A node that dies stops counting against its users after this long. */
const LEASE_MS = 10_000;
const RENEWALS_PER_LEASE = 5;
const USERS_PER_COMMAND = 1000;

// KEYS: the list of nodes, this node's counts. ARGV: the lease, then pairs of user and count.
// Gives 1 if the list had lost this node, whose counts are then gone too.
const WRITE = `
for at = 2, #ARGV, 2 do
  if ARGV[at + 1] == "0" then redis.call("HDEL", KEYS[2], ARGV[at])
  else redis.call("HSET", KEYS[2], ARGV[at], ARGV[at + 1]) end
end
local now = redis.call("TIME")[1] * 1000
redis.call("ZREMRANGEBYSCORE", KEYS[1], 0, now)
local isNew = redis.call("ZADD", KEYS[1], now + ARGV[1] - 1000, KEYS[2])
for _, key in ipairs(KEYS) do redis.call("PEXPIRE", key, ARGV[1]) end
return isNew`;

// The same KEYS. ARGV: a user.
const COUNT_ELSEWHERE = `
local count = 0
for _, node in ipairs(redis.call("ZRANGE", KEYS[1], 0, -1)) do
  if node ~= KEYS[2] then count = count + (redis.call("HGET", node, ARGV[1]) or 0) end
end
return count`;

/** Each node's connections per user, in Redis. A node writes totals, never steps, so no count can drift. */
class SharedCounts {
  readonly #keys: [nodes: string, own: string];
  readonly #timer = setInterval(() => void this.#write([]), LEASE_MS / RENEWALS_PER_LEASE);

  constructor(
    private readonly connections: Connections,
    private readonly redis: RedisLink,
  ) {
    this.#keys = [redis.key('seats'), redis.key(`seats:${connections.nodeId}`)];
    redis.on('restored', () => this.#rewrite());
    connections.on('opened', ({ userId }) => void this.#write([userId]));
    connections.on('closed', ({ userId }) => void this.#write([userId]));
    connections.on('refreshed', ({ userId }, _, previous) => {
      if (userId !== previous) void this.#write([userId, previous]);
    });
  }

  /** 0 while Redis is away. */
  async countElsewhere(userId: string): Promise<number> {
    return Number((await this.#run(COUNT_ELSEWHERE, [userId])) ?? 0);
  }

  close(): void {
    clearInterval(this.#timer);
  }

  async #write(userIds: (string | undefined)[]): Promise<void> {
    if ((await this.#run(WRITE, this.#totals(userIds))) === 1) this.#rewrite();
  }

  #rewrite(): void {
    void this.#run('return redis.call("DEL", KEYS[2])', []);
    const userIds = [...this.connections.userIds()];
    for (let at = 0; at <= userIds.length; at += USERS_PER_COMMAND) {
      void this.#run(WRITE, this.#totals(userIds.slice(at, at + USERS_PER_COMMAND)));
    }
  }

  #totals(userIds: (string | undefined)[]): (string | number)[] {
    const { connections } = this;
    return [
      LEASE_MS,
      ...userIds.flatMap((id) => (id === undefined ? [] : [id, connections.countOfUser(id)])),
    ];
  }

  #run(script: string, args: (string | number)[]): Promise<unknown> {
    return this.redis.attempt(() => this.redis.send('EVAL', script, 2, ...this.#keys, ...args));
  }
}

/** Refuses a user's connections beyond the limit: exactly on this node, and with the others' counts from Redis. */
export class UserLimit {
  readonly #shared: SharedCounts | undefined;
  /** Let in during this turn of the event loop, and not open yet. Whoever isn't open by its end has left. */
  readonly #arriving = new Map<string, number>();
  readonly #warn: Warn;

  constructor(
    private readonly limit: number,
    private readonly connections: Connections,
    redis: RedisLink | undefined,
    logger: Logger,
  ) {
    this.#shared = redis && new SharedCounts(connections, redis);
    this.#warn = throttledWarn(logger);
    connections.on('opened', ({ userId = '' }) => {
      const count = this.#arriving.get(userId);
      if (count) this.#arriving.set(userId, count - 1);
    });
  }

  /** Gives the reason why this user may not connect now, if there is one. Never rejects. */
  async check(userId: string): Promise<string | undefined> {
    const arriving = this.#arriving;
    const elsewhere = (await this.#shared?.countElsewhere(userId)) ?? 0;
    const pending = arriving.get(userId) ?? 0;
    if (elsewhere + this.connections.countOfUser(userId) + pending >= this.limit) {
      const refusal = `a user may have ${this.limit} connections (ROOMCAST_MAX_USER_CONNECTIONS)`;
      this.#warn({ user: userId }, refusal);
      return refusal;
    }
    if (arriving.size === 0) setImmediate(() => arriving.clear());
    arriving.set(userId, pending + 1);
    return undefined;
  }

  close(): void {
    this.#shared?.close();
  }
}
