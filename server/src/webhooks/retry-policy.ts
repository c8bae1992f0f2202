// Which failures are tried again, and when.
import type { Settings } from '../settings/index.ts';
import { EndpointTimeoutError } from '../upstream/endpoint.ts';
import type { Failure } from './webhook.ts';

export interface JudgedFailure extends Failure {
  readonly isRetried: boolean;
}

const JITTER = 0.2;
const MAX_RETRY_AFTER_MS = 86_400_000;

/** Undefined for a success. */
export function judgeStatus(status: number): JudgedFailure | undefined {
  const failure = (category: string, isRetried: boolean, advice: string): JudgedFailure => ({
    category,
    isRetried,
    reason: `the API answered ${status}; ${advice}`,
  });
  if (status < 300) return undefined;
  if (status < 400)
    return failure('redirected', false, 'set ROOMCAST_WEBHOOK_URL to the final URL, then retry');
  if (status === 401 || status === 403) {
    const advice = 'check that it has ROOMCAST_WEBHOOK_SECRET and wants no login or CSRF token, then retry';
    return failure('unauthorized', true, advice);
  }
  if (status === 408) return failure('timeout', true, 'retry once it is less busy');
  if (status === 429)
    return failure('rate-limited', true, 'exempt this route from its rate limit, then retry');
  if (status >= 500) return failure('server-error', true, 'its log should say why. Mend that, then retry');
  return failure('rejected', false, "check ROOMCAST_WEBHOOK_URL and the API's log, then retry");
}

export function judgeError(error: Error): JudgedFailure {
  const [category, advice] =
    error instanceof EndpointTimeoutError
      ? ['timeout', 'let it answer before it does the work, or raise ROOMCAST_WEBHOOK_TIMEOUT']
      : ['unreachable', 'check that it is up at ROOMCAST_WEBHOOK_URL'];
  return {
    category,
    isRetried: true,
    reason: `the call to the API failed: ${error.message}; ${advice}, then retry`,
  };
}

/** The wait after a webhook's nth failure. The jitter is applied last, so that waits at the cap are spread too. */
export function backoffMs(
  failures: number,
  settings: Pick<Settings, 'webhookBackoff' | 'webhookDelay' | 'webhookMaxDelay'>,
): number {
  const factor = settings.webhookBackoff === 'linear' ? failures : 2 ** (failures - 1);
  const step = Math.min(settings.webhookDelay * factor, settings.webhookMaxDelay / (1 + JITTER));
  return step * (1 + JITTER * Math.random());
}

/** Reads seconds or an HTTP date. Anything else asks for no wait. */
export function retryAfterMs(header = ''): number {
  const wait = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return wait > 0 ? Math.min(wait, MAX_RETRY_AFTER_MS) : 0;
}
