// One function for each component of the health report. gateway/node.ts lists them under their names.
import type { BootstrapQueue } from '../access/bootstrap-queue.ts';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import type { LogReader } from '../delivery/log-reader.ts';
import type { Log } from '../log/log.ts';
import type { Broker } from '../platform/broker/broker.ts';
import type { PolicyWatch } from '../platform/broker/policy-watch.ts';
import type { ClusterClock } from '../platform/cluster/clock.ts';
import { variableName } from '../platform/errors.ts';
import { logOutput } from '../platform/logger.ts';
import type { ClientMemory } from '../platform/memory-budget.ts';
import type { RedisLink } from '../platform/redis.ts';
import type { Database } from '../platform/sqlite/database.ts';
import type { Webhooks } from '../webhooks/webhooks.ts';
import type { Alerts } from './alerts/alerts.ts';
import { grade, type HealthCheck } from './health.ts';

export interface LagThresholds {
  readonly logLagWarning: number;
  readonly logLagCritical: number;
}

const API_TROUBLE_LASTS_MS = 60_000;

export function logHealth(
  log: Log,
  { loss }: LogReader,
  { logLagWarning, logLagCritical }: LagThresholds,
): HealthCheck {
  return () => {
    const { kind, readProblem, lagMs } = log.status;
    if (readProblem !== undefined) return { status: 'critical', detail: readProblem };
    const status = grade(lagMs, logLagWarning, logLagCritical);
    if (status === 'ok' && loss.current)
      return { status: 'warning', detail: `Clients had to refetch: ${loss.current}` };
    const source = kind === 'embedded' ? 'the embedded log' : 'the stream';
    const detail = status === 'ok' ? `Caught up with ${source}` : `${Math.round(lagMs)} ms behind ${source}`;
    return { status, detail };
  };
}

export function brokerHealth(log: Log, { recentFault }: Broker): HealthCheck {
  return () => {
    const { writeProblem } = log.status;
    if (writeProblem !== undefined) return { status: 'critical', detail: writeProblem };
    const recent =
      recentFault.current ??
      (log.refusal.current && `Triggers were refused just now: ${log.refusal.current}`);
    return recent
      ? { status: 'warning', detail: recent }
      : { status: 'ok', detail: 'RabbitMQ takes triggers' };
  };
}

export function policyHealth(watch: PolicyWatch): HealthCheck {
  return () =>
    watch.problem === undefined
      ? { status: 'ok', detail: "No harmful policy has been found on Roomcast's queues" }
      : { status: 'warning', detail: watch.problem };
}

export function clockHealth(clock: ClusterClock): HealthCheck {
  return () => {
    const errors = clock.errors.map(({ node, aheadMs }) => {
      const way = aheadMs > 0 ? 'ahead of' : 'behind';
      return `The clock of node ${node} is ${Math.round(Math.abs(aheadMs) / 1000)} s ${way} that of node ${clock.reference}`;
    });
    if (errors.length === 0) return { status: 'ok', detail: "The nodes' clocks agree" };
    return {
      status: 'warning',
      detail: `${errors.join('. ')}. Set the wrong one, and keep it right with NTP`,
    };
  };
}

export function settingsHealth(log: Log): HealthCheck {
  return () => {
    const differences = log.disagreements.map(([setting, nodesByValue]) => {
      const values = [...nodesByValue].map(([value, nodes]) => `${String(value)} on ${nodes.join(', ')}`);
      return `${variableName(setting)} is ${values.join(' and ')}`;
    });
    if (differences.length === 0)
      return { status: 'ok', detail: 'The nodes judge triggers by the same settings' };
    return {
      status: 'warning',
      detail: `Nodes differ: ${differences.join('; ')}. Give them the same settings`,
    };
  };
}

export function diskHealth(database: Database): HealthCheck {
  return () => {
    if (database.corruption !== undefined) return { status: 'critical', detail: database.corruption };
    const problem = database.recentFault.current ?? logOutput.recentFault.current;
    return problem
      ? { status: 'warning', detail: problem }
      : { status: 'ok', detail: 'The SQLite file and the log output take writes' };
  };
}

/** Judged by the calls that clients cause: the API gets no others. */
export function apiHealth(bootstrap: BootstrapQueue): HealthCheck {
  return () => {
    const { lastFailure, lastAnswerAt } = bootstrap;
    if (lastFailure && Date.now() - lastFailure.at < API_TROUBLE_LASTS_MS) {
      return lastAnswerAt > lastFailure.at
        ? { status: 'warning', detail: `It answers again after a failure: ${lastFailure.reason}` }
        : { status: 'critical', detail: `The last call failed: ${lastFailure.reason}` };
    }
    if (bootstrap.isFull) return { status: 'warning', detail: 'Too many clients wait for it' };
    const faulty = bootstrap.faultyDenial.current;
    const denial = faulty ?? bootstrap.doubtfulDenial.current;
    if (denial)
      return { status: faulty ? 'warning' : 'ok', detail: `A client was denied just now: ${denial}` };
    return { status: 'ok', detail: 'No call has failed in the last minute' };
  };
}

export function memoryHealth({ refusal, connections }: ClientMemory): HealthCheck {
  return () => {
    if (refusal.current) return { status: 'warning', detail: `Refused just now: ${refusal.current}` };
    const percent = Math.round((100 * connections.used) / connections.limit);
    return { status: 'ok', detail: `Clients hold ${percent}% of the memory that they may` };
  };
}

export function redisHealth(redis: RedisLink): HealthCheck {
  return () =>
    redis.problem === undefined
      ? { status: 'ok', detail: 'All nodes share their limits' }
      : { status: 'warning', detail: `Redis is away (${redis.problem}), so each node limits by itself` };
}

export function deadLetterHealth(letters: DeadLetters): HealthCheck {
  return () => {
    const { problem, loss } = letters;
    if (loss.current) return { status: 'critical', detail: loss.current };
    if (problem !== undefined) return { status: 'warning', detail: `New dead letters wait: ${problem}` };
    return { status: 'ok', detail: `Taking dead letters in; ${letters.stats().count} listed` };
  };
}

export function webhookHealth({ spool, sender, queues }: Webhooks): HealthCheck {
  return () => {
    if (queues?.problem)
      return { status: 'warning', detail: `${spool.count} wait on disk: ${queues.problem}` };
    if (sender.problem) return { status: 'warning', detail: `The latest attempt failed: ${sender.problem}` };
    return { status: 'ok', detail: `${sender.outcomes.delivered} delivered by this node` };
  };
}

export function alertHealth(alerts: Alerts): HealthCheck {
  return () =>
    alerts.problem
      ? { status: 'warning', detail: alerts.problem }
      : { status: 'ok', detail: 'No alert is held up' };
}
