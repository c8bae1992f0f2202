import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';

/** Replaces what stands between `<!-- name -->` and `<!-- /name -->` in the folder's performance.md. */
export async function writeIntoPage(folder: string, blocks: Record<string, string>): Promise<void> {
  const filepath = join(folder, 'performance.md');
  let page = readFileSync(filepath, 'utf8');
  for (const [name, text] of Object.entries(blocks)) {
    const [start, end] = [page.indexOf(`<!-- ${name} -->`), page.indexOf(`<!-- /${name} -->`)];
    if (start < 0 || end < start) throw new Error(`${filepath} has no place marked <!-- ${name} -->`);
    page = `${page.slice(0, start)}<!-- ${name} -->\n\n${text}\n\n${page.slice(end)}`;
  }
  writeFileSync(filepath, await format(page, { ...(await resolveConfig(filepath)), filepath }));
}
