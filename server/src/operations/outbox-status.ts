// What health, the list of queues and the metrics say of the PostgreSQL outbox. Alerts follow from health.
import type { ComponentHealth, QueueReading } from '@roomcast/shared/api';
import type { Registry } from 'prom-client';
import type { OutboxDrainer } from '../outbox/drainer.ts';
import type { Backlog } from '../outbox/table.ts';
import { grade, SEVERITY, type HealthCheck } from './health.ts';
import { addScraped } from './metrics/registry.ts';

interface OutboxThresholds {
  readonly outboxTable: string;
  readonly outboxAgeWarning: number;
  readonly outboxAgeCritical: number;
  readonly queueDepthWarning: number;
  readonly queueDepthCritical: number;
}

type Finding = Omit<ComponentHealth, 'name'>;

export function judgeBacklog({ rows, oldestMs, drainer }: Backlog, options: OutboxThresholds): Finding {
  if (rows === 0) return { status: 'ok', detail: `No row waits in ${options.outboxTable}` };
  const byAge = grade(oldestMs, options.outboxAgeWarning, options.outboxAgeCritical);
  const byDepth = grade(rows, options.queueDepthWarning, options.queueDepthCritical);
  const status = SEVERITY[byAge] > SEVERITY[byDepth] ? byAge : byDepth;
  const waiting = rows === 1 ? '1 row waits' : `${rows} rows wait`;
  const detail = `${waiting} in ${options.outboxTable}, the oldest for ${Math.round(oldestMs / 1000)} s`;
  if (status === 'ok') return { status, detail };
  const advice =
    drainer === null
      ? 'No node drains it. One must run with ROOMCAST_OUTBOX_URL, and reach both PostgreSQL and the log'
      : `Node ${drainer} drains it. If this lasts, check that node's CPU, and PostgreSQL's load`;
  return { status, detail, advice };
}

function judge({ problem, backlog }: OutboxDrainer, options: OutboxThresholds): Finding {
  if (problem)
    return { ...problem, status: 'critical', detail: `The outbox can't be drained: ${problem.detail}` };
  return backlog ? judgeBacklog(backlog, options) : { status: 'warning', detail: 'Connecting to PostgreSQL' };
}

export function outboxHealth(drainer: OutboxDrainer, options: OutboxThresholds): HealthCheck {
  return () => {
    const finding = judge(drainer, options);
    const invalid = drainer.sender.invalidRow.current;
    if (finding.status !== 'ok' || invalid === undefined) return finding;
    return {
      status: 'warning',
      detail: `A row became a dead letter just now: ${invalid}`,
      advice: 'Mend its sender, then fix and retry it: roomcast dead-letters list --origin outbox',
    };
  };
}

export function outboxReading(drainer: OutboxDrainer, options: OutboxThresholds): QueueReading {
  const { backlog } = drainer;
  const { status, detail } = judge(drainer, options);
  return {
    name: options.outboxTable,
    kind: 'outbox',
    node: null,
    depth: backlog?.rows ?? null,
    consumers: backlog ? Number(backlog.drainer !== null) : null,
    lag_ms: null,
    oldest_ms: backlog?.oldestMs,
    drained_by: backlog?.drainer ?? undefined,
    status,
    detail: status === 'ok' ? null : detail,
  };
}

export function addOutboxMetrics(registry: Registry, drainer: OutboxDrainer): void {
  addScraped(registry, [
    {
      name: 'outbox_rows_total',
      help: 'Rows that this node took from the outbox',
      label: 'outcome',
      read: () => drainer.sender.outcomes,
    },
    {
      name: 'outbox_backlog',
      help: 'Rows that wait in the outbox',
      read: () => drainer.backlog?.rows ?? null,
    },
    {
      name: 'outbox_oldest_age_seconds',
      help: 'Age of the oldest row in the outbox',
      read: () => (drainer.backlog ? drainer.backlog.oldestMs / 1000 : null),
    },
    {
      name: 'outbox_draining',
      help: '1 on the node that drains the outbox',
      read: () => Number(drainer.isDraining && !drainer.problem),
    },
  ]);
}
