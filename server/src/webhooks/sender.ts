import pLimit, { type LimitFunction } from 'p-limit';
import { Webhook as Signer } from 'standardwebhooks';
import type { DeadLetterIntake } from '../dead-letters/letter.ts';
import { throttledWarn, type Logger, type Warn } from '../logger.ts';
import type { Settings } from '../settings/index.ts';
import { Endpoint } from '../upstream/endpoint.ts';
import { backoffMs, judgeError, judgeStatus, retryAfterMs, type JudgedFailure } from './retry-policy.ts';
import { persist } from './waiting.ts';
import { toLetter, type Webhook } from './webhook.ts';

const HELD_PER_CALL = 16;

/** Makes attempts, a bounded number at once, and decides what becomes of a webhook after each. */
export class Sender {
  readonly outcomes = { delivered: 0, retried: 0, dead: 0 };
  /** Why the latest attempt failed, if it did. */
  problem: string | undefined;
  readonly #endpoint: Endpoint;
  readonly #signers: Signer[];
  readonly #limit: LimitFunction;
  readonly #warn: Warn;

  constructor(
    url: string,
    private readonly settings: Settings,
    private readonly deadLetters: DeadLetterIntake,
    logger: Logger,
  ) {
    const isApi = new URL(url).origin === new URL(settings.apiUrl).origin;
    this.#endpoint = new Endpoint(url, {
      timeoutMs: settings.webhookTimeout,
      ...(isApi && { socketPath: settings.apiSocket, ca: settings.apiCa }),
    });
    this.#signers = settings.webhookSecret?.map((secret) => new Signer(secret)) ?? [];
    this.#limit = pLimit(settings.maxWebhookCalls);
    this.#warn = throttledWarn(logger);
  }

  /** How many webhooks to hand over at once to keep it busy. */
  get capacity(): number {
    return this.settings.maxWebhookCalls * HELD_PER_CALL;
  }

  /**
   * Resolves to the webhook with its next due time, or to nothing once it is delivered or a dead letter.
   * Rejects only after the signal has aborted; the attempt then does not count.
   */
  async attempt(webhook: Webhook, signal: AbortSignal): Promise<Webhook | undefined> {
    const [failure, retryAfter] = await this.#limit(() => {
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
    if (failure.isRetried && failures < this.settings.webhookAttempts) {
      this.outcomes.retried++;
      this.#warn(fields, 'a webhook failed and will be tried again');
      const wait = Math.max(backoffMs(failures, this.settings), retryAfterMs(retryAfter));
      return { ...failed, dueAt: now + Math.ceil(wait) };
    }
    await persist(() => this.deadLetters.add(toLetter(failed, failure)), signal);
    this.outcomes.dead++;
    this.#warn(fields, `a webhook became a dead letter: ${failure.reason}`);
    return undefined;
  }

  close(): Promise<void> {
    return this.#endpoint.close();
  }

  /** Signed at each attempt, so that a new secret applies to webhooks that were waiting. */
  async #post({ id, body }: Webhook): Promise<[failure?: JudgedFailure, retryAfter?: string]> {
    const now = new Date();
    try {
      const { status, retryAfter } = await this.#endpoint.post(body, {
        'webhook-id': id,
        'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
        'webhook-signature': this.#signers.map((signer) => signer.sign(id, now, body)).join(' '),
      });
      return [judgeStatus(status), retryAfter];
    } catch (error) {
      return [judgeError(error as Error)];
    }
  }
}
