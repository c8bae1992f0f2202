// How every command but `serve` finds a node, and the credential to show it.
import type { Command } from 'commander';
import { parseSetting } from '../gateway/settings/settings.ts';
import { gatherOptions } from '../gateway/settings/sources.ts';
import { localUrl } from '../http/node-url.ts';
import { SettingsError, variableName } from '../platform/errors.ts';
import { CONFIG_HELP } from './flags.ts';

export interface NodeFlags {
  readonly url?: string;
  readonly token?: string;
  readonly config?: string;
}

export interface NodeAccess {
  /** Without a trailing slash. */
  readonly url: string;
  readonly token: string;
}

type Credential = 'apiKeys' | 'adminToken' | 'viewerToken';

export function addNodeFlags(command: Command, tokenHelp: string): Command {
  return command
    .option('--url <url>', "the node's URL; default: ROOMCAST_URL, else where the settings have it listen")
    .option('--token <token>', tokenHelp)
    .option('--config <file>', CONFIG_HELP);
}

/** The node that `serve` would start with these options. */
export function ownUrl(options: Record<string, unknown>): string {
  const place = {
    host: parseSetting('host', options),
    port: parseSetting('port', options),
    socket: parseSetting('socket', options),
  };
  return localUrl(place, options.tlsCert !== undefined, parseSetting('pathPrefix', options));
}

/** The node that the options name, else their own. Pass it through `splitSocketUrl` before connecting. */
export function nodeUrl(options: Record<string, unknown>): string {
  return parseSetting('url', options)?.replace(/\/+$/, '') ?? ownUrl(options);
}

export function nodeOptions({ url, config }: NodeFlags): Promise<Record<string, unknown>> {
  return gatherOptions(url === undefined ? {} : { url }, config);
}

/** The token is the flag's, else that of the first of `credentials` that is set. */
export async function findNode(flags: NodeFlags, credentials: readonly Credential[]): Promise<NodeAccess> {
  const options = await nodeOptions(flags);
  const token = flags.token ?? credentials.flatMap((name) => parseSetting(name, options) ?? [])[0];
  if (token !== undefined) return { url: nodeUrl(options), token };
  throw new SettingsError([
    `no credential; set ${credentials.map(variableName).join(' or ')}, or pass --token`,
  ]);
}
