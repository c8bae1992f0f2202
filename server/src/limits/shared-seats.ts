import type { Hub } from '../connections/hub.ts';
import type { RedisLink } from './redis-link.ts';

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
export class SharedSeats {
  readonly #keys: [nodes: string, own: string];
  readonly #timer = setInterval(() => void this.#write([]), LEASE_MS / RENEWALS_PER_LEASE);

  constructor(
    private readonly hub: Pick<Hub, 'nodeId' | 'connections' | 'events'>,
    private readonly redis: RedisLink,
  ) {
    this.#keys = [redis.key('seats'), redis.key(`seats:${hub.nodeId}`)];
    redis.on('restored', () => this.#rewrite());
    hub.events.on('connection-opened', ({ userId }) => void this.#write([userId]));
    hub.events.on('connection-closed', ({ userId }) => void this.#write([userId]));
    hub.events.on('connection-refreshed', ({ userId }, _, previous) => {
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
    const userIds = [...this.hub.connections.userIds()];
    for (let at = 0; at <= userIds.length; at += USERS_PER_COMMAND) {
      void this.#run(WRITE, this.#totals(userIds.slice(at, at + USERS_PER_COMMAND)));
    }
  }

  #totals(userIds: (string | undefined)[]): (string | number)[] {
    const { connections } = this.hub;
    return [
      LEASE_MS,
      ...userIds.flatMap((id) => (id === undefined ? [] : [id, connections.countOfUser(id)])),
    ];
  }

  #run(script: string, args: (string | number)[]): Promise<unknown> {
    return this.redis.attempt(() => this.redis.send('EVAL', script, 2, ...this.#keys, ...args));
  }
}
