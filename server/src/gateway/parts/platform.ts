// What every other part stands on.
import { randomBytes } from 'node:crypto';
import type { SessionForwarding } from '../../http/request-router.ts';
import type { WorkerPlace } from '../../operations/metrics/registry.ts';
import { Broker } from '../../platform/broker/broker.ts';
import { openRabbitBus } from '../../platform/cluster/bus.ts';
import { Cluster } from '../../platform/cluster/cluster.ts';
import type { Logger } from '../../platform/logger.ts';
import { RedisLink } from '../../platform/redis.ts';
import type { Database } from '../../platform/sqlite/database.ts';
import { openStorage } from '../../platform/sqlite/storage.ts';
import type { Reloader } from '../settings/reload.ts';
import type { Settings } from '../settings/settings.ts';

export interface Closable {
  close(): unknown;
}

/** What differs for a node that is one of several workers on a port. */
export interface WorkerRole extends WorkerPlace {
  readonly sessionPrefix: string;
  readonly forwarding: SessionForwarding;
}

export interface Platform {
  /** Random, and new with each start. */
  readonly nodeId: string;
  /** A reload changes its secrets in place. */
  readonly options: Settings;
  readonly reloader: Reloader;
  readonly logger: Logger;
  readonly database: Database;
  /** Undefined for a node on its own. */
  readonly broker: Broker | undefined;
  readonly cluster: Cluster;
  readonly redis: RedisLink | undefined;
  /** Notes a part for the shutdown, which goes in reverse order. */
  readonly closeLater: <Part extends Closable | undefined>(part: Part) => Part;
}

export function startPlatform(
  options: Settings,
  logger: Logger,
  reloader: Reloader,
  started: Closable[],
): Platform {
  const { amqpUrl, redisUrl, dataDir } = options;
  const nodeId = randomBytes(4).toString('hex');
  const closeLater: Platform['closeLater'] = (part) => {
    if (part) started.push(part);
    return part;
  };
  const { database } = closeLater(openStorage({ dataDir, embedded: !amqpUrl }));
  const broker = closeLater(amqpUrl && new Broker(amqpUrl, options, logger));
  const cluster = closeLater(
    new Cluster(nodeId, logger, broker && ((listener) => openRabbitBus(broker, nodeId, logger, listener))),
  );
  const redis = closeLater(redisUrl === undefined ? undefined : new RedisLink(redisUrl, options, logger));
  reloader.on('amqpUrl', () => broker?.useAddresses(options.amqpUrl!));
  reloader.on('redisUrl', () => redis?.useUrl(options.redisUrl!));
  return { nodeId, options, reloader, logger, database, broker, cluster, redis, closeLater };
}
