// How `listen` and `check` act as one of the API's users.
import { InvalidArgumentError, type Command } from 'commander';

export interface UserFlags {
  readonly token?: string;
  readonly cookie?: string;
  readonly header?: Readonly<Record<string, string>>;
}

export const USER_TOKEN_HELP = "a user's token, as a client would send it";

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
