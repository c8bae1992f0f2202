// A dead letter as JSON: the one spelling that records, archives, the index and the API share.
import { isUtf8 } from 'node:buffer';
import { deadLetterSource } from '@roomcast/shared/api';
import { z } from 'zod';
import type { Letter, LetterProperties } from './letter.ts';

const MAX_HEADER_DEPTH = 64;
const MAX_REASON_LENGTH = 4000;

const PROPERTY_NAMES = Object.entries({
  contentType: 'content_type',
  contentEncoding: 'content_encoding',
  deliveryMode: 'delivery_mode',
  priority: 'priority',
  correlationId: 'correlation_id',
  replyTo: 'reply_to',
  expiration: 'expiration',
  messageId: 'message_id',
  timestamp: 'timestamp',
  type: 'type',
  userId: 'user_id',
  appId: 'app_id',
}) as [keyof LetterProperties, string][];

const label = z
  .string()
  .min(1)
  .max(1000)
  .refine((text) => !text.includes('\0'), 'must hold no NUL');
const time = z.iso.datetime({ offset: true });

/** All of a dead letter but its body. */
export const envelopeSchema = z.object({
  id: label,
  source: deadLetterSource,
  origin: label,
  category: label,
  reason: z.string().max(MAX_REASON_LENGTH),
  attempts: z.int().nonnegative(),
  first_failed_at: time,
  failed_at: time,
  cut_from: z.int().positive().optional(),
  properties: z.record(z.string(), z.union([z.string(), z.number()])),
  headers: z.record(z.string(), z.unknown()),
});
export type Envelope = z.infer<typeof envelopeSchema>;

export interface JsonBody {
  body: string;
  body_encoding?: 'base64' | undefined;
}

function mapValues(value: object, change: (child: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(change);
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, change(child)]));
}

/** amqplib writes a typed value as `{"!": type, "value": …}`. What JSON lacks is spelt the same way. */
function headerToJson(value: unknown, depth = 0): unknown {
  if (Buffer.isBuffer(value)) return { '!': 'bytes', value: value.toString('base64') };
  if (typeof value === 'number' && !Number.isFinite(value))
    return { '!': 'non-finite', value: String(value) };
  if (typeof value !== 'object' || value === null) return value;
  if (depth >= MAX_HEADER_DEPTH) return `(nested more than ${MAX_HEADER_DEPTH} deep)`;
  return mapValues(value, (child) => headerToJson(child, depth + 1));
}

function headerFromJson(json: unknown, depth = 0): unknown {
  if (typeof json !== 'object' || json === null || depth >= MAX_HEADER_DEPTH) return json;
  const { '!': type, value } = json as Record<string, unknown>;
  const readChild = (child: unknown): unknown => headerFromJson(child, depth + 1);
  if (type === 'bytes') return Buffer.from(String(value), 'base64');
  if (type === 'non-finite') return { '!': 'double', value: Number(value) };
  // This wraps a table with a "!" key of its own, which names no type.
  if (type === 'table') return { '!': type, value: mapValues(Object(value) as object, readChild) };
  return mapValues(json, readChild);
}

export function headersFromJson(headers: Envelope['headers']): Record<string, unknown> {
  return headerFromJson(headers) as Record<string, unknown>;
}

function storable(text: string, maxLength: number): string {
  return Buffer.from(text.slice(0, maxLength).replaceAll('\0', '\uFFFD')).toString();
}

export function toEnvelope(letter: Letter): Envelope {
  const properties: Envelope['properties'] = {};
  for (const [ours, theirs] of PROPERTY_NAMES) {
    const value = letter.properties[ours];
    if (typeof value === 'string' || typeof value === 'number') properties[theirs] = value;
  }
  return {
    id: letter.id,
    source: letter.source,
    origin: storable(letter.origin, 1000) || '(none)',
    category: storable(letter.category, 1000) || 'unknown',
    reason: storable(letter.reason, MAX_REASON_LENGTH),
    attempts: letter.attempts,
    first_failed_at: new Date(letter.firstFailedAt).toISOString(),
    failed_at: new Date(letter.failedAt).toISOString(),
    cut_from: letter.cutFrom,
    properties,
    headers: headerToJson(letter.properties.headers ?? {}) as Envelope['headers'],
  };
}

export function fromEnvelope(envelope: Envelope, body: Buffer): Letter {
  const present = PROPERTY_NAMES.filter(([, theirs]) => theirs in envelope.properties);
  return {
    id: envelope.id,
    source: envelope.source,
    origin: envelope.origin,
    category: envelope.category,
    reason: envelope.reason,
    body,
    cutFrom: envelope.cut_from,
    properties: {
      ...Object.fromEntries(present.map(([ours, theirs]) => [ours, envelope.properties[theirs]])),
      headers: headersFromJson(envelope.headers),
    },
    attempts: envelope.attempts,
    firstFailedAt: Date.parse(envelope.first_failed_at),
    failedAt: Date.parse(envelope.failed_at),
  };
}

export function bodyToJson(body: Buffer, asText = isUtf8(body)): JsonBody {
  return asText ? { body: body.toString() } : { body: body.toString('base64'), body_encoding: 'base64' };
}

/** Throws on base64 that is not whole: Node would quietly drop what it cannot read. */
export function bodyFromJson({ body, body_encoding }: JsonBody): Buffer {
  if (!body_encoding) return Buffer.from(body);
  const bytes = Buffer.from(body, 'base64');
  if (bytes.toString('base64') !== body.replace(/\s/g, '')) throw new Error('"body" is not padded base64');
  return bytes;
}

const CHARSET = /(;\s*charset=)("[^"]*"|[^\s;]*)/i;

/** Returns what puts a corrected body into a dead letter. Throws if that body is not the base64 it claims to be. */
export function correction(json: JsonBody): (letter: Letter) => Letter {
  const body = bodyFromJson(json);
  return (letter) => {
    const corrected = { ...letter, body, cutFrom: undefined };
    const keepsEncoding = json.body_encoding || (letter.source !== 'trigger' && isUtf8(letter.body));
    if (keepsEncoding) return corrected;
    // The new body is plain UTF-8, so the old one's compression or charset would garble it.
    const contentType = letter.properties.contentType?.replace(CHARSET, '$1utf-8');
    return { ...corrected, properties: { ...letter.properties, contentType, contentEncoding: undefined } };
  };
}
