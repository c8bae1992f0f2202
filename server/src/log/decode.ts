import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib';
import { InvalidTriggerError } from '@roomcast/shared';
import { decodeText } from '../platform/text-encoding.ts';

export interface BodyFormat {
  readonly contentType?: unknown;
  readonly contentEncoding?: unknown;
  readonly type?: unknown;
}

const UNPACKERS = new Map([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
]);

/** Every body section of AMQP 1.0 starts with these bytes, and the next says which kind it is. */
const SECTION_START = Buffer.from([0x00, 0x53]);
const VALUE_SECTION = 0x77;
/** By the codes of a binary and a string, short and long: how many bytes give its length. */
const LENGTH_BYTES = new Map([
  [0xa0, 1],
  [0xa1, 1],
  [0xb0, 4],
  [0xb1, 4],
]);

/** RabbitMQ hands an AMQP 1.0 body on as it was encoded, under this type, unless it is a data section. */
function unwrapAmqp10(body: Buffer, type: unknown): Buffer {
  if (type !== 'amqp-1.0' || !body.subarray(0, 2).equals(SECTION_START)) return body;
  const lengthBytes = body[2] === VALUE_SECTION ? LENGTH_BYTES.get(body[3] ?? 0) : undefined;
  if (lengthBytes !== undefined && body.length >= 4 + lengthBytes) {
    const start = 4 + lengthBytes;
    return body.subarray(start, start + body.readUIntBE(4, lengthBytes));
  }
  throw new InvalidTriggerError(
    'bad-encoding',
    'the body is an AMQP 1.0 value such as a map or a list; send the JSON as a string or as one data section',
  );
}

export function tooLarge(maxBytes: number): InvalidTriggerError {
  return new InvalidTriggerError(
    'too-large',
    `the body is larger than the limit of ${maxBytes} bytes (ROOMCAST_MAX_TRIGGER_BYTES)`,
  );
}

/** No UTF-16 unit takes more than three bytes, so a short text needs no measuring. */
export function checkTextSize(text: string, maxBytes: number): void {
  if (text.length * 3 > maxBytes && Buffer.byteLength(text) > maxBytes) throw tooLarge(maxBytes);
}

function unpack(body: Buffer, encoding: string, maxBytes: number): Buffer {
  try {
    return UNPACKERS.get(encoding)?.(body, { maxOutputLength: maxBytes }) ?? body;
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(maxBytes);
    throw new InvalidTriggerError(
      'bad-encoding',
      `the body is not valid ${encoding}: ${(error as Error).message}`,
    );
  }
}

/** The text of a trigger as it came over HTTP or AMQP. Throws an InvalidTriggerError that names the cause. */
export function decodeBody(
  content: Buffer,
  { contentType, contentEncoding, type }: BodyFormat,
  maxBytes: number,
): string {
  const body = unwrapAmqp10(content, type);
  if (body.length > maxBytes) throw tooLarge(maxBytes);
  const encoding = typeof contentEncoding === 'string' ? contentEncoding.trim().toLowerCase() : '';
  const bytes = encoding === '' ? body : unpack(body, encoding, maxBytes);
  let charset =
    typeof contentType === 'string' ? /;\s*charset="?([^\s";]+)/i.exec(contentType)?.[1] : undefined;
  // AMQP publishers often name the charset as the content encoding.
  if (encoding !== '' && !UNPACKERS.has(encoding) && !/^(identity|binary)$/.test(encoding))
    charset ??= encoding;
  try {
    return decodeText(bytes, charset !== undefined && /^utf-?8$/i.test(charset) ? undefined : charset);
  } catch (error) {
    throw new InvalidTriggerError('bad-encoding', `the body can't be read: ${(error as Error).message}`);
  }
}
