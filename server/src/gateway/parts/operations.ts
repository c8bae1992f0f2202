// What operators see: health, alerts, queues, the trace and metrics.
import { Registry } from 'prom-client';
import { Alerts } from '../../operations/alerts/alerts.ts';
import { Charts } from '../../operations/charts.ts';
import {
  alertHealth,
  apiHealth,
  authorizeHealth,
  backlogHealth,
  brokerHealth,
  clockHealth,
  deadLetterHealth,
  diskHealth,
  logHealth,
  memoryHealth,
  policyHealth,
  receiptHealth,
  redisHealth,
  settingsHealth,
  signedGrantsHealth,
  telemetryHealth,
  triggerHealth,
  webhookHealth,
} from '../../operations/health-checks.ts';
import { ClusterHealth, type ClusterComponent } from '../../operations/health.ts';
import { LostNodes } from '../../operations/lost-nodes.ts';
import {
  addAlertMetrics,
  addConnectionMetrics,
  addDeadLetterMetrics,
  addDeliveryMetrics,
  addReceiptMetrics,
  addStatusMetrics,
  addTraceMetrics,
  addWebhookMetrics,
} from '../../operations/metrics/definitions.ts';
import { addAuthorizeMetrics, addSignedGrantsMetrics } from '../../operations/metrics/grants.ts';
import { addPeerMetrics } from '../../operations/metrics/peers.ts';
import { scraper } from '../../operations/metrics/registry.ts';
import { NodeSampler } from '../../operations/node-status.ts';
import { addOutboxMetrics, outboxHealth, outboxReading } from '../../operations/outbox-status.ts';
import { addQueueSources } from '../../operations/queue-sources.ts';
import { Queues } from '../../operations/queues.ts';
import type { StatusSources } from '../../operations/status.ts';
import { TraceView } from '../../operations/trace/trace.ts';
import type { OutboxDrainer } from '../../outbox/drainer.ts';
import { PolicyWatch } from '../../platform/broker/policy-watch.ts';
import type { Background } from './background.ts';
import type { WorkerRole, Platform } from './platform.ts';
import type { Realtime } from './realtime.ts';

export interface Operations extends StatusSources {
  readonly trace: TraceView;
  readonly metrics: Registry;
}

export function startOperations(
  platform: Platform,
  realtime: Realtime,
  background: Background,
  drainer: OutboxDrainer | undefined,
  worker: WorkerRole | undefined,
): Operations {
  const { options, database, broker, cluster, redis, logger, closeLater } = platform;
  const { log, reader, delivery, bootstrap, connections, handshakes, unreadiness } = realtime;
  const { deadLetters, webhooks } = background;

  const sampler = closeLater(new NodeSampler({ cluster, log, reader, delivery, connections, handshakes }));
  const queues = closeLater(new Queues(options, logger));
  addQueueSources(queues, { options, cluster, sampler, log, broker, deadLetters, webhooks, logger });
  if (drainer) queues.add(() => [outboxReading(drainer, options)]);
  const charts = new Charts(cluster, sampler, queues);
  const problems = (): ClusterComponent[] => health.problems;
  const alerts = closeLater(
    new Alerts({ options, log, queues, deadLetters, problems, cluster, database, logger }),
  );
  const lost = closeLater(new LostNodes(cluster, database, logger));

  const policies = closeLater(
    broker && options.amqpManagementUrl ? new PolicyWatch(options, logger) : undefined,
  );
  const checks = {
    log: logHealth(log, reader, options),
    broker: broker && brokerHealth(log, broker),
    policies: policies && policyHealth(policies),
    clocks: broker && clockHealth(cluster),
    settings: broker && settingsHealth(log, cluster),
    secrets: platform.reloader.hasFiles ? platform.reloader.health : undefined,
    disk: diskHealth(database),
    memory: memoryHealth(realtime.memory),
    api:
      options.apiUrl !== undefined || options.hooks.authenticate ? apiHealth(bootstrap, options) : undefined,
    authorize: realtime.authorize && authorizeHealth(realtime.authorize.queue),
    'signed-grants': realtime.signedGrants && signedGrantsHealth(realtime.signedGrants),
    triggers: triggerHealth(background.refused, reader, delivery.timeline, deadLetters),
    backlog: backlogHealth(alerts),
    outbox: drainer && outboxHealth(drainer, options),
    redis: redis && redisHealth(redis),
    'dead-letters': deadLetterHealth(deadLetters),
    webhooks: webhooks && webhookHealth(webhooks),
    receipts: receiptHealth(background.receipts),
    telemetry: realtime.telemetry && telemetryHealth(realtime.telemetry),
    alerts: alerts.hasChannels ? alertHealth(alerts) : undefined,
  };
  const health = closeLater(new ClusterHealth({ cluster, sampler, lost }, checks));

  const trace = new TraceView({ cluster, connections, handshakes, reader, delivery, options });

  const metrics = new Registry();
  if (trace.journal) addTraceMetrics(metrics, trace.journal);
  addConnectionMetrics(metrics, connections, bootstrap);
  if (realtime.signedGrants) addSignedGrantsMetrics(metrics, realtime.signedGrants);
  if (realtime.authorize) addAuthorizeMetrics(metrics, realtime.authorize);
  addDeliveryMetrics(metrics, delivery, reader, log);
  addPeerMetrics(metrics, realtime.peers);
  addStatusMetrics(metrics, { cluster, health, queues, isReady: () => unreadiness() === undefined });
  addDeadLetterMetrics(metrics, deadLetters, background.refused);
  if (webhooks) addWebhookMetrics(metrics, webhooks);
  addReceiptMetrics(metrics, background.receipts);
  if (drainer) addOutboxMetrics(metrics, drainer);
  addAlertMetrics(metrics, alerts);
  return {
    cluster,
    health,
    sampler,
    charts,
    queues,
    alerts,
    trace,
    metrics,
    scrape: scraper(metrics, cluster, worker),
  };
}
