// How every command but `serve` finds a node, and the credential to show it.
import type { Command } from 'commander';
import { parseSetting } from '../gateway/settings/settings.ts';
import { gatherOptions } from '../gateway/settings/sources.ts';
import { localUrl } from '../http/local-url.ts';
import { SettingsError, variableName } from '../platform/errors.ts';

export interface TargetFlags {
  readonly url?: string;
  readonly token?: string;
  readonly config?: string;
}

export interface Target {
  /** Without a trailing slash. */
  readonly url: string;
  readonly token: string;
}

type Credential = 'apiKeys' | 'adminToken' | 'viewerToken';

export function addTargetFlags(
  command: Command,
  tokenHelp = "an API key or operator's token; default: the one in the settings",
): Command {
  return command
    .option('--url <url>', "the node's URL; default: ROOMCAST_URL, else the host and port in the settings")
    .option('--token <token>', tokenHelp)
    .option('--config <file>', 'a config file other than ./roomcast.config.mjs');
}

/** The node that the options name, else the one that `serve` would start with them. */
export function targetUrl(options: Record<string, unknown>): string {
  const named = parseSetting('url', options);
  if (named !== undefined) return named.replace(/\/+$/, '');
  return localUrl(
    parseSetting('host', options),
    parseSetting('port', options),
    options.tlsCert !== undefined,
  );
}

export function targetOptions({ url, config }: TargetFlags): Promise<Record<string, unknown>> {
  return gatherOptions(url === undefined ? {} : { url }, config);
}

/** The token is the flag's, else that of the first of `credentials` that is set. */
export async function findTarget(flags: TargetFlags, credentials: readonly Credential[]): Promise<Target> {
  const options = await targetOptions(flags);
  const token = flags.token ?? credentials.flatMap((name) => parseSetting(name, options) ?? [])[0];
  if (token !== undefined) return { url: targetUrl(options), token };
  throw new SettingsError([
    `no credential; set ${credentials.map(variableName).join(' or ')}, or pass --token`,
  ]);
}
