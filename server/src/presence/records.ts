import { z } from 'zod';
import { NewerFormatError } from '../storage/database.ts';

const VERSION = 1;

const users = z.array(z.string());
const stamp = { id: z.uuid(), at: z.int().min(0).max(8e15) };

const record = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('report'),
    ...stamp,
    by: z.string(),
    node: z.string(),
    arrived: users,
    left: z.union([users, z.literal('others')]),
  }),
  /** The webhooks for the reports up to this offset are queued. */
  z.object({ type: z.literal('queued'), through: z.number() }),
  /** Reading its own back tells a node that its roster is current. */
  z.object({ type: z.literal('marker'), id: stamp.id }),
]);

/** What the presence stream holds. */
export type PresenceRecord = z.infer<typeof record>;

export function encodeRecord(content: PresenceRecord): Buffer {
  return Buffer.from(JSON.stringify({ version: VERSION, ...content }));
}

export function decodeRecord(bytes: Buffer): PresenceRecord {
  const content = JSON.parse(bytes.toString()) as { version: number };
  if (content.version > VERSION) throw new NewerFormatError('a presence record', content.version, VERSION);
  return record.parse(content);
}
