import { Option, type Command } from 'commander';
import type { ZodType } from 'zod';
import { defaultText, settingGroups, variableName } from '../settings/index.ts';
import { gatherOptions } from '../settings/sources.ts';

/** Gives a command a flag for every setting: `ROOMCAST_API_URL` is `--api-url`. */
export function addSettingFlags(command: Command): Command {
  command.option('--config <file>', 'a config file other than ./roomcast.config.mjs');
  for (const [heading, settings] of Object.entries(settingGroups)) {
    for (const [name, schema] of Object.entries<ZodType>(settings)) {
      const flag = `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()} <value>`;
      const fallback = defaultText(name);
      const notes = `${variableName(name)}${fallback ? `, default ${fallback}` : ''}`;
      command.addOption(new Option(flag, `${schema.description} (${notes})`).helpGroup(`${heading}:`));
    }
  }
  return command;
}

/** The unchecked options of a command that has those flags, from every source. Pass only those flags. */
export function optionsFrom({ config, ...flags }: Record<string, unknown>): Promise<Record<string, unknown>> {
  return gatherOptions(flags, config as string | undefined);
}
