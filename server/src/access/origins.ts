import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';

function covers(allowed: string, origin: string): boolean {
  if (allowed === '*' || allowed === origin) return true;
  const [scheme, domain] = allowed.split('://*.');
  return domain !== undefined && origin.startsWith(`${scheme}://`) && origin.endsWith(`.${domain}`);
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
