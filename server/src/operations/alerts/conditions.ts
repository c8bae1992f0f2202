// What is wrong at this moment, judged from what the node already knows.
import type { Alert, QueueReading } from '@roomcast/shared/api';
import type { DeadLetters } from '../../dead-letters/dead-letters.ts';
import type { Log } from '../../log/log.ts';
import { nodeName } from '../../platform/cluster/membership.ts';
import { grade, SEVERITY, type ClusterComponent } from '../health.ts';
import type { Queues } from '../queues.ts';

export type Condition = Omit<Alert, 'since'>;

/** A kind is left out while it can't be judged, so that not knowing is never taken for a recovery. */
export type Conditions = Partial<Record<Alert['kind'], Condition[]>>;

export interface ConditionSources {
  readonly options: {
    readonly deadLetterWarning: number;
    readonly deadLetterCritical: number;
    readonly deadLetterAgeCritical: number;
  };
  readonly log: Pick<Log, 'status'>;
  readonly queues: Queues;
  readonly deadLetters: DeadLetters;
}

/** The next step, unless a condition has its own. */
export const ADVICE: Record<Alert['kind'], string> = {
  'dead-letters': "Each one's reason says how to mend it: see the dashboard, or roomcast dead-letters list",
  'queue-depth': "Check that the queue's consumer runs and keeps up",
  'log-lag': "Check that node's CPU and its link to RabbitMQ",
  'broker-away': 'Triggers are refused until it is back. Check RabbitMQ and its alarms',
  health: "See roomcast status, and that node's log",
};

function describeAge(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes === 0) return `${Math.floor(ms / 1000)} s`;
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h`;
}

function deadLetterConditions({ deadLetters, options }: ConditionSources): Condition[] {
  const { count, oldestFailedAt = Date.now() } = deadLetters.stats();
  const age = Math.max(0, Date.now() - oldestFailedAt);
  const isOld = age > options.deadLetterAgeCritical;
  const level = isOld ? 'critical' : grade(count, options.deadLetterWarning, options.deadLetterCritical);
  if (level === 'ok') return [];
  const waiting = count === 1 ? '1 dead letter has waited' : `${count} dead letters wait, the oldest`;
  const message = `${waiting} for ${describeAge(age)}`;
  return [{ id: 'dead-letters', kind: 'dead-letters', level, message, value: count }];
}

function depthConditions(readings: QueueReading[]): Condition[] {
  return readings.flatMap(({ name, kind, status, depth, detail }): Condition[] => {
    // The outbox's alert is that of its health, which also goes by age.
    if (status === 'ok' || kind === 'log' || kind === 'dead-letters' || kind === 'outbox') return [];
    const message =
      depth === null ? `${name} cannot be read: ${detail}` : `${depth} messages wait in ${name}`;
    return [{ id: `queue-depth:${name}`, kind: 'queue-depth', level: status, message, value: depth }];
  });
}

/** One for the cluster, about the node that is worst off. */
function lagConditions(readings: QueueReading[]): Condition[] {
  const [worst] = readings
    .filter(({ kind, lag_ms, status }) => kind === 'log' && (lag_ms !== null || status === 'critical'))
    .sort((a, b) => SEVERITY[b.status] - SEVERITY[a.status] || Number(b.lag_ms) - Number(a.lag_ms));
  if (!worst || worst.status === 'ok') return [];
  const message = `Node ${nodeName({ id: String(worst.node), host: worst.host })} lags behind the log: ${worst.detail}`;
  return [{ id: 'log-lag', kind: 'log-lag', level: worst.status, message, value: worst.lag_ms }];
}

function healthCondition({ name, status, detail, advice, hosts }: ClusterComponent): Condition {
  // These name the nodes themselves, and the one that reports them need not be at fault.
  const where = ['cluster', 'clocks', 'settings'].includes(name) ? '' : ` on ${hosts.join(', ')}`;
  const level = status === 'critical' ? status : 'warning';
  return {
    id: `health:${name}`,
    kind: 'health',
    level,
    message: `${name}${where}: ${detail}`,
    advice,
    value: null,
  };
}

/** `problems` are the components of health that are not ok. */
export function findConditions(sources: ConditionSources, problems: ClusterComponent[]): Conditions {
  const { log, queues, deadLetters } = sources;
  const { kind, writeProblem: problem } = log.status;
  if (kind === 'rabbitmq' && problem !== undefined) {
    const message = `RabbitMQ is away: ${problem}`;
    return {
      'broker-away': [{ id: 'broker-away', kind: 'broker-away', level: 'critical', message, value: null }],
    };
  }
  const { latest } = queues;
  return {
    'broker-away': [],
    health: problems.map(healthCondition),
    ...(deadLetters.journal.problem === undefined && {
      'dead-letters': deadLetterConditions(sources),
    }),
    ...(latest.length > 0 && { 'queue-depth': depthConditions(latest), 'log-lag': lagConditions(latest) }),
  };
}
