import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';

const CHART = 'performance.svg';

/** Replaces what stands between `<!-- mode -->` and `<!-- /mode -->` in the folder's performance.md. */
export async function writeIntoPage(
  folder: string,
  mode: string,
  text: string,
  chart?: string,
): Promise<void> {
  const filepath = join(folder, 'performance.md');
  const page = readFileSync(filepath, 'utf8');
  const [start, end] = [page.indexOf(`<!-- ${mode} -->`), page.indexOf(`<!-- /${mode} -->`)];
  if (start < 0 || end < start) throw new Error(`${filepath} has no place marked <!-- ${mode} -->`);
  if (chart) writeFileSync(join(folder, CHART), chart);
  const picture = chart ? `![Roomcast beside its peers; the table below has the figures](${CHART})\n\n` : '';
  const updated = `${page.slice(0, start)}<!-- ${mode} -->\n\n${picture}${text}\n${page.slice(end)}`;
  writeFileSync(filepath, await format(updated, { ...(await resolveConfig(filepath)), filepath }));
}
