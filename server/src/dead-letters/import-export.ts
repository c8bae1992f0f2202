import { isUtf8 } from 'node:buffer';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DeadLetterFilter, ExportQuery, ImportResult } from '@roomcast/shared/api';
import { stringify } from 'csv-stringify/sync';
import { fromLine, toLine } from './archive.ts';
import { MAX_ERRORS } from './jobs.ts';
import { bodyToJson, toEnvelope } from './letter-json.ts';
import type { Letter } from './letter.ts';
import { BATCH_BYTES, BATCH_SIZE } from './store/batches.ts';
import type { LetterIndex } from './store/letter-index.ts';
import type { LetterStore } from './store/letter-store.ts';
import type { LetterSearch } from './store/search.ts';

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
  store: LetterStore,
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<ImportResult> {
  const result: ImportResult = { imported: 0, skipped: 0, failed: 0, errors: [] };
  let batch: Letter[] = [];
  let bytes = 0;
  let line = 0;

  async function flush(): Promise<void> {
    const added = await store.add(batch, { imported: true });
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

const COLUMNS = [
  'id',
  'source',
  'origin',
  'category',
  'reason',
  'attempts',
  'first_failed_at',
  'failed_at',
  'body',
  'body_encoding',
  'properties',
  'headers',
];

/** A cell that a spreadsheet would run as a formula gets an apostrophe in front. */
const CSV = {
  columns: COLUMNS,
  escape_formulas: true,
  record_delimiter: 'windows',
  quoted_match: /[\r\n;\t]/,
} as const;

function toRow(letter: Letter): string {
  return stringify([{ ...toEnvelope(letter), ...bodyToJson(letter.body) }], CSV);
}

/** The matching dead letters, oldest first, one in memory at a time. */
export async function* exportLetters(
  index: LetterIndex,
  search: LetterSearch,
  filter: DeadLetterFilter,
  format: ExportQuery['format'],
): AsyncGenerator<string> {
  // Without the byte-order mark, Excel reads UTF-8 as the local code page.
  if (format === 'csv') yield stringify([], { ...CSV, header: true, bom: true });
  for await (const matches of search.scan(filter)()) {
    for (const { id } of matches) {
      const letter = index.get(id);
      if (letter) yield format === 'csv' ? toRow(letter) : toLine(letter);
    }
  }
}
