import type { DeadLetterFilter, ExportQuery } from '@roomcast/shared/api';
import { stringify } from 'csv-stringify/sync';
import { toLine } from './archive.ts';
import type { Letter } from './letter.ts';
import { bodyToJson, toEnvelope } from './letter-json.ts';
import type { LetterIndex } from './store/letter-index.ts';
import type { LetterSearch } from './store/search.ts';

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
