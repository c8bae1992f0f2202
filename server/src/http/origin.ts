import type { IncomingMessage } from 'node:http';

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

/** A request without an Origin comes from no page, so there is no visitor whose cookies it could ride on. */
export function isOriginAllowed(
  { headers }: Pick<IncomingMessage, 'headers'>,
  allowedOrigins: readonly string[],
): boolean {
  const { origin, host } = headers;
  return (
    origin === undefined ||
    allowedOrigins.some((allowed) => covers(allowed, origin)) ||
    isOwnHost(origin, host)
  );
}
