import { Registry } from 'prom-client';
import { Cluster } from '../cluster/cluster.ts';
import { openRabbitBus } from '../cluster/rabbit-bus.ts';
import type { Core, Feature } from '../core.ts';
import type { Database } from '../storage/database.ts';
import { Api } from './api/api.ts';
import { Audit } from './audit/audit.ts';
import { sqliteJournal, streamJournal } from './audit/journal.ts';
import { ActiveAlerts } from './status/alerts.ts';
import { HealthChecks } from './status/health.ts';
import { Queues } from './status/queues.ts';

/** What a feature uses to show itself to operators, and to talk to the other nodes. */
export interface Operations extends Feature {
  readonly api: Api;
  readonly cluster: Cluster;
  readonly health: HealthChecks;
  readonly queues: Queues;
  readonly alerts: ActiveAlerts;
  readonly audit: Audit;
  /** Served at /metrics. Give a metric a `collect` that reads a plain counter, and no label per room or user. */
  readonly metrics: Registry;
}

export function createOperations(core: Core, database: Database): Operations {
  const { broker, nodeId, logger } = core;
  const audit = new Audit(core, broker ? streamJournal(broker, logger) : sqliteJournal(database));
  const cluster = new Cluster(
    nodeId,
    logger,
    broker && ((listener) => openRabbitBus(broker, nodeId, logger, listener)),
  );
  const queues = new Queues(core);
  return {
    api: new Api(core, audit),
    cluster,
    health: new HealthChecks(cluster),
    queues,
    alerts: new ActiveAlerts(),
    audit,
    metrics: new Registry(),
    async close() {
      queues.close();
      await Promise.all([audit.close(), cluster.close()]);
    },
  };
}
