/** What a mode leaves behind. */
export interface Report {
  /** Markdown, ready to paste. */
  tables: string;
  /** Every single measurement. */
  results: unknown;
}

export function measuredOn({ machine, scale }: { machine: string; scale: number }): string {
  return `Measured on ${machine}${scale === 1 ? '' : `, at scale ${scale}`}.`;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Three significant digits: runs differ by more than that. */
export const rounded = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });

/** The median, then the lowest and highest run. */
export function withSpread(values: number[]): string {
  const spread = ` (${rounded(Math.min(...values))}–${rounded(Math.max(...values))})`;
  return rounded(median(values)) + (values.length > 1 ? spread : '');
}

export function table(head: string[], rows: string[][]): string {
  const widths = head.map((_, column) => Math.max(3, ...[head, ...rows].map((row) => row[column]!.length)));
  return [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`)
    .join('\n');
}
