import { setTimeout as sleep } from 'node:timers/promises';
import { parseBrokerAddresses } from '@roomcast/amqp/address';
import { splitSocketUrl } from '@roomcast/shared';
import { HttpTransport } from './http-transport.ts';
import { pauseAfter, type Submission, type Transport } from './transport.ts';
import { TriggerQueue } from './trigger-queue.ts';
import { PublishError, type PublisherOptions } from './types.ts';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** What an outage may pile up. Each call counts for a little more than its text. */
const MAX_PENDING_CHARACTERS = 64 * 2 ** 20;
const CHARACTERS_PER_CALL = 1024;

function milliseconds(name: string, value: number, min: number): number {
  if (Number.isInteger(value) && value >= min && value <= LONGEST_TIMER_MS) return value;
  throw new TypeError(`${name} must be a whole number of milliseconds from ${min} to ${LONGEST_TIMER_MS}`);
}

const isAmqp = (url: string): boolean => /^amqps?:/i.test(url);

/** Checks the options at once, and gives a function that makes the transport. */
function chooseTransport(options: PublisherOptions, timeout: number): () => Promise<Transport> {
  const { url, apiKey, prefix = 'roomcast', ca } = options;
  if (isAmqp(url)) {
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
  /** Only over HTTP, where a request costs far more than a trigger. */
  readonly #queue: TriggerQueue | undefined;
  readonly #pending = new Set<Promise<void>>();
  #pendingCharacters = 0;
  #transport: Promise<Transport> | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: PublisherOptions) {
    const timeout = milliseconds('timeout', options.timeout ?? 10_000, 1);
    this.#makeTransport = chooseTransport(options, timeout);
    const retryFor = (this.#retryFor = milliseconds('retryFor', options.retryFor ?? 30_000, 0));
    if (!isAmqp(options.url)) this.#queue = new TriggerQueue(() => this.#open(), { retryFor, timeout });
  }

  async send(submission: Submission): Promise<void> {
    if (this.#closing) throw new PublishError('closed', 'the publisher is closed');
    if (this.#pendingCharacters > MAX_PENDING_CHARACTERS) {
      throw new PublishError('unavailable', '64 MiB of triggers already wait for a confirm');
    }
    const size = sizeOf(submission);
    // A revocation never waits behind triggers.
    const sending =
      this.#queue && 'triggers' in submission
        ? this.#queue.send(submission.triggers)
        : this.#sendUntilConfirmed(submission);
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

  #open(): Promise<Transport> {
    return (this.#transport ??= this.#makeTransport());
  }

  async #sendUntilConfirmed(submission: Submission): Promise<void> {
    const deadline = performance.now() + this.#retryFor;
    const transport = await this.#open();
    for (let failures = 1; ; failures++) {
      try {
        return await transport.send(submission);
      } catch (error) {
        const failure = error as PublishError;
        const pause = pauseAfter(failure, failures);
        if (failure.code !== 'unavailable' || performance.now() + pause > deadline) throw error;
        await sleep(pause);
      }
    }
  }
}
