import { readFileSync } from 'node:fs';

/** The first code block of a Markdown page that holds this text. */
export function snippet(page: string, part: string): string {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/^ *```\w+\n(.*?)^ *```/gms)];
  const code = blocks.find(([, text]) => text?.includes(part))?.[1];
  if (code === undefined) throw new Error(`No code block of ${page} holds ${part}`);
  return code;
}
