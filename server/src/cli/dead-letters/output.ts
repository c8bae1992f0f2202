import type { BulkJob, DeadLetter, DeadLetterError, DeadLetterSummary } from '@roomcast/shared/api';
import { printable, table } from '../output.ts';

const QUIET_MS = 1000;
const LOG_PROGRESS_MS = 2000;

export function letterTable(letters: readonly DeadLetterSummary[], withHeading: boolean): string {
  const heading = ['ID', 'FAILED', 'SOURCE', 'ORIGIN', 'CATEGORY', 'REASON'];
  const rows = letters.map(({ id, failed_at, source, origin, category, reason }) => [
    id,
    failed_at.replace(/\.\d+/, ''),
    source,
    origin,
    category,
    reason,
  ]);
  return table(withHeading ? [heading, ...rows] : rows);
}

export function errorTable(errors: readonly DeadLetterError[]): string {
  const rows = errors.map(({ count, origin, category, newest_id, error }) => [
    String(count),
    origin,
    category,
    newest_id,
    error,
  ]);
  return table([['COUNT', 'ORIGIN', 'CATEGORY', 'NEWEST', 'ERROR'], ...rows]);
}

/** Who else a dry run found would get the messages. Empty if it was not asked. */
export function describeRouting({ routing }: BulkJob): string {
  if (!routing) return '';
  const { others, without_key: withoutKey, unchecked } = routing;
  const lines = others.map(
    ({ queue, count }) => `The queue "${queue}" would get ${count} of them too; allow that with --also-to`,
  );
  if (unchecked > 0)
    lines.push(`${unchecked} were not checked; any that would reach another queue stays listed`);
  if (lines.length === 0) lines.push('No other queue would get them');
  if (withoutKey > 0) lines.push(`${withoutKey} have no known routing key, and would stay listed`);
  return `${lines.map(printable).join('\n')}\n`;
}

export function describe(letter: DeadLetter): string {
  const notes = [letter.body_encoding && 'in base64', letter.body_truncated && 'cut short'].filter(Boolean);
  const facts = Object.entries({
    Id: letter.id,
    Source: `${letter.source} (${letter.origin})`,
    Category: letter.category,
    Reason: letter.reason,
    Attempts: String(letter.attempts),
    'First failed': letter.first_failed_at,
    Failed: letter.failed_at,
    ...(letter.error_queue && { 'Error queue': letter.error_queue }),
    ...(letter.routing_key && { 'Routing key': letter.routing_key }),
    Properties: JSON.stringify(letter.properties),
    Headers: JSON.stringify(letter.headers),
    Body: [`${letter.body_bytes} bytes`, ...notes].join(', '),
  }).map(([name, value]) => name.padEnd(14) + value);
  const history = (letter.history ?? []).map(
    ({ attempt, failed_at, category, reason }) =>
      `${`Attempt ${attempt}`.padEnd(14)}${failed_at} ${category}: ${reason}`,
  );
  const stack = letter.exception?.stack_trace?.replaceAll('\t', '    ').split(/\r?\n/);
  return `${[...facts, ...history, ...(stack ? ['', ...stack] : []), '', ...letter.body.split(/\r?\n/)].map(printable).join('\n')}\n`;
}

/** Tells standard error how long work is going: in place on a terminal, else a line now and then. */
export class Progress {
  #nextAt = Date.now() + QUIET_MS;
  #isShown = false;

  update(text: string): void {
    if (Date.now() < this.#nextAt) return;
    this.#isShown = process.stderr.isTTY;
    if (!this.#isShown) this.#nextAt = Date.now() + LOG_PROGRESS_MS;
    process.stderr.write(this.#isShown ? `\r\x1b[K${text}` : `${text}\n`);
  }

  end(): void {
    if (this.#isShown) process.stderr.write('\r\x1b[K');
  }
}
