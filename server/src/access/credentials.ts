import type { IncomingMessage } from 'node:http';
import { decodePercents } from '@roomcast/shared';
import { forwardingHeaders } from './forwarding.ts';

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
  readonly forwardHost: boolean;
}

export const OWN_COOKIE = /^(__Host-|__Secure-)?roomcast_/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

function valueOf(pairs: readonly string[], name: string): string | undefined {
  return pairs.findLast((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
}

/** Unlike a form decoder, this leaves a "+" as it is: clients put base64 tokens in URLs unescaped. */
export function queryParameter(url = '', name: string): string | undefined {
  const start = url.indexOf('?');
  const value = start === -1 ? undefined : valueOf(url.slice(start + 1).split('&'), name);
  return value === undefined ? undefined : decodePercents(value);
}

/** A client's signed token. What is no text is given as a token that will be refused. */
export function asJwt(value: unknown): string | undefined {
  if (value == null || value === '') return undefined;
  return typeof value === 'string' ? value : 'not text';
}

export function jwtOfRequest({ url }: IncomingMessage): string | undefined {
  return url?.includes('jwt=') ? asJwt(queryParameter(url, 'jwt')) : undefined;
}

/** The same credentials with another token. Undefined if no header can hold it. */
export function withToken(credentials: Credentials, token: unknown, scheme: string): Credentials | undefined {
  if (token == null || token === '') return credentials;
  if (typeof token !== 'string' || !HEADER_VALUE.test(token)) return undefined;
  // With a spread, V8 would give each connection's credentials a class of their own.
  return Object.assign({}, credentials, { authorization: `${scheme} ${token}` });
}

function cookieValue({ source, argument }: HeaderMapping, cookies: readonly string[]): string | undefined {
  if (source === 'cookie') return valueOf(cookies, argument);
  return source === 'header' && argument.toLowerCase() === 'cookie' ? cookies.join('; ') : undefined;
}

/** The headers that follow from these "name=value" pairs. */
export function fromCookies(cookies: readonly string[], mappings: readonly HeaderMapping[]): Credentials {
  const headers: Record<string, string> = {};
  const [cookie, csrfToken] = [cookies.join('; '), valueOf(cookies, 'csrftoken')];
  if (cookie) headers.cookie = cookie;
  if (csrfToken) headers['x-csrftoken'] = csrfToken;
  for (const mapping of mappings) {
    const value = cookieValue(mapping, cookies);
    if (value) headers[mapping.header] = mapping.prefix + value;
  }
  return headers;
}

const constantsOf = (mappings: readonly HeaderMapping[]): [string, string][] =>
  mappings
    .filter(({ source }) => source === 'constant')
    .map(({ header, prefix, argument }) => [header, prefix + argument]);

/** The same credentials after a reload of the mappings. What came from the client stays. */
export function withNewConstants(
  credentials: Credentials,
  before: readonly HeaderMapping[],
  after: readonly HeaderMapping[],
): Credentials {
  const old = new Map(constantsOf(before));
  const kept = Object.entries(credentials).filter(([header, value]) => old.get(header) !== value);
  return Object.fromEntries([...constantsOf(after), ...kept]);
}

/** What to forward from a client's handshake. Undefined if no header can hold one of the values. */
export function collectCredentials(
  request: IncomingMessage,
  client: { address: string; isProxied: boolean; token?: unknown },
  { tokenScheme, apiHeaders, forwardHost }: CredentialOptions,
): Credentials | undefined {
  const { headers, url } = request;
  const cookies = headers.cookie?.split(/;\s*/).filter((cookie) => !OWN_COOKIE.test(cookie)) ?? [];
  const forwarded: Record<string, string> = { 'x-real-ip': client.address, ...fromCookies(cookies, []) };
  if (headers['user-agent']) forwarded['user-agent'] = headers['user-agent'];
  if (headers.authorization) forwarded.authorization = headers.authorization;
  if (forwardHost) Object.assign(forwarded, forwardingHeaders(request, client.address, client.isProxied));

  function mapped(mapping: HeaderMapping): string | undefined {
    const { source, argument } = mapping;
    if (source === 'constant') return argument;
    if (source === 'query') return queryParameter(url, argument);
    return (
      cookieValue(mapping, cookies) ??
      (source === 'header' ? headers[argument.toLowerCase()]?.toString() : undefined)
    );
  }

  for (const mapping of apiHeaders) {
    const value = mapped(mapping);
    if (!value) continue;
    if (!HEADER_VALUE.test(value)) return undefined;
    forwarded[mapping.header] = mapping.prefix + value;
  }
  return withToken(forwarded, client.token ?? queryParameter(url, 'token'), tokenScheme);
}
