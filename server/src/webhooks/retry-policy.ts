// Which failures are tried again, and when.
import { backoffMs } from '@roomcast/shared';
import { EndpointTimeoutError } from '../platform/json-endpoint.ts';
import type { WebhookFailure } from './webhook.ts';

export interface JudgedFailure extends WebhookFailure {
  readonly isRetried: boolean;
}

export interface RetryOptions {
  readonly webhookBackoff: 'exponential' | 'linear';
  readonly webhookDelay: number;
  readonly webhookMaxDelay: number;
}

/** A wait is up to this many times its step. */
const MOST_STRETCH = 1.2;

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

/** The wait after a webhook's nth failure: never under its step, and spread at the cap too. */
export function retryWaitMs(failures: number, options: RetryOptions): number {
  return backoffMs(failures, {
    firstMs: options.webhookDelay * MOST_STRETCH,
    longestMs: options.webhookMaxDelay,
    growth: options.webhookBackoff,
    jitter: 1 - 1 / MOST_STRETCH,
  });
}
