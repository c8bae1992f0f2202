// What a status other than 200 means, and what usually causes it.
import type { ApiReply } from './api-client.ts';

export interface RefusalOptions {
  readonly apiUrl?: string | undefined;
  readonly bootstrapPath: string;
  readonly denyStatuses?: readonly number[] | undefined;
  readonly forwardHost: boolean;
}

export const DENY_STATUSES_ADVICE =
  'set ROOMCAST_DENY_STATUSES to the statuses with which your API denies, such as 401,403, so that clients try again after any other';

/** Rails refuses a host with a 403, which would pass for an ordinary denial. */
const BLOCKED_HOST = /Blocked hosts?:/;
const SEARCHED_BYTES = 16 * 1024;

export function denies(status: number, { denyStatuses }: RefusalOptions): boolean {
  if (denyStatuses) return denyStatuses.includes(status);
  return status >= 300 && status < 500 && status !== 408 && status !== 429;
}

/** A move of the route itself, as opposed to a redirect to a login page. */
function routeMove({ status, headers }: ApiReply, options: RefusalOptions): 'https' | 'slash' | undefined {
  const { location } = headers;
  if (status < 300 || status >= 400 || typeof location !== 'string' || !options.apiUrl) return undefined;
  const asked = new URL(options.apiUrl.replace(/\/?$/, '/') + options.bootstrapPath.replace(/^\//, ''));
  if (!URL.canParse(location, asked.href)) return undefined;
  const { protocol, pathname } = new URL(location, asked);
  if (pathname === asked.pathname) return protocol === 'https:' ? 'https' : undefined;
  return pathname.replace(/\/$/, '') === asked.pathname.replace(/\/$/, '') ? 'slash' : undefined;
}

/** The likely cause and its cure, if the reply looks like one that every user would get. */
export function setupProblem(reply: ApiReply, options: RefusalOptions): string | undefined {
  const { status, body } = reply;
  const move = routeMove(reply, options);
  if (move === 'slash') return 'it redirects to add or drop the last slash; mend ROOMCAST_BOOTSTRAP_PATH';
  if (move === 'https') {
    const cure = options.forwardHost
      ? 'behind a proxy that ends TLS, set ROOMCAST_TRUST_PROXY'
      : 'use https in ROOMCAST_API_URL, or set ROOMCAST_FORWARD_HOST=on';
    return `it redirects to HTTPS; ${cure}, and have the API trust X-Forwarded-Proto (SECURE_PROXY_SSL_HEADER in Django)`;
  }
  if (status === 400 || (status === 403 && BLOCKED_HOST.test(body.toString('latin1', 0, SEARCHED_BYTES)))) {
    const cure = options.forwardHost
      ? 'ROOMCAST_FORWARD_HOST sends the one that the client asked for, so list that'
      : 'set ROOMCAST_FORWARD_HOST=on to send the public one, or list the host of ROOMCAST_API_URL';
    return `it may not accept the host name (ALLOWED_HOSTS in Django, config.hosts in Rails); ${cure}`;
  }
  return undefined;
}
