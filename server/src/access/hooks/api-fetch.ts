import type { Warn } from '../../platform/logger.ts';
import type { ApiClient } from '../api-client.ts';
import type { Credentials } from '../credentials.ts';
import type { ApiFetch } from './types.ts';

/** Stands for the API's URL while a path is escaped and its dot segments are resolved. */
const BASE = 'http://api.invalid';
const WITHOUT_BODY = new Set([204, 205, 304]);

/** Makes the `fetch` of one client. It reads the credentials at each call, since a refresh replaces them. */
export type FetchAs = (client: { readonly credentials: Credentials }) => ApiFetch;

export function apiFetcher(api: ApiClient, apiUrl: string, warn: Warn): FetchAs {
  async function call(credentials: Credentials, ...[path, init]: Parameters<ApiFetch>): Promise<Response> {
    const url = new URL(path, BASE);
    if (url.origin !== BASE) {
      throw new TypeError("fetch takes a path under ROOMCAST_API_URL: it sends the user's credentials");
    }
    const request = new Request(url, init);
    const reply = await api.call({
      method: request.method.toUpperCase(),
      path: url.pathname + url.search,
      // Over HTTPS, Django's CSRF check wants a referer as well as the token.
      headers: { referer: apiUrl, ...credentials, ...Object.fromEntries(request.headers) },
      body: request.body ? Buffer.from(await request.arrayBuffer()) : undefined,
    });
    const headers = Object.entries(reply.headers).flatMap(([name, values = []]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    );
    const body = WITHOUT_BODY.has(reply.status) ? null : new Uint8Array(reply.body);
    return new Response(body, { status: reply.status, headers });
  }

  return (client) => (path, init) => {
    const response = call(client.credentials, path, init);
    // If the hook does not await the call, its failure would otherwise end the process.
    response.catch((error: unknown) => warn({ err: error }, "a hook's call to the API failed"));
    return response;
  };
}
