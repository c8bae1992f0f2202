import type { Core } from '../../core.ts';
import type { HealthCheck, HealthChecks } from './health.ts';
import { grade } from './levels.ts';

const API_TROUBLE_LASTS_MS = 60_000;

function logHealth({ log, settings }: Core): HealthCheck {
  return () => {
    const { kind, readProblem, lagMs } = log.status;
    if (readProblem !== undefined) return { status: 'critical', detail: readProblem };
    const status = grade(lagMs, settings.logLagWarning, settings.logLagCritical);
    const source = kind === 'embedded' ? 'the embedded log' : 'the stream';
    const detail = status === 'ok' ? `Caught up with ${source}` : `${Math.round(lagMs)} ms behind ${source}`;
    return { status, detail };
  };
}

function brokerHealth({ log }: Core): HealthCheck {
  return () => {
    const { writeProblem } = log.status;
    return writeProblem === undefined
      ? { status: 'ok', detail: 'RabbitMQ takes triggers' }
      : { status: 'critical', detail: writeProblem };
  };
}

/** Judged by the calls that clients cause: the API gets no probes. */
function apiHealth({ admission }: Core): HealthCheck {
  return () => {
    const { lastFailure, lastAnswerAt } = admission;
    if (lastFailure && Date.now() - lastFailure.at < API_TROUBLE_LASTS_MS) {
      return lastAnswerAt > lastFailure.at
        ? { status: 'warning', detail: `It answers again after a failure: ${lastFailure.reason}` }
        : { status: 'critical', detail: `The last call failed: ${lastFailure.reason}` };
    }
    if (admission.isFull) return { status: 'warning', detail: 'Too many clients wait for it' };
    return { status: 'ok', detail: 'No call has failed in the last minute' };
  };
}

export function addCoreHealth(core: Core, health: HealthChecks): void {
  health.add('log', logHealth(core));
  if (core.broker) health.add('broker', brokerHealth(core));
  health.add('api', apiHealth(core));
}
