// Follows the cookies that the API sets, as the client's browser would.
import { parseSetCookie, type SetCookie } from 'cookie';
import { fromCookies, OWN_COOKIE, type CredentialOptions, type Credentials } from './credentials.ts';

/** `Set-Cookie` lines by the cookie's name. */
export type SetCookies = ReadonlyMap<string, string>;

/** Whom the API is called for. */
export interface ApiUser {
  credentials: Credentials;
  /** Told of the lines that were taken, after `credentials` has changed. */
  onCookies?(lines: SetCookies): void;
}

/** As much as a handshake may bring. */
const MAX_COOKIE_LENGTH = 64 * 1024;
const PRINTABLE = /^[\x20-\x7e]+$/;

const nameOf = (pair: string): string => pair.split('=', 1)[0]!;

function isRemoval({ maxAge, expires }: SetCookie): boolean {
  return maxAge === undefined ? expires !== undefined && expires.getTime() <= Date.now() : maxAge <= 0;
}

/** Applies a reply's `Set-Cookie` to the user's later calls. Gives the names of the cookies whose value it replaced. */
export function takeCookies(
  user: ApiUser,
  lines: readonly string[],
  { apiHeaders }: Pick<CredentialOptions, 'apiHeaders'>,
): string[] {
  const { credentials } = user;
  const before = credentials.cookie?.split('; ');
  if (!before) return [];
  const known = new Set(before.map(nameOf));
  const taken = new Map<string, string>();
  const pairs = new Map<string, string>();
  for (const line of lines.filter((text) => PRINTABLE.test(text))) {
    const cookie = parseSetCookie(line, { decode: (value) => value });
    const { name } = cookie;
    // A session that the API opens for a token must not keep the client in once that token is revoked.
    const isForToken = credentials.authorization !== undefined && !known.has(name);
    // A removal beside a new value is that of a twin, under another path or domain.
    if (!name || OWN_COOKIE.test(name) || isForToken || (isRemoval(cookie) && pairs.has(name))) continue;
    if (!isRemoval(cookie)) pairs.set(name, `${name}=${cookie.value}`);
    // Without a path, a browser would keep a second cookie for the gateway's path alone.
    taken.set(name, cookie.path === undefined ? `${line}; Path=/` : line);
  }
  const after = [
    ...before.flatMap((pair) => (taken.has(nameOf(pair)) ? (pairs.get(nameOf(pair)) ?? []) : pair)),
    ...[...pairs].flatMap(([name, pair]) => (known.has(name) ? [] : pair)),
  ];
  if (taken.size === 0 || after.join('; ').length > MAX_COOKIE_LENGTH) return [];

  const [old, fresh] = [fromCookies(before, apiHeaders), fromCookies(after, apiHeaders)];
  const next = { ...credentials };
  for (const header of Object.keys({ ...old, ...fresh })) {
    // Something else has set this header, such as the client's token.
    if (credentials[header] !== old[header]) continue;
    if (fresh[header] === undefined) delete next[header];
    else next[header] = fresh[header];
  }
  user.credentials = next;
  user.onCookies?.(taken);
  return [...pairs].flatMap(([name, pair]) => (known.has(name) && !before.includes(pair) ? name : []));
}

export const ROTATION_ADVICE =
  'browsers get the new value only from a handshake on /ws/ or long polling, so if the old one stops working, turn rotation off for the bootstrap route';
