// Which proxy a URL is reached through, by the variables that curl, Go and Python read.
import { BlockList, isIP } from 'node:net';
import { SettingsError } from './errors.ts';

export interface OutboundProxy {
  /** It may hold a password. */
  readonly url: URL;
  /** Names it in messages. */
  readonly description: string;
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const bare = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');

function lookUp(env: NodeJS.ProcessEnv, ...names: string[]): [name: string, value: string] | [] {
  const name = names.flatMap((lower) => [lower, lower.toUpperCase()]).find((each) => env[each]?.trim());
  return name === undefined ? [] : [name, env[name]!.trim()];
}

function isInSubnet(address: string, subnet: string): boolean {
  const [, network = '', bits] = /^(.+)\/(\d+)$/.exec(subnet) ?? [];
  const version = isIP(network);
  if (version === 0 || isIP(address) !== version || Number(bits) > (version === 4 ? 32 : 128)) return false;
  const [list, family] = [new BlockList(), version === 4 ? 'ipv4' : 'ipv6'] as const;
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}

function isExempt({ hostname, port, protocol }: URL, entry: string): boolean {
  const host = bare(hostname);
  if (entry === '*' || entry === host || isInSubnet(host, entry)) return true;
  const [, name = '', onlyPort] = /^(?:\*?\.)?(.*?)(?::(\d+))?$/.exec(entry) ?? [];
  if (onlyPort !== undefined && onlyPort !== (port || (protocol === 'https:' ? '443' : '80'))) return false;
  return name !== '' && (hostname === name || hostname.endsWith(`.${name}`));
}

/** Undefined if the URL is reached directly. Throws a SettingsError if its proxy is unusable. */
export function proxyFor(target: URL, env = process.env): OutboundProxy | undefined {
  const [variable, value] = lookUp(env, `${target.protocol.slice(0, -1)}_proxy`, 'all_proxy');
  const [, exempt = ''] = lookUp(env, 'no_proxy');
  const entries = exempt.toLowerCase().split(/[\s,]+/);
  if (value === undefined || entries.some((entry) => isExempt(target, entry))) return undefined;
  const text = value.includes('://') ? value.replace(/^socks5h:/i, 'socks5:') : `http://${value}`;
  const url = /^(https?|socks5):/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  // A proxy on another machine can't reach this one's loopback.
  if (LOOPBACK.test(target.hostname) && !LOOPBACK.test(url?.hostname ?? '')) return undefined;
  if (url) return { url, description: `the proxy ${url.host} (${variable})` };
  throw new SettingsError([
    `${variable} must be an http://, https:// or socks5:// URL with its password URL-escaped; or add ${target.hostname} to NO_PROXY`,
  ]);
}
