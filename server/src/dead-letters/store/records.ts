import { z } from 'zod';
import { parseVersioned } from '../../platform/versioned-json.ts';
import { envelopeSchema } from '../letter-json.ts';

/** More than RabbitMQ adds to a record when it stores it. */
export const FRAMING_BYTES = 256;

const VERSION = 1;
const NEWLINE = 0x0a;

const recordSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('failed'),
    letter: envelopeSchema,
    /** When its retention began. */
    kept_at: z.number(),
    /** An import lists it again even though it was resolved. */
    imported: z.boolean().optional(),
  }),
  /** Gives the claim those of the ids that nobody holds at time `at`. */
  z.object({
    type: z.literal('claimed'),
    claim: z.string(),
    ids: z.array(z.string()),
    at: z.number(),
    until: z.number(),
  }),
  z.object({ type: z.literal('released'), claim: z.string() }),
  z.object({
    type: z.literal('resolved'),
    ids: z.array(z.string()),
    outcome: z.enum(['retried', 'discarded', 'archived']),
    at: z.number(),
  }),
  /** Changes nothing. A node that reads its own marker back has read all that came before. */
  z.object({ type: z.literal('marker') }),
]);

type RecordHead = z.infer<typeof recordSchema>;
export type FailedRecord = Extract<RecordHead, { type: 'failed' }> & { body: Buffer };
export type LetterRecord = Exclude<RecordHead, { type: 'failed' }> | FailedRecord;
type Outcome = Extract<RecordHead, { type: 'resolved' }>['outcome'];

/** One line of JSON, then the dead letter's own bytes. */
export function encodeRecord(record: LetterRecord): Buffer {
  const head = Buffer.from(`${JSON.stringify({ version: VERSION, ...record, body: undefined })}\n`);
  return record.type === 'failed' ? Buffer.concat([head, record.body]) : head;
}

export function decodeRecord(bytes: Buffer): LetterRecord {
  const end = bytes.indexOf(NEWLINE);
  const head = parseVersioned(
    'a record of the dead letters',
    bytes.toString('utf8', 0, end < 0 ? bytes.length : end),
    recordSchema,
    VERSION,
  );
  return head.type === 'failed' ? { ...head, body: bytes.subarray(end + 1) } : head;
}

export function resolved(ids: readonly string[], outcome: Outcome): LetterRecord {
  return { type: 'resolved', ids: [...ids], outcome, at: Date.now() };
}
