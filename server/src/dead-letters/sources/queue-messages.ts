// Another application's message as a dead letter. All that is known of it beyond the first release's fields is in
// its headers, which that release keeps whole.
import { pastFailure, type PastFailure } from '@roomcast/shared/api';
import type { ConsumeMessage } from 'amqplib';
import { z } from 'zod';
import { parseVersioned } from '../../platform/versioned-json.ts';
import { ERROR_HEADER, type Letter } from '../letter.ts';
import { consumerFailure, errorPattern, headerText, type Headers } from './frameworks.ts';

/** These travel with a retried message. RabbitMQ 4 ignores a republished x-death, so it carries its own count. */
export const CARRIED = {
  attempts: 'x-roomcast-attempts',
  firstFailedAt: 'x-roomcast-first-failed-at',
  history: 'x-roomcast-history',
  routingKey: 'x-roomcast-routing-key',
  retriedTo: 'x-roomcast-retried-to',
  alsoTo: 'x-roomcast-also-to',
};
/** These are only on the dead letter. */
export const NOTED = { errorQueue: 'x-roomcast-error-queue', error: ERROR_HEADER };

export interface ErrorQueue {
  readonly name: string;
  /** The queue of the consumer whose failures it holds, for messages that don't name one. */
  readonly consumer?: string | undefined;
}

const HISTORY_VERSION = 1;
const MAX_HISTORY = 20;
const MAX_HISTORY_TEXT = 200;
const historySchema = z.object({
  version: z.literal(HISTORY_VERSION),
  failures: z.array(pastFailure).max(MAX_HISTORY),
});

const CAUSES = new Map(
  Object.entries({
    rejected: "its consumer rejected it; that application's log should say why. Mend that, then retry",
    expired: 'it waited longer than its time to live; check that the queue has consumers, then retry',
    maxlen: 'the queue was full; let its consumers catch up or raise its length limit, then retry',
    delivery_limit:
      'it was requeued until the delivery limit; it may be crashing its consumer. Mend that, then retry',
  }),
);

interface Death {
  readonly queue?: unknown;
  readonly reason?: unknown;
  readonly count?: unknown;
  readonly time?: { readonly value?: unknown };
  readonly 'routing-keys'?: unknown;
}

interface Cause extends Pick<Letter, 'origin' | 'category' | 'reason'> {
  readonly count?: number | undefined;
  readonly failedAt?: number | undefined;
  readonly routingKey?: string | undefined;
  readonly errorQueue?: string | undefined;
  readonly error?: string;
}

/** Anyone can write a header, so a number from one is used only if it is plausible. Some frameworks make it text. */
function within(value: unknown, max: number): number | undefined {
  const number = typeof value === 'string' ? Number(value) : value;
  return Number.isInteger(number) && Number(number) > 0 && Number(number) <= max ? Number(number) : undefined;
}

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function lastDeath({ 'x-death': deaths }: Headers): Death {
  return ((Array.isArray(deaths) && deaths[0]) || {}) as Death;
}

function causeByBroker(headers: Headers, routingKey: string, from: ErrorQueue | undefined): Cause {
  const death = lastDeath(headers);
  const type = textOf(death.reason);
  const second = within(death.time?.value, Date.now() / 1000);
  const origin = textOf(death.queue) ?? from?.consumer ?? from?.name ?? routingKey;
  const published = from
    ? `found in the error queue "${from.name}", with no header that says why`
    : 'published straight to the dead-letter exchange; a retry goes to the queue that its routing key names';
  return {
    origin,
    category: type?.replaceAll('_', '-') ?? 'published',
    reason: type ? `dead-lettered by the queue "${origin}": ${CAUSES.get(type) ?? type}` : published,
    count: within(death.count, 1e9),
    failedAt: second && second * 1000,
    errorQueue: from?.name,
  };
}

function causeByFramework(headers: Headers, key: string, from: ErrorQueue | undefined): Cause | undefined {
  const death = lastDeath(headers);
  // An error queue may itself dead-letter to the exchange, once its messages expire.
  const errorQueue = from?.name ?? textOf(death.queue);
  const failure = consumerFailure(headers, { errorQueue, routingKey: from && key });
  if (!failure) return undefined;
  // Then the framework's headers are from an earlier failure.
  const isLater = death.reason === 'rejected' || death.reason === 'delivery_limit';
  if (!from && errorQueue !== undefined && (isLater || errorQueue === failure.queue)) return undefined;
  const { framework, type, message, routingKey } = failure;
  let { queue } = failure;
  // A retry with its routing key restored comes through the default exchange, and that key is not its queue.
  // If two queues got it, either may have failed.
  if (failure.isQueueFromKey && routingKey === headerText(headers, CARRIED.routingKey))
    queue = CARRIED.alsoTo in headers ? undefined : (headerText(headers, CARRIED.retriedTo) ?? queue);
  return {
    origin: queue || (from?.consumer ?? errorQueue ?? key),
    category: type || 'failed',
    reason: message || `its ${framework} consumer failed, and gave no message`,
    failedAt: within(failure.failedAt, Date.now()),
    routingKey,
    errorQueue,
    error: errorPattern(message),
  };
}

export function withoutHeaders(headers: Headers, isLeftOut: (name: string) => boolean): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !isLeftOut(name)));
}

/** `from` is the error queue that it was taken from, if it did not come through the dead-letter exchange. */
export function letterOfMessage(message: ConsumeMessage, id: string, from?: ErrorQueue): Letter {
  const { content, fields, properties } = message;
  const given: Headers = properties.headers ?? {};
  const cause =
    causeByFramework(given, fields.routingKey, from) ?? causeByBroker(given, fields.routingKey, from);
  const { origin, category, reason, count = 1, failedAt = Date.now(), errorQueue, error } = cause;
  // A consumer may copy a message's headers to those that it sends. Their failures are their own.
  const isInherited = origin !== errorQueue && (headerText(given, CARRIED.retriedTo) ?? origin) !== origin;
  const stale = [...Object.values(NOTED), ...(isInherited ? Object.values(CARRIED) : [])];
  const headers = {
    ...(cause.routingKey && { [CARRIED.routingKey]: cause.routingKey }),
    ...withoutHeaders(given, (name) => stale.includes(name)),
    ...(errorQueue && { [NOTED.errorQueue]: errorQueue }),
    ...(error && { [NOTED.error]: error }),
  } as Headers;
  const letter: Letter = {
    id,
    source: 'queue',
    origin,
    category,
    reason,
    body: content,
    properties: { ...properties, headers },
    attempts: (within(headers[CARRIED.attempts], 1e9) ?? 0) + count,
    firstFailedAt: within(headers[CARRIED.firstFailedAt], failedAt) ?? failedAt,
    failedAt,
  };
  return error || CARRIED.history in headers ? withHistory(letter) : letter;
}

/** Its failures, oldest first: the first one and the latest. Empty if none were noted. */
export function historyOf(headers: Headers): PastFailure[] {
  const text = headerText(headers, CARRIED.history);
  try {
    return text ? parseVersioned('the history', text, historySchema, HISTORY_VERSION).failures : [];
  } catch {
    return [];
  }
}

/** Adds the latest failure to the history, unless it is there. */
export function withHistory(letter: Letter): Letter {
  const { attempts, failedAt, category, reason, properties } = letter;
  const { headers = {} } = properties;
  const failures = historyOf(headers).filter(({ attempt }) => attempt < attempts);
  if (failures.length === MAX_HISTORY) failures.splice(1, 1);
  failures.push({
    attempt: attempts,
    failed_at: new Date(failedAt).toISOString(),
    category: category.slice(0, MAX_HISTORY_TEXT),
    reason: reason.slice(0, MAX_HISTORY_TEXT),
  });
  const history = JSON.stringify({ version: HISTORY_VERSION, failures });
  return { ...letter, properties: { ...properties, headers: { ...headers, [CARRIED.history]: history } } };
}

/** The routing key with which its consumer first got it, if that is known. */
export function originalRoutingKey(headers: Headers): string | undefined {
  const carried = headerText(headers, CARRIED.routingKey);
  // Beside a framework's headers, x-death tells of the framework's own delays.
  if (carried !== undefined || NOTED.error in headers) return carried;
  const keys = lastDeath(headers)['routing-keys'];
  return Array.isArray(keys) ? textOf(keys[0]) : undefined;
}

/** Then its origin is only the error queue that it was found in. */
export function lacksConsumer(origin: string, headers: Headers): boolean {
  return headers[NOTED.errorQueue] === origin;
}
