import type { DeadLetter, DeadLetterSummary } from '@roomcast/shared/api';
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
    Properties: JSON.stringify(letter.properties),
    Headers: JSON.stringify(letter.headers),
    Body: [`${letter.body_bytes} bytes`, ...notes].join(', '),
  }).map(([name, value]) => name.padEnd(14) + value);
  return `${[...facts, '', ...letter.body.split(/\r?\n/)].map(printable).join('\n')}\n`;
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
