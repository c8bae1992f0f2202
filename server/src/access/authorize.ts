// The call that asks the API about rooms which no grant covers (ROOMCAST_AUTHORIZE_PATH).
import type { ApiClient } from './api-client.ts';
import { authenticateByApi, type Authenticate, type BootstrapOptions } from './bootstrap.ts';

export interface AuthorizeOptions {
  readonly apiUrl?: string | undefined;
  readonly authorizePath?: string | undefined;
}

export const MAX_URL_BYTES = 2000;

const parameter = (key: string): string => `room=${encodeURIComponent(key)}`;
const urlBytes = (path: string, { apiUrl = '' }: AuthorizeOptions): number => apiUrl.length + 1 + path.length;

function pathStart({ authorizePath = '' }: AuthorizeOptions): string {
  return authorizePath + (authorizePath.includes('?') ? '&' : '?');
}

/** Whether a call can name this room, which is given as canonical JSON. */
export function fitsInUrl(key: string, options: AuthorizeOptions): boolean {
  return (
    key.length < MAX_URL_BYTES && urlBytes(pathStart(options) + parameter(key), options) <= MAX_URL_BYTES
  );
}

/** The calls that ask about these rooms, each of which must fit in a URL. */
export function authorizeCalls(
  keys: Iterable<string>,
  options: AuthorizeOptions,
): { path: string; keys: string[] }[] {
  const calls: { path: string; keys: string[] }[] = [];
  for (const key of keys) {
    const [last, room] = [calls.at(-1), parameter(key)];
    if (last && urlBytes(`${last.path}&${room}`, options) <= MAX_URL_BYTES) {
      last.path += `&${room}`;
      last.keys.push(key);
    } else {
      calls.push({ path: pathStart(options) + room, keys: [key] });
    }
  }
  return calls;
}

const reworded = (text: string): string =>
  text.replace('bootstrap reply', 'authorize reply').replace('BOOTSTRAP_PATH', 'AUTHORIZE_PATH');

/** Judges the answer as that of the bootstrap call. Here a denial refuses the rooms, and not the client. */
export function authorizeByApi(api: ApiClient, options: BootstrapOptions & AuthorizeOptions): Authenticate {
  const ask = authenticateByApi(api, { ...options, bootstrapPath: options.authorizePath ?? '' });
  return async (...call) => {
    const verdict = await ask(...call);
    if (verdict.outcome === 'admitted')
      return { ...verdict, warning: verdict.warning && reworded(verdict.warning) };
    return { ...verdict, reason: reworded(verdict.reason).replace('for a logout', 'for a refusal') };
  };
}
