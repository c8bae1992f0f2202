// The headers that a reverse proxy would give the API (ROOMCAST_FORWARD_HOST).
import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';

const HOST = /^(?:[\w.-]{1,253}|\[[\da-f:.]{2,45}\])(?::\d{1,5})?$/i;

/** What the outermost proxy wrote. */
function first(header: string | string[] | undefined): string | undefined {
  return header?.toString().split(',', 1)[0]?.trim() || undefined;
}

/** `isProxied`: the request came from a proxy that ROOMCAST_TRUST_PROXY names, so its word counts. */
export function forwardingHeaders(
  { headers, socket }: IncomingMessage,
  address: string,
  isProxied: boolean,
): Record<string, string> {
  const stated = isProxied ? headers : {};
  const host = first(stated['x-forwarded-host']) ?? headers.host ?? '';
  const scheme = first(stated['x-forwarded-proto']);
  // Traefik says "wss" for an upgrade, which no API takes for secure.
  const isSecure = scheme ? /^(https|wss)$/i.test(scheme) : (socket as TLSSocket).encrypted;
  const proto = isSecure ? 'https' : 'http';
  const forwarded: Record<string, string> = { 'x-forwarded-proto': proto };
  if (address) forwarded['x-forwarded-for'] = address;
  if (HOST.test(host)) forwarded.host = forwarded['x-forwarded-host'] = host;

  // A page that polls its own origin sends no Origin, and Sanctum then goes by the referer.
  const { origin, referer = '' } = headers;
  if (origin !== undefined) forwarded.origin = origin;
  else if (/^https?:/.test(referer) && URL.canParse(referer))
    forwarded.referer = `${new URL(referer).origin}/`;
  else if (headers['sec-fetch-site'] === 'same-origin' && forwarded.host)
    forwarded.referer = `${proto}://${host}/`;
  return forwarded;
}
