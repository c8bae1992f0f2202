import type { ApiError, ApiRoutes } from '@roomcast/shared/api';
import { PATH_PREFIX } from '../lib/path-prefix.ts';
import { queryString, type Params } from '../lib/url-state.ts';
import { CSRF_HEADER } from './constants.ts';

export type Route = keyof ApiRoutes;
export type AnswerOf<R extends Route> = ApiRoutes[R]['answer'];

export interface RequestOptions<R extends Route> {
  /** Fills the route's `{id}`. */
  id?: string;
  /** Comes from the address bar, so only the server can say whether it is valid. */
  query?: Params;
  body?: ApiRoutes[R] extends { body: infer Body } ? Body : never;
  text?: string;
  signal?: AbortSignal;
}

class RequestError extends Error {
  constructor(
    message: string,
    /** 0 if there was no answer. */
    readonly status: number,
  ) {
    super(message);
  }
}

export const hasStatus = (error: unknown, status: number): boolean =>
  error instanceof RequestError && error.status === status;

const TIMEOUT_MS = 30_000;
let csrfToken = '';

export function setCsrfToken(token: string | null): void {
  csrfToken = token ?? '';
}

export function urlOf(route: Route, { id = '', query = {} }: { id?: string; query?: Params }): string {
  const path = route.slice(route.indexOf(' ') + 1).replace('{id}', encodeURIComponent(id));
  return `${PATH_PREFIX}/api/v1${path}${queryString(query)}`;
}

/** Calls the management API. Rejects with a RequestError whose message can be shown as it is. */
export async function request<R extends Route>(
  route: R,
  options: RequestOptions<R> = {},
): Promise<AnswerOf<R>> {
  const [method] = route.split(' ');
  const timeout = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(urlOf(route, options), {
    method,
    headers: method === 'GET' ? {} : { 'Content-Type': 'application/json', [CSRF_HEADER]: csrfToken },
    body: options.text ?? JSON.stringify(options.body),
    signal: AbortSignal.any(options.signal ? [options.signal, timeout] : [timeout]),
  }).catch(() => {
    throw new RequestError(
      timeout.aborted ? 'The gateway did not answer in time.' : 'The gateway cannot be reached.',
      0,
    );
  });

  // A proxy in between may answer with something other than JSON.
  const answer: unknown = await response.json().catch(() => undefined);
  if (response.ok && answer) return answer;
  const message = (answer as Partial<ApiError> | undefined)?.error?.message;
  throw new RequestError(
    message ?? `Unexpected answer from the gateway (HTTP ${response.status}).`,
    response.status,
  );
}
