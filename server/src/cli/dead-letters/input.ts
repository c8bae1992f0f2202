import { isUtf8 } from 'node:buffer';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import type { RetryRequest } from '@roomcast/shared/api';
import { decodeText } from '../../platform/text-encoding.ts';
import { openInput, unreadableInput } from '../flags.ts';

const PART_BYTES = 2 * 2 ** 20;
const MAX_PART_BYTES = 256 * 2 ** 20;
const NEWLINE = 0x0a;

/** Goes by the byte-order mark, with which PowerShell's `>` and Notepad save it. */
function utf16Of([first, second]: Buffer): string | undefined {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined;
}

/** An archive as UTF-8, also if it was compressed or saved as UTF-16. */
async function* readArchive(file: string): AsyncGenerator<Buffer> {
  let decoder: TextDecoder | false | undefined;
  try {
    // A failure of either stream reaches the loop below.
    const chunks: AsyncIterable<Buffer> = file.endsWith('.gz')
      ? pipeline(openInput(file), createGunzip(), () => {})
      : openInput(file);
    for await (const chunk of chunks) {
      const encoding = utf16Of(chunk);
      decoder ??= encoding !== undefined && new TextDecoder(encoding, { fatal: true });
      yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
    }
  } catch (error) {
    throw unreadableInput(file, error);
  }
}

/** Text is sent as text, less any byte-order mark; anything else as its exact bytes. */
export async function readCorrection(file: string): Promise<RetryRequest> {
  const bytes = await buffer(openInput(file)).catch((error: unknown) => {
    throw unreadableInput(file, error);
  });
  if (utf16Of(bytes)) return { body: decodeText(bytes) };
  if (isUtf8(bytes)) return { body: new TextDecoder().decode(bytes) };
  return { body: bytes.toString('base64'), body_encoding: 'base64' };
}

/** Splits a file of any size between lines, into parts that each make a short request. */
export async function* readParts(file: string): AsyncGenerator<{ bytes: Buffer; linesBefore: number }> {
  let chunks: Buffer[] = [];
  let size = 0;
  let linesBefore = 0;
  for await (const chunk of readArchive(file)) {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    size += chunk.length;
    if (size > MAX_PART_BYTES)
      throw new Error(`${file} is not JSON Lines: line ${linesBefore + 1} has no end`);
    if (size < PART_BYTES || end === 0) {
      chunks.push(chunk);
      continue;
    }
    const bytes = Buffer.concat([...chunks, chunk.subarray(0, end)]);
    yield { bytes, linesBefore };
    for (let at = -1; (at = bytes.indexOf(NEWLINE, at + 1)) >= 0;) linesBefore++;
    [chunks, size] = [[chunk.subarray(end)], chunk.length - end];
  }
  if (size > 0) yield { bytes: Buffer.concat(chunks), linesBefore };
}
