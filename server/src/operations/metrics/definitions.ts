// Every metric. Each reads a plain counter at a scrape, and none has a label for each room or user.
import { protocol as protocols } from '@roomcast/shared/api';
import { Histogram, type Registry } from 'prom-client';
import manifest from '../../../../package.json' with { type: 'json' };
import type { BootstrapQueue } from '../../access/bootstrap-queue.ts';
import type { Connections } from '../../connections/connections.ts';
import type { Protocol } from '../../connections/protocol.ts';
import type { DeadLetters } from '../../dead-letters/dead-letters.ts';
import type { RefusedTriggers } from '../../dead-letters/sources/refused-triggers.ts';
import type { Delivery } from '../../delivery/delivery.ts';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Log } from '../../log/log.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import { logOutput } from '../../platform/logger.ts';
import type { Receipts } from '../../webhooks/receipts/receipts.ts';
import type { Webhooks } from '../../webhooks/webhooks.ts';
import type { Alerts } from '../alerts/alerts.ts';
import { SEVERITY, type ClusterHealth } from '../health.ts';
import type { Queues } from '../queues.ts';
import type { Journal } from '../trace/journal.ts';
import { addScraped } from './registry.ts';

const DELAY_BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

export function addConnectionMetrics(
  registry: Registry,
  connections: Connections,
  bootstrap: BootstrapQueue,
): void {
  const open = Object.fromEntries(protocols.options.map((name) => [name, 0])) as Record<Protocol, number>;
  // An alert rule watches this reason, and would miss the first rise of a series that starts above 0.
  const closed: Record<string, number> = { slow: 0 };
  connections.on('opened', ({ protocol }) => open[protocol]++);
  connections.on('closed', ({ protocol }, reason) => {
    open[protocol]--;
    closed[reason] = (closed[reason] ?? 0) + 1;
  });
  addScraped(registry, [
    { name: 'connections', help: 'Open connections', label: 'protocol', read: () => open },
    { name: 'connections_closed_total', help: 'Closed connections', label: 'reason', read: () => closed },
    {
      name: 'frames_received_total',
      help: 'Frames from clients',
      read: () => connections.counters.framesReceived,
    },
    {
      name: 'bootstrap_total',
      help: 'Verdicts on clients',
      label: 'outcome',
      read: () => bootstrap.verdicts,
    },
    { name: 'bootstrap_in_flight', help: 'Open calls to the API', read: () => bootstrap.inFlight },
    { name: 'bootstrap_waiting', help: 'Clients in line for the API', read: () => bootstrap.waiting },
  ]);
}

export function addDeliveryMetrics(
  registry: Registry,
  { counters, rooms, timeline }: Delivery,
  reader: LogReader,
  log: Log,
): void {
  addScraped(registry, [
    {
      name: 'triggers_total',
      help: 'Triggers read from the log; every node reads them all',
      label: 'outcome',
      read: () => counters.outcomes,
    },
    { name: 'subscriptions', help: 'Subscriptions', read: () => rooms.subscriptionCount },
    { name: 'rooms', help: 'Rooms with a subscription', read: () => rooms.rooms.size },
    { name: 'frames_sent_total', help: 'Frames to clients', read: () => counters.framesSent },
    { name: 'frames_waiting', help: 'Frames that wait for a client', read: () => counters.framesQueued },
    { name: 'deliveries_total', help: 'Publishes, replays included', read: () => counters.deliveries },
    { name: 'replays_total', help: 'Publishes that came from history', read: () => counters.replays },
    { name: 'excepted_total', help: 'Publishes that except_client left out', read: () => counters.excepted },
    {
      name: 'subscribes_with_last_total',
      help: 'Subscriptions that began with the latest triggers',
      read: () => counters.startsWithLast,
    },
    {
      name: 'recoveries_total',
      help: 'Subscribes with a position to resume from',
      label: 'outcome',
      read: () => ({ recovered: counters.recoveries, failed: counters.failedRecoveries }),
    },
    {
      name: 'history_losses_total',
      help: 'Times that records were lost or passed over, and every client had to refetch',
      read: () => counters.historyLosses,
    },
    { name: 'history_triggers', help: 'Triggers that can be replayed', read: () => timeline.history.length },
    {
      name: 'log_lag_seconds',
      help: 'How far behind the log it reads',
      read: () =>
        log.status.readProblem !== undefined && log.status.lagMs === 0 ? null : log.status.lagMs / 1000,
    },
  ]);
  const delay = new Histogram({
    name: 'roomcast_delivery_delay_seconds',
    help: "From a batch's oldest trigger reaching this node until the batch is written to clients",
    buckets: DELAY_BUCKETS,
    registers: [registry],
  });
  reader.on('delivered', (delayMs) => delay.observe(delayMs / 1000));
}

interface StatusParts {
  readonly cluster: Cluster;
  readonly health: ClusterHealth;
  readonly queues: Queues;
  readonly isReady: () => boolean;
}

export function addStatusMetrics(
  registry: Registry,
  { cluster, health, queues, isReady }: StatusParts,
): void {
  const byQueue = (figure: 'depth' | 'consumers'): Record<string, number> =>
    Object.fromEntries(
      queues.latest.flatMap(({ name, kind, [figure]: value }) =>
        kind === 'log' || value === null ? [] : [[name, value]],
      ),
    );
  addScraped(registry, [
    { name: 'build_info', help: 'Always 1', label: 'version', read: () => ({ [manifest.version]: 1 }) },
    { name: 'ready', help: '1 if /readyz answers 200', read: () => Number(isReady()) },
    {
      name: 'log_lines_lost_total',
      help: "Lines that the node's log output did not take",
      read: () => logOutput.lostLines,
    },
    { name: 'cluster_nodes', help: 'Nodes that this one knows of', read: () => cluster.members.length },
    { name: 'cluster_leader', help: '1 on the leader', read: () => Number(cluster.isLeader) },
    {
      name: 'health',
      help: '0 is ok, 1 a warning and 2 critical',
      label: 'component',
      read: () => ({
        ...Object.fromEntries(health.here().map(({ name, status }) => [name, SEVERITY[status]])),
        cluster: SEVERITY[health.clusterStatus],
      }),
    },
    { name: 'queue_depth', help: 'Messages that wait', label: 'queue', read: () => byQueue('depth') },
    {
      name: 'queue_consumers',
      help: 'Consumers of a queue',
      label: 'queue',
      read: () => byQueue('consumers'),
    },
  ]);
}

export function addDeadLetterMetrics(
  registry: Registry,
  letters: DeadLetters,
  refused: RefusedTriggers,
): void {
  addScraped(registry, [
    {
      name: 'triggers_refused_total',
      help: 'Requests with triggers that this node refused',
      label: 'code',
      read: () => refused.counts,
    },
    {
      name: 'dead_letters',
      help: 'Dead letters listed, in the whole cluster',
      read: () => (letters.journal.problem === undefined ? letters.stats().count : null),
    },
    {
      name: 'dead_letter_oldest_age_seconds',
      help: 'Age of the oldest listed dead letter',
      read: () => Math.max(0, Date.now() - (letters.stats().oldestFailedAt ?? Infinity)) / 1000,
    },
    {
      name: 'dead_letters_waiting',
      help: "Dead letters on this node's disk that it has yet to list",
      read: () => letters.spool.count,
    },
    {
      name: 'dead_letters_lost_total',
      help: 'Dead letters and webhooks for which neither the disk nor memory had room',
      read: () => letters.lost,
    },
    {
      name: 'dead_letters_handled_total',
      help: 'Dead letters that operators resolved through this node',
      label: 'action',
      read: () => letters.jobs.handled,
    },
    {
      name: 'dead_letters_archived_total',
      help: "Dead letters written to this node's archive",
      label: 'cause',
      read: () => letters.store.archived,
    },
  ]);
  const { retries, deadQueue } = letters;
  if (retries) {
    const help = 'What this node did with dead letters that fall under a retry rule';
    addScraped(registry, [
      { name: 'rule_retries_total', help, label: 'outcome', read: () => retries.outcomes },
    ]);
  }
  if (deadQueue?.moved.size) {
    const help = "Messages that this node took from other applications' error queues";
    const read = (): Record<string, number> => Object.fromEntries(deadQueue.moved);
    addScraped(registry, [{ name: 'error_queue_messages_total', help, label: 'queue', read }]);
  }
}

export function addTraceMetrics(registry: Registry, journal: Journal): void {
  addScraped(registry, [
    {
      name: 'trace_journal_bytes',
      help: "What the trace's journal keeps of the past",
      read: () => journal.bytes,
    },
  ]);
}

export function addWebhookMetrics(registry: Registry, { spool, sender }: Webhooks): void {
  addScraped(registry, [
    {
      name: 'webhook_attempts_total',
      help: "This node's webhook attempts, by what came of them",
      label: 'outcome',
      read: () => sender.outcomes,
    },
    { name: 'webhooks_waiting', help: "Webhooks in this node's SQLite file", read: () => spool.count },
  ]);
}

export function addReceiptMetrics(registry: Registry, receipts: Receipts): void {
  addScraped(registry, [
    {
      name: 'receipts_total',
      help: 'Triggers that expected a receipt, by what came of them. Every node counts all',
      label: 'outcome',
      read: () => receipts.outcomes,
    },
    { name: 'receipts_open', help: 'Triggers that still await a receipt', read: () => receipts.pending.size },
    {
      name: 'receipts_cut_short_total',
      help: 'Receipts that this node ended before their time',
      read: () => receipts.cutShort,
    },
  ]);
}

export function addAlertMetrics(registry: Registry, alerts: Alerts): void {
  const active = (level: string): number => alerts.active.filter((alert) => alert.level === level).length;
  addScraped(registry, [
    {
      name: 'alerts_active',
      help: 'Active alerts, in the whole cluster',
      label: 'level',
      read: () => ({ warning: active('warning'), critical: active('critical') }),
    },
    {
      name: 'alert_messages_total',
      help: "This node's attempts to send alerts, by what came of them",
      label: 'outcome',
      read: () => alerts.outcomes,
    },
  ]);
}
