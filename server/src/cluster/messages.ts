import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { z } from 'zod';

const VERSION = 1;
const COMPRESS_ABOVE_BYTES = 8 * 1024;
const MAX_BYTES = 64 * 1024 * 1024;
const GZIP_FIRST_BYTE = 0x1f;

const from = z.string();
const payload = z.unknown().optional();

const message = z.discriminatedUnion('type', [
  z.object({ type: z.literal('heartbeat'), from, startedAt: z.number(), greeting: z.boolean() }),
  z.object({ type: z.literal('goodbye'), from }),
  z.object({ type: z.literal('notice'), from, name: z.string(), payload }),
  z.object({ type: z.literal('question'), from, id: z.number(), name: z.string(), payload }),
  z.object({ type: z.literal('answer'), from, id: z.number(), failed: z.boolean(), payload }),
]);

/** What nodes say to each other. */
export type Message = z.infer<typeof message>;

/** Carries messages between nodes, at most once each. */
export interface Bus {
  readonly isOpen: boolean;
  /** To one node, or else to all, this one included. Rejects if the broker is away. */
  send(message: Message, to?: string): Promise<void>;
}

export async function encodeMessage(content: Message): Promise<Buffer> {
  const bytes = Buffer.from(JSON.stringify({ version: VERSION, ...content }));
  return bytes.length > COMPRESS_ABOVE_BYTES ? promisify(gzip)(bytes, { level: 1 }) : bytes;
}

export async function decodeMessage(bytes: Buffer): Promise<Message> {
  const plain =
    bytes[0] === GZIP_FIRST_BYTE ? await promisify(gunzip)(bytes, { maxOutputLength: MAX_BYTES }) : bytes;
  const content = JSON.parse(plain.toString()) as { version?: unknown } | null;
  if (content?.version !== VERSION) {
    const found = String(content?.version);
    throw new Error(`a cluster message has version ${found} and this node reads ${VERSION}; upgrade it`);
  }
  return message.parse(content);
}
