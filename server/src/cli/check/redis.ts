import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { CONNECTING, RedisLink } from '../../limits/redis-link.ts';
import type { Settings } from '../../settings/index.ts';
import { failure, ok, type Finding } from './finding.ts';

const PATIENCE_MS = 6000;
const POLL_MS = 20;

function adviceFor(problem: string, prefix: string): string {
  if (/WRONGPASS|NOAUTH|AUTH/.test(problem)) return 'mend the user or password in ROOMCAST_REDIS_URL';
  if (/NOPERM/.test(problem)) return `let the user run scripts and write the keys ${prefix}:*`;
  if (/READONLY/.test(problem)) return 'point ROOMCAST_REDIS_URL at the primary';
  return /OOM/.test(problem) ? 'raise its maxmemory' : 'start Redis, or mend ROOMCAST_REDIS_URL';
}

/** Connects as a node does, which includes a script that writes. */
export async function checkRedis({ redisUrl, prefix }: Settings): Promise<Finding[]> {
  if (redisUrl === undefined) return [ok('not used: each node counts its own rate limits')];
  const link = new RedisLink(redisUrl, prefix, pino({ level: 'silent' }));
  for (let waited = 0; link.problem === CONNECTING && waited < PATIENCE_MS; waited += POLL_MS)
    await sleep(POLL_MS);
  const { problem } = link;
  await link.close();
  const { host } = new URL(redisUrl);
  return [
    problem === undefined
      ? ok(`${host} runs scripts and takes writes`)
      : failure(`${host}: ${problem}`, adviceFor(problem, prefix)),
  ];
}
