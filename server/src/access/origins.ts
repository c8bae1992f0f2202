import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';

const ORIGIN = /^([a-z][a-z\d+.-]*:\/\/[^/?#@\s]+?)(:\*)?\/?$/i;
const MAX_ORIGIN_LENGTH = 300;

/** An entry of ROOMCAST_ALLOWED_ORIGINS as a browser would spell it, or undefined if it is none. */
export function readOriginPattern(text: string): string | undefined {
  if (text === '*' || text === 'null') return text;
  if (/^file:\/{2,3}$/i.test(text)) return 'file://';
  const [, origin = '', anyPort = ''] = ORIGIN.exec(text) ?? [];
  if (!URL.canParse(origin)) return undefined;
  const { protocol, host, port } = new URL(origin);
  if (anyPort && port) return undefined;
  return `${protocol}//${host.toLowerCase().replaceAll('%2a', '*')}${anyPort}`;
}

/** Holds only entries of the setting. */
const compiled = new Map<string, RegExp>();

/** A `*` stays within its label. As the whole first label it covers any depth, and as the port any port. */
function compile(pattern: string): RegExp {
  const source = pattern
    .replace(/[.+?^$|\\(){}[\]]/g, '\\$&')
    .replace(/(:\/\/\*\\\.)|(:\*$)|\*+/g, (_, subdomains, port) => {
      if (subdomains) return '://(?:[\\w-]+\\.)+';
      return port ? '(?::\\d+)?' : '[\\w-]{0,63}';
    });
  const expression = new RegExp(`^${source}$`);
  compiled.set(pattern, expression);
  return expression;
}

function covers(allowed: string, origin: string): boolean {
  if (allowed === '*' || allowed === origin) return true;
  if (origin.length > MAX_ORIGIN_LENGTH) return false;
  // Apps spell it freely: Safari's extensions use capitals, and some libraries add a slash.
  const plain = origin.toLowerCase().replace(/(?<!\/)\/$/, '');
  return allowed.includes('*') ? (compiled.get(allowed) ?? compile(allowed)).test(plain) : allowed === plain;
}

function isOwnHost(origin: string, host = ''): boolean {
  if (origin === `https://${host}` || origin === `http://${host}`) return host !== '';
  if (!URL.canParse(origin)) return false;
  const { protocol, host: originHost } = new URL(origin);
  const own = `${protocol}//${host}`;
  return URL.canParse(own) && new URL(own).host === originHost;
}

/**
 * Tags, frames, links, GET forms and no-cors fetches carry cookies but no Origin. The Sec-Fetch headers give them
 * away, but browsers send those only over HTTPS and to loopback. A web page's CORS request to another origin always
 * has an Origin, so one without it comes from an app's own shell, such as Electron.
 */
function isFromUnnamedPage(headers: IncomingHttpHeaders): boolean {
  const site = headers['sec-fetch-site'];
  return (site === 'cross-site' || site === 'same-site') && headers['sec-fetch-mode'] !== 'cors';
}

/** Passing does not prove that no foreign page sent the request, so no answer may be one that a tag can read. */
export function isOriginAllowed(
  { headers }: Pick<IncomingMessage, 'headers'>,
  allowedOrigins: readonly string[],
): boolean {
  const { origin, host } = headers;
  if (origin === undefined) return !isFromUnnamedPage(headers);
  return allowedOrigins.some((allowed) => covers(allowed, origin)) || isOwnHost(origin, host);
}
