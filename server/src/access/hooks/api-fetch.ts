import type { Warn } from '../../platform/logger.ts';
import type { ApiClient } from '../api-client.ts';
import type { CredentialOptions, Credentials } from '../credentials.ts';
import { takeCookies, type ApiUser } from '../set-cookie.ts';
import type { ApiFetch } from './types.ts';

/** Stands for the API's URL while a path is escaped and its dot segments are resolved. */
const BASE = 'http://api.invalid';
const WITHOUT_BODY = new Set([204, 205, 304]);

/** Makes the `fetch` of one client. It reads the credentials at each call, since a refresh replaces them. */
export type FetchAs = (client: ApiUser) => ApiFetch;

/** Over HTTPS, Django's CSRF check wants a referer of the host that it is told, as well as the token. */
function refererFor(
  { origin, 'x-forwarded-host': host, 'x-forwarded-proto': proto }: Credentials,
  apiUrl = '',
): string {
  if (host === undefined || proto === undefined) return apiUrl;
  return origin?.startsWith('http') ? `${origin}/` : `${proto}://${host}/`;
}

export function apiFetcher(
  api: ApiClient,
  options: CredentialOptions & { readonly apiUrl?: string | undefined },
  warn: Warn,
): FetchAs {
  async function call(client: ApiUser, ...[path, init]: Parameters<ApiFetch>): Promise<Response> {
    const { credentials } = client;
    const url = new URL(path, BASE);
    if (url.origin !== BASE) {
      throw new TypeError("fetch takes a path under ROOMCAST_API_URL: it sends the user's credentials");
    }
    const request = new Request(url, init);
    const reply = await api.call({
      method: request.method.toUpperCase(),
      path: url.pathname + url.search,
      headers: {
        referer: refererFor(credentials, options.apiUrl),
        ...credentials,
        ...Object.fromEntries(request.headers),
      },
      body: request.body ? Buffer.from(await request.arrayBuffer()) : undefined,
    });
    const lines = reply.headers['set-cookie'];
    if (lines) takeCookies(client, [lines].flat(), options);
    const headers = Object.entries(reply.headers).flatMap(([name, values = []]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    );
    const body = WITHOUT_BODY.has(reply.status) ? null : new Uint8Array(reply.body);
    return new Response(body, { status: reply.status, headers });
  }

  return (client) => (path, init) => {
    const response = call(client, path, init);
    // If the hook does not await the call, its failure would otherwise end the process.
    response.catch((error: unknown) => warn({ err: error }, "a hook's call to the API failed"));
    return response;
  };
}
