import { pino } from 'pino';
import type { Settings } from '../../gateway/settings/settings.ts';
import { CONNECTING, RedisLink } from '../../platform/redis.ts';
import { waitUntil } from '../../platform/waiting.ts';
import { failure, ok, type CheckFinding } from './finding.ts';

const PATIENCE_MS = 6000;

function adviceFor(problem: string, prefix: string): string {
  if (/WRONGPASS|NOAUTH|AUTH/.test(problem)) return 'mend the user or password in ROOMCAST_REDIS_URL';
  if (/NOPERM/.test(problem)) return `let the user run scripts and write the keys ${prefix}:*`;
  if (/READONLY/.test(problem)) return 'point ROOMCAST_REDIS_URL at the primary';
  return /OOM/.test(problem) ? 'raise its maxmemory' : 'start Redis, or mend ROOMCAST_REDIS_URL';
}

/** Connects as a node does, which includes a script that writes. */
export async function checkRedis({ redisUrl, prefix }: Settings): Promise<CheckFinding[]> {
  if (redisUrl === undefined) return [ok('not used: each node counts its own rate limits')];
  const link = new RedisLink(redisUrl, prefix, pino({ level: 'silent' }));
  await waitUntil(() => link.problem !== CONNECTING, PATIENCE_MS);
  const { problem } = link;
  await link.close();
  const { host } = new URL(redisUrl);
  return [
    problem === undefined
      ? ok(`${host} runs scripts and takes writes`)
      : failure(`${host}: ${problem}`, adviceFor(problem, prefix)),
  ];
}
