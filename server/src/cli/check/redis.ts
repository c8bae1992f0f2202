import { pino } from 'pino';
import type { Settings } from '../../gateway/settings/settings.ts';
import { CONNECTING, RedisLink } from '../../platform/redis.ts';
import { waitUntil } from '../../platform/waiting.ts';
import { failure, ok, type CheckFinding } from './finding.ts';

const PATIENCE_MS = 6000;

function adviceFor(problem: string, prefix: string, isSharded: boolean): string {
  if (/WRONGPASS|NOAUTH|AUTH/.test(problem)) return 'mend the user or password in ROOMCAST_REDIS_URL';
  if (/NOPERM/.test(problem))
    return `let the user run scripts (and CLUSTER SLOTS in a cluster) and write the keys ${prefix}:*`;
  if (/altnames/.test(problem)) return "use the certificate's host name in ROOMCAST_REDIS_URL";
  if (/certificate/.test(problem)) return 'for a private CA, set ROOMCAST_REDIS_CA';
  if (/SELECT/.test(problem)) return 'a cluster has only database 0; drop the number from ROOMCAST_REDIS_URL';
  if (/CLUSTERDOWN/.test(problem)) return 'mend the cluster; redis-cli --cluster check says what it lacks';
  if (/unknown command/.test(problem)) return 'name a Redis that runs scripts; Sentinel is not supported';
  if (/READONLY/.test(problem)) return 'point ROOMCAST_REDIS_URL at the primary';
  if (/OOM/.test(problem)) return 'raise its maxmemory';
  return isSharded
    ? 'it is a cluster, so this machine must reach the addresses that its members announce (cluster-announce-ip)'
    : 'start Redis, or mend ROOMCAST_REDIS_URL; with TLS it starts with rediss://';
}

/** Connects as a node does, which includes a script that writes. */
export async function checkRedis(settings: Settings): Promise<CheckFinding[]> {
  const { redisUrl, prefix } = settings;
  if (redisUrl === undefined) return [ok('not used: each node counts its own rate limits')];
  const link = new RedisLink(redisUrl, settings, pino({ level: 'silent' }));
  await waitUntil(() => link.problem !== CONNECTING, PATIENCE_MS);
  const { problem } = link;
  await link.close();
  const { host } = new URL(redisUrl);
  return [
    problem === undefined
      ? ok(`${host}${link.isSharded ? ', a cluster,' : ''} runs scripts and takes writes`)
      : failure(`${host}: ${problem}`, adviceFor(problem, prefix, link.isSharded)),
  ];
}
