import pLimit, { type LimitFunction } from 'p-limit';
import { Webhook as Signer } from 'standardwebhooks';
import { isOnApi, type ApiAddress } from '../access/api-client.ts';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import { CurrentEndpoint } from '../platform/json-endpoint.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { retryUntilDone } from '../platform/waiting.ts';
import {
  judgeError,
  judgeStatus,
  retryWaitMs,
  type JudgedFailure,
  type RetryOptions,
} from './retry-policy.ts';
import { letterOfWebhook, type Webhook } from './webhook.ts';

export interface SenderOptions extends RetryOptions, ApiAddress {
  readonly webhookSecret?: readonly string[] | undefined;
  readonly webhookTimeout: number;
  readonly webhookAttempts: number;
  readonly maxWebhookCalls: number;
}

const HELD_PER_CALL = 16;

/** Makes attempts, a bounded number at once, and decides what becomes of a webhook after each. */
export class WebhookSender {
  readonly outcomes = { delivered: 0, retried: 0, dead: 0 };
  /** Why the latest attempt failed, if it did. */
  problem: string | undefined;
  readonly #endpoint: CurrentEndpoint;
  readonly #limit: LimitFunction;
  readonly #warn: Warn;

  constructor(
    currentUrl: () => string,
    private readonly options: SenderOptions,
    private readonly deadLetters: Pick<DeadLetters, 'add'>,
    logger: Logger,
  ) {
    this.#endpoint = new CurrentEndpoint(currentUrl, (url) => ({
      timeoutMs: options.webhookTimeout,
      ...(isOnApi(url, options.apiUrl) && {
        socketPath: options.apiSocket,
        ca: options.apiCa,
        isDirect: true,
      }),
    }));
    this.#limit = pLimit(options.maxWebhookCalls);
    this.#warn = throttledWarn(logger);
  }

  /** How many webhooks to hand over at once to keep it busy. */
  get capacity(): number {
    return this.options.maxWebhookCalls * HELD_PER_CALL;
  }

  /**
   * Resolves to the webhook with its next due time, or to nothing once it is delivered or a dead letter.
   * Rejects only after the signal has aborted; the attempt then does not count.
   */
  async attempt(webhook: Webhook, signal: AbortSignal): Promise<Webhook | undefined> {
    const [failure, retryAfter = 0] = await this.#limit(() => {
      signal.throwIfAborted();
      return this.#post(webhook);
    });
    if (!failure) {
      this.problem = undefined;
      this.outcomes.delivered++;
      return undefined;
    }
    signal.throwIfAborted();
    this.problem = failure.reason;
    const now = Date.now();
    const failed = {
      ...webhook,
      attempts: webhook.attempts + 1,
      firstFailedAt: webhook.firstFailedAt ?? now,
    };
    const failures = failed.attempts - failed.earlierAttempts;
    const fields = {
      webhook: webhook.id,
      event: webhook.event,
      attempt: failures,
      category: failure.category,
    };
    if (failure.isRetried && failures < this.options.webhookAttempts) {
      this.outcomes.retried++;
      this.#warn(fields, 'a webhook failed and will be tried again');
      const wait = Math.max(retryWaitMs(failures, this.options), retryAfter);
      return { ...failed, dueAt: now + Math.ceil(wait) };
    }
    await retryUntilDone(() => this.deadLetters.add(letterOfWebhook(failed, failure)), signal);
    this.outcomes.dead++;
    this.#warn(fields, `a webhook became a dead letter: ${failure.reason}`);
    return undefined;
  }

  close(): Promise<void> {
    return this.#endpoint.close();
  }

  /** Signed at each attempt, so that a new secret applies to webhooks that were waiting. */
  async #post({ id, body }: Webhook): Promise<[failure?: JudgedFailure, retryAfterMs?: number]> {
    const now = new Date();
    const { webhookSecret = [] } = this.options;
    try {
      const { status, retryAfterMs } = await this.#endpoint.post(body, {
        'webhook-id': id,
        'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
        'webhook-signature': webhookSecret.map((secret) => new Signer(secret).sign(id, now, body)).join(' '),
      });
      return [judgeStatus(status), retryAfterMs];
    } catch (error) {
      return [judgeError(error as Error)];
    }
  }
}
