import { isUtf8 } from 'node:buffer';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ImportResult } from '@roomcast/shared/api';
import { fromLine } from './archive.ts';
import { MAX_ERRORS } from './jobs.ts';
import type { Keeper } from './keeper.ts';
import type { Letter } from './letter.ts';
import { BATCH_BYTES, BATCH_SIZE } from './store/claims.ts';

/** The largest body that can be listed, in base64, with room for its properties. */
const MAX_LINE_BYTES = 20 * 2 ** 20;
const NEWLINE = 0x0a;

/** Gives undefined for a line that is too long, of which it keeps nothing. */
async function* splitLines(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
): AsyncGenerator<Buffer | undefined> {
  let parts: Buffer[] = [];
  let length = 0;
  const line = (): Buffer | undefined => (length > MAX_LINE_BYTES ? undefined : Buffer.concat(parts));
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length;) {
      const found = chunk.indexOf(NEWLINE, start);
      const end = found < 0 ? chunk.length : found;
      length += end - start;
      if (length <= MAX_LINE_BYTES) parts.push(chunk.subarray(start, end));
      if (found >= 0) {
        yield line();
        [parts, length] = [[], 0];
      }
      start = end + 1;
    }
  }
  if (length > 0) yield line();
}

function readLine(bytes: Buffer | undefined): Letter | undefined {
  if (!bytes) throw new Error(`the line is over ${MAX_LINE_BYTES / 2 ** 20} MiB`);
  if (!isUtf8(bytes)) throw new Error('the line is not UTF-8; save the file as UTF-8, or unpack it');
  // Trimming drops a byte-order mark too.
  const text = bytes.toString().trim();
  try {
    return text ? fromLine(text) : undefined;
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    throw new Error(`each line must be one whole JSON object, and this is not: ${cause.message}`, { cause });
  }
}

/** Lists the dead letters of an archive or export again. A bad line is reported, and the others are taken. */
export async function importLines(
  keeper: Keeper,
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<ImportResult> {
  const result: ImportResult = { imported: 0, skipped: 0, failed: 0, errors: [] };
  let batch: Letter[] = [];
  let bytes = 0;
  let line = 0;

  async function flush(): Promise<void> {
    const added = await keeper.add(batch, { imported: true });
    result.imported += added;
    result.skipped += batch.length - added;
    [batch, bytes] = [[], 0];
    await nextTurn();
  }

  for await (const text of splitLines(chunks)) {
    line++;
    try {
      const letter = readLine(text);
      if (letter) batch.push(letter);
      bytes += text?.length ?? 0;
    } catch (error) {
      if (++result.failed <= MAX_ERRORS) result.errors.push({ line, message: (error as Error).message });
    }
    if (batch.length >= BATCH_SIZE || bytes >= BATCH_BYTES) await flush();
  }
  await flush();
  return result;
}
