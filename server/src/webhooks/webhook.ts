import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Letter } from '../dead-letters/letter.ts';
import { parseVersioned } from '../platform/versioned-json.ts';

export const WEBHOOK_EVENTS = [
  'connection.opened',
  'connection.closed',
  'user.online',
  'user.offline',
] as const;
/** A trigger asks for this one, so it is sent whether it is listed or not. */
export const RECEIPT_EVENT = 'trigger.unreceived';
export type WebhookEvent = (typeof WEBHOOK_EVENTS)[number] | typeof RECEIPT_EVENT;

const VERSION = 1;

const envelope = z.object({
  /** The `webhook-id` header: the same on every attempt, so that the receiver can drop repeats. */
  id: z.string().regex(/^[\x21-\x7e]{1,255}$/),
  event: z.string(),
  /** The id of its dead letter, should it become one. A resolved id is never listed again, so a retry has a new one. */
  letterId: z.string(),
  /** Failed attempts, and how many of those came before an operator's latest retry. */
  attempts: z.int().min(0),
  earlierAttempts: z.int().min(0),
  firstFailedAt: z.number().optional(),
  dueAt: z.number(),
});

/** One event on its way to the API. Times are milliseconds since 1970. */
export interface Webhook extends Readonly<z.infer<typeof envelope>> {
  readonly body: Buffer;
}

export interface WebhookFailure {
  readonly category: string;
  readonly reason: string;
}

/** The same `id` must always come with the same event. `data` may be given as JSON. */
export function createWebhook(
  event: WebhookEvent,
  data: object | string,
  at = Date.now(),
  id: string = randomUUID(),
): Webhook {
  const json = typeof data === 'string' ? data : JSON.stringify(data);
  const body = Buffer.from(`{"type":"${event}","timestamp":"${new Date(at).toISOString()}","data":${json}}`);
  const letterId = `webhook-${id}`;
  return { id: `msg_${id}`, event, letterId, attempts: 0, earlierAttempts: 0, dueAt: 0, body };
}

/** All but the body, for the table and the queues. */
export function writeEnvelope(webhook: Webhook): string {
  return JSON.stringify({ version: VERSION, ...webhook, body: undefined });
}

/** Throws if the envelope is not one that this version wrote. */
export function readWebhook(text: string, body: Buffer): Webhook {
  return { ...parseVersioned('a webhook', text, envelope, VERSION), body };
}

export function letterOfWebhook(webhook: Webhook, { category, reason }: WebhookFailure): Letter {
  const { id, event, letterId, body, attempts } = webhook;
  const failedAt = Date.now();
  return {
    id: letterId,
    source: 'webhook',
    origin: event,
    category,
    reason,
    body,
    properties: { messageId: id, contentType: 'application/json' },
    attempts,
    firstFailedAt: webhook.firstFailedAt ?? failedAt,
    failedAt,
  };
}

/** A dead letter as a webhook with a fresh set of attempts. */
export function webhookOfLetter({ origin, body, properties, attempts, firstFailedAt }: Letter): Webhook {
  const fresh = randomUUID();
  return {
    // An imported letter may have any id, or none.
    id: envelope.shape.id.safeParse(properties.messageId).data ?? `msg_${fresh}`,
    event: origin,
    letterId: `webhook-${fresh}`,
    attempts,
    earlierAttempts: attempts,
    firstFailedAt,
    dueAt: 0,
    body,
  };
}
