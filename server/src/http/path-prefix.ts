// The path that a gateway is served under. It comes off each URL at the way in, so no route or protocol sees it.
import type { IncomingMessage } from 'node:http';

const PLAIN_PATH = /^(\/(?!\.\.?(\/|$))[\w.~-]+)*\/?$/;

const prefixes = new WeakMap<IncomingMessage, string>();

/** Gives it without a last slash, so the root is empty. It needs no escaping in a URL, a cookie, HTML or a script. */
export function readPathPrefix(path: string): string {
  if (typeof path === 'string' && path !== '' && PLAIN_PATH.test(path)) return path.replace(/\/$/, '');
  throw new Error('must start with a slash and hold plain segments, such as "/live"');
}

export function isUnder({ url = '' }: IncomingMessage, prefix: string): boolean {
  return prefix === '' || (url.startsWith(prefix) && url[prefix.length] === '/');
}

/** For a request that is under the prefix. */
export function removePrefix(request: IncomingMessage, prefix: string): void {
  if (prefix === '') return;
  request.url = request.url?.slice(prefix.length);
  prefixes.set(request, prefix);
}

/** What must stand before a path of the gateway's in an answer to this request. */
export function prefixOf(request: IncomingMessage): string {
  return prefixes.get(request) ?? '';
}
