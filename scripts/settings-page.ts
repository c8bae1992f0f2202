// Writes docs/settings.md from the settings' schema.
import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import type { ZodType } from 'zod';
import { defaultText, isSecret, settingGroups } from '../server/src/gateway/settings/settings.ts';
import { variableName } from '../server/src/platform/errors.ts';

export const SETTINGS_PAGE = fileURLToPath(new URL('../docs/settings.md', import.meta.url));

const INTRODUCTION = `# Settings

<!-- Written by npm run docs, from server/src/gateway/settings. -->

Each setting has three spellings: the variable \`ROOMCAST_API_URL\`, the flag \`--api-url\`, and the option \`apiUrl\` in
\`roomcast.config.mjs\` or \`createGateway()\`. Flags win over the environment, then \`.env\`, then the config file. An empty
variable counts as unset. A wrong value or an unknown \`ROOMCAST_*\` name stops the start with exit code 2.

Times take a unit (\`ms\`, \`s\`, \`m\`, \`h\`, \`d\`), and sizes may (\`KiB\`, \`MiB\`, \`GiB\`). As options, plain numbers are
milliseconds and bytes, and lists can be arrays.

A setting marked † can be read from a file, whose path is in the same variable with \`_FILE\` added. Keys and tokens must
have 16 characters or more. A door whose secret is unset is closed.
`;

function row([name, schema]: [string, ZodType]): string {
  const fallback = defaultText(name);
  const absence = schema.safeParse(undefined).success ? 'none' : 'required';
  const meaning = schema.description?.replace(/[|*<]/g, '\\$&');
  return `| \`${variableName(name)}\`${isSecret(name) ? ' †' : ''} | ${fallback ? `\`${fallback}\`` : absence} | ${meaning} |`;
}

export async function renderSettingsPage(): Promise<string> {
  const sections = Object.entries(settingGroups).map(([heading, settings]) =>
    [
      `## ${heading}\n`,
      '| Variable | Default | Meaning |',
      '|---|---|---|',
      ...Object.entries<ZodType>(settings).map(row),
      '',
    ].join('\n'),
  );
  const options = { ...(await resolveConfig(SETTINGS_PAGE)), filepath: SETTINGS_PAGE };
  return format([INTRODUCTION, ...sections].join('\n'), options);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  await writeFile(SETTINGS_PAGE, await renderSettingsPage());
