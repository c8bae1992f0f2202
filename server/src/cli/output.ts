// How a command prints what a node has told it.
import { once } from 'node:events';

// A reader such as `head` may stop early.
process.stdout.on('error', ({ code }: NodeJS.ErrnoException) => process.exit(code === 'EPIPE' ? 0 : 1));

/** Others wrote this text, and a terminal would obey its control characters. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export async function write(output: string | Buffer): Promise<void> {
  if (!process.stdout.write(output)) await once(process.stdout, 'drain');
}

export function toJson(value: unknown): string {
  return printable(JSON.stringify(value));
}

/** Lines of cells in columns. */
export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, at) => Math.max(...cells.map((row) => row[at]!.length)));
  const line = (row: string[]): string => row.map((cell, at) => cell.padEnd(widths[at]!)).join('  ');
  return cells.map((row) => `${line(row).trimEnd()}\n`).join('');
}
