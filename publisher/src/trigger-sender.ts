import { setTimeout as sleep } from 'node:timers/promises';
import { parseBrokerAddresses } from '@roomcast/amqp/address';
import { backoffMs, splitSocketUrl } from '@roomcast/shared';
import { HttpTransport } from './http-transport.ts';
import { RetryAfter, type Submission, type Transport } from './transport.ts';
import { PublishError, type PublisherOptions } from './types.ts';

const BACKOFF = { firstMs: 100, longestMs: 2000, jitter: 0.5 };
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** What an outage may pile up. Each call counts for a little more than its text. */
const MAX_PENDING_CHARACTERS = 64 * 2 ** 20;
const CHARACTERS_PER_CALL = 1024;

function milliseconds(name: string, value: number, min: number): number {
  if (Number.isInteger(value) && value >= min && value <= LONGEST_TIMER_MS) return value;
  throw new TypeError(`${name} must be a whole number of milliseconds from ${min} to ${LONGEST_TIMER_MS}`);
}

/** Checks the options at once, and gives a function that makes the transport. */
function chooseTransport(options: PublisherOptions): () => Promise<Transport> {
  const { url, apiKey, prefix = 'roomcast', ca } = options;
  const timeout = milliseconds('timeout', options.timeout ?? 10_000, 1);
  if (/^amqps?:/i.test(url)) {
    let addresses;
    try {
      addresses = parseBrokerAddresses(url);
    } catch (cause) {
      throw new TypeError(`url ${(cause as Error).message}`, { cause });
    }
    const settings = { addresses, prefix, ca, timeout };
    // Imported on first use, so that a publisher over HTTP never loads amqplib.
    return async () => new (await import('./amqp-transport.ts')).AmqpTransport(settings);
  }
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new TypeError("url must be a node's http(s):// URL or RabbitMQ's amqp(s):// URL");
  }
  if (typeof apiKey !== 'string' || !/^[\x20-\x7e]+$/.test(apiKey)) {
    throw new TypeError('apiKey must be one of ROOMCAST_API_KEYS, without a line break');
  }
  const { url: asked, socketPath } = splitSocketUrl(url);
  return () => Promise.resolve(new HttpTransport({ url: new URL(asked), socketPath, apiKey, ca, timeout }));
}

function sizeOf(submission: Submission): number {
  const triggers = 'triggers' in submission ? submission.triggers : [];
  return triggers.reduce((sum, { text }) => sum + text.length, CHARACTERS_PER_CALL);
}

/** Repeats each submission until the log confirms it or the time is up. */
export class TriggerSender {
  readonly #makeTransport: () => Promise<Transport>;
  readonly #retryFor: number;
  readonly #pending = new Set<Promise<void>>();
  #pendingCharacters = 0;
  #transport: Promise<Transport> | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: PublisherOptions) {
    this.#makeTransport = chooseTransport(options);
    this.#retryFor = milliseconds('retryFor', options.retryFor ?? 30_000, 0);
  }

  async send(submission: Submission): Promise<void> {
    if (this.#closing) throw new PublishError('closed', 'the publisher is closed');
    if (this.#pendingCharacters > MAX_PENDING_CHARACTERS) {
      throw new PublishError('unavailable', '64 MiB of triggers already wait for a confirm');
    }
    const size = sizeOf(submission);
    const sending = this.#sendUntilConfirmed(submission);
    this.#pending.add(sending);
    this.#pendingCharacters += size;
    try {
      await sending;
    } finally {
      this.#pending.delete(sending);
      this.#pendingCharacters -= size;
    }
  }

  close(): Promise<void> {
    return (this.#closing ??= Promise.allSettled(this.#pending).then(async () =>
      (await this.#transport)?.close(),
    ));
  }

  async #sendUntilConfirmed(submission: Submission): Promise<void> {
    const deadline = performance.now() + this.#retryFor;
    const transport = await (this.#transport ??= this.#makeTransport());
    for (let failures = 1; ; failures++) {
      try {
        return await transport.send(submission);
      } catch (error) {
        const { code, cause } = error as PublishError;
        const pause = backoffMs(failures, BACKOFF) + (cause instanceof RetryAfter ? cause.ms : 0);
        if (code !== 'unavailable' || performance.now() + pause > deadline) throw error;
        await sleep(pause);
      }
    }
  }
}
