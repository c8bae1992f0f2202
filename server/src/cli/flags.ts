// The flags and arguments that several commands share.
import { createReadStream } from 'node:fs';
import { CLIENT_ID_RULE, compact, isClientId } from '@roomcast/shared';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { ZodType } from 'zod';
import { defaultText, settingGroups } from '../gateway/settings/settings.ts';
import { gatherOptions } from '../gateway/settings/sources.ts';
import { SettingsError, variableName } from '../platform/errors.ts';

export const ROOM_EXAMPLE = `'{"customer":1}'`;
export const CONFIG_HELP = 'a config file other than ./roomcast.config.mjs';

/** Reads a flag's value as a setting of that kind is read. */
export function valueOf<Value>(kind: ZodType<Value>): (text: string) => Value {
  return (text) => {
    const { success, data, error } = kind.safeParse(text);
    if (success) return data;
    throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`);
  };
}

export function clientId(text: string): string {
  if (isClientId(text)) return text;
  throw new InvalidArgumentError(`It ${CLIENT_ID_RULE}.`);
}

/** The compact text of an argument that must be JSON. Its numbers stay as they were typed. */
export function jsonArgument(text: string, what: string, example: string): string {
  try {
    JSON.parse(text);
  } catch {
    throw new SettingsError([
      `${what} is not JSON: ${text.slice(0, 80)}; write it like ${example}, with the outer quotes for the shell`,
    ]);
  }
  return compact(text);
}

/** Opens an argument that names a file, or is - for standard input. */
export function openInput(file: string): AsyncIterable<Buffer> {
  return file === '-' ? process.stdin : createReadStream(file);
}

export function unreadableInput(name: string, error: unknown): Error {
  return new SettingsError([`${name} can't be read: ${(error as Error).message}`]);
}

/** How `listen` and `check` act as one of the API's users. */
export interface UserFlags {
  readonly token?: string;
  readonly cookie?: string;
  readonly header?: Readonly<Record<string, string>>;
}

function addHeader(line: string, headers: UserFlags['header']): UserFlags['header'] {
  const [, name, value = ''] = /^([\w-]+):\s*([\t\x20-\x7e]*)$/.exec(line) ?? [];
  if (name === undefined) throw new InvalidArgumentError('It must look like "X-Tenant: north".');
  return { ...headers, [name.toLowerCase()]: value };
}

/** Adds all but `--token`. */
export function addUserFlags(command: Command): Command {
  return command
    .option('--cookie <cookies>', 'a user\'s cookies, such as "sessionid=abc"')
    .option('--header <line>', 'a header of the handshake, as "Name: value"; may be repeated', addHeader);
}

export function userHeaders({ cookie, header }: UserFlags): Record<string, string> {
  return { ...header, ...(cookie !== undefined && { cookie }) };
}

/** Gives a command a flag for every setting: `ROOMCAST_API_URL` is `--api-url`. */
export function addSettingFlags(command: Command): Command {
  command.option('--config <file>', CONFIG_HELP);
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
