import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { CSRF_HEADER, type AuditEntry, type OperatorRole } from '@roomcast/shared/api';
import { parse as parseCookies } from 'cookie';
import { HttpError } from '../../http/errors.ts';
import { isOriginAllowed } from '../../http/origin.ts';
import type { Settings } from '../../settings/index.ts';
import type { Audit } from '../audit/audit.ts';
import {
  issueCookie,
  readCookie,
  sameText,
  type OperatorSession,
  type OperatorTokens,
} from './session-cookie.ts';

export const COOKIE_NAME = 'roomcast_session';
export const LOGOUT_ACTION = 'logout';

const MAX_ENDED_SESSIONS = 100_000;

/** ROOMCAST_ALLOWED_ORIGINS lists the app's pages, and those have no business with an operator's cookie. */
export function requireOwnOrigin(headers: IncomingHttpHeaders): void {
  if (isOriginAllowed({ headers }, [])) return;
  const message = "only the dashboard's own pages may use a login; a proxy must pass the Host header on";
  throw new HttpError(403, 'origin-not-allowed', message);
}

/** Operators' logins. A node stores none: it checks the cookie, and learns of logouts from the audit list. */
export class Sessions {
  readonly #tokens: OperatorTokens;
  /** Oldest first. */
  readonly #ended = new Set<string>();

  constructor(
    private readonly settings: Pick<Settings, 'adminToken' | 'viewerToken' | 'sessionLifetime'>,
    audit: Audit,
  ) {
    this.#tokens = { admin: settings.adminToken, viewer: settings.viewerToken };
    for (const entry of audit.entries) this.#note(entry);
    audit.on('entry', (entry) => this.#note(entry));
  }

  begin(role: OperatorRole, token: string): ReturnType<typeof issueCookie> {
    return issueCookie(role, token, Date.now() + this.settings.sessionLifetime);
  }

  isLive({ id, expiresAt }: OperatorSession): boolean {
    return expiresAt > Date.now() && !this.#ended.has(id);
  }

  /** Throws if a page of another origin sent the cookie. */
  find(headers: IncomingHttpHeaders): OperatorSession | undefined {
    const session = readCookie(parseCookies(headers.cookie ?? '')[COOKIE_NAME] ?? '', this.#tokens);
    if (!session || !this.isLive(session)) return undefined;
    requireOwnOrigin(headers);
    return session;
  }

  /** Like `find`, but takes another origin's page for a stranger. */
  findQuietly(headers: IncomingHttpHeaders): OperatorSession | undefined {
    return isOriginAllowed({ headers }, []) ? this.find(headers) : undefined;
  }

  /** Like `find`, and throws if a request that may change something lacks the CSRF token. */
  ofRequest({ method, headers }: IncomingMessage): OperatorSession | undefined {
    const session = this.find(headers);
    if (!session || method === 'GET' || method === 'HEAD') return session;
    if (sameText(String(headers[CSRF_HEADER.toLowerCase()]), session.csrfToken)) return session;
    throw new HttpError(403, 'bad-csrf-token', `send the session's csrf_token in the ${CSRF_HEADER} header`);
  }

  #note({ action, target }: AuditEntry): void {
    if (action !== LOGOUT_ACTION || target === null) return;
    this.#ended.add(target);
    for (const oldest of this.#ended) {
      if (this.#ended.size <= MAX_ENDED_SESSIONS) break;
      this.#ended.delete(oldest);
    }
  }
}
