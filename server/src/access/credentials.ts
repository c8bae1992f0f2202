import type { IncomingMessage } from 'node:http';
import { decodePercents } from '@roomcast/shared';

/** The headers with which the API is asked about one client. Never log them. */
export type Credentials = Readonly<Record<string, string>>;

/** One more header for the API, and where its value comes from. */
export interface HeaderMapping {
  readonly header: string;
  readonly source: 'header' | 'query' | 'cookie' | 'constant';
  /** The name in the source, or the constant itself. */
  readonly argument: string;
  /** Goes before the value, as "Bearer " does. */
  readonly prefix: string;
}

export interface CredentialOptions {
  readonly tokenScheme: string;
  readonly apiHeaders: readonly HeaderMapping[];
}

const OWN_COOKIE = /^(__Host-|__Secure-)?roomcast_/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

function valueOf(pairs: readonly string[], name: string): string | undefined {
  return pairs.findLast((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
}

/** Unlike a form decoder, this leaves a "+" as it is: clients put base64 tokens in URLs unescaped. */
function queryParameter(url = '', name: string): string | undefined {
  const start = url.indexOf('?');
  const value = start === -1 ? undefined : valueOf(url.slice(start + 1).split('&'), name);
  return value === undefined ? undefined : decodePercents(value);
}

/** The same credentials with another token. Undefined if no header can hold it. */
export function withToken(credentials: Credentials, token: unknown, scheme: string): Credentials | undefined {
  if (token == null || token === '') return credentials;
  if (typeof token !== 'string' || !HEADER_VALUE.test(token)) return undefined;
  return { ...credentials, authorization: `${scheme} ${token}` };
}

/** What to forward from a client's handshake. Undefined if no header can hold one of the values. */
export function collectCredentials(
  { headers, url }: IncomingMessage,
  client: { address: string; token?: unknown },
  { tokenScheme, apiHeaders }: CredentialOptions,
): Credentials | undefined {
  const cookies = headers.cookie?.split(/;\s*/).filter((cookie) => !OWN_COOKIE.test(cookie)) ?? [];
  const cookie = cookies.join('; ');
  const forwarded: Record<string, string> = { 'x-real-ip': client.address };
  const csrfToken = valueOf(cookies, 'csrftoken');
  if (cookie) forwarded.cookie = cookie;
  if (csrfToken) forwarded['x-csrftoken'] = csrfToken;
  if (headers['user-agent']) forwarded['user-agent'] = headers['user-agent'];
  if (headers.authorization) forwarded.authorization = headers.authorization;

  function mapped({ source, argument }: HeaderMapping): string | undefined {
    if (source === 'constant') return argument;
    if (source === 'query') return queryParameter(url, argument);
    if (source === 'cookie') return valueOf(cookies, argument);
    const name = argument.toLowerCase();
    return name === 'cookie' ? cookie : headers[name]?.toString();
  }

  for (const mapping of apiHeaders) {
    const value = mapped(mapping);
    if (!value) continue;
    if (!HEADER_VALUE.test(value)) return undefined;
    forwarded[mapping.header] = mapping.prefix + value;
  }
  return withToken(forwarded, client.token ?? queryParameter(url, 'token'), tokenScheme);
}
