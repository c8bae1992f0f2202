import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib';
import { InvalidTriggerError } from '@roomcast/shared';
import { decodeText } from '../platform/text-encoding.ts';

export interface BodyFormat {
  readonly contentType?: unknown;
  readonly contentEncoding?: unknown;
}

const UNPACKERS = new Map([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
]);

export function tooLarge(maxBytes: number): InvalidTriggerError {
  return new InvalidTriggerError(
    'too-large',
    `the body is larger than the limit of ${maxBytes} bytes (ROOMCAST_MAX_TRIGGER_BYTES)`,
  );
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
  body: Buffer,
  { contentType, contentEncoding }: BodyFormat,
  maxBytes: number,
): string {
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
