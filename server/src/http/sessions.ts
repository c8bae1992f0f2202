import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { CSRF_HEADER, type AuditEntry, type OperatorRole } from '@roomcast/shared/api';
import { parse as parseCookies } from 'cookie';
import { isOriginAllowed } from '../access/origins.ts';
import type { Audit } from '../operations/audit.ts';
import { HttpError } from './errors.ts';

export interface OperatorSession {
  /** No secret: it names the session in the audit list. */
  id: string;
  role: OperatorRole;
  expiresAt: number;
  csrfToken: string;
}

export interface OperatorTokenOptions {
  readonly adminToken?: string | undefined;
  readonly viewerToken?: string | undefined;
}

type OperatorTokens = Record<OperatorRole, string | undefined>;

const FORMAT = /^(v1\.(admin|viewer)\.(\d{1,15})\.([\w-]{16}))\.([\w-]{43})$/;

function sign(token: string, purpose: string, text: string): string {
  return createHmac('sha256', token).update(`roomcast ${purpose} ${text}`).digest('base64url');
}

export function sameText(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** The role's token signs the cookie, so it holds on every node, and only until the token changes. */
function issueCookie(
  role: OperatorRole,
  token: string,
  expiresAt: number,
): { cookie: string; session: OperatorSession } {
  const id = randomBytes(12).toString('base64url');
  const claims = `v1.${role}.${expiresAt}.${id}`;
  return {
    cookie: `${claims}.${sign(token, 'session', claims)}`,
    session: { id, role, expiresAt, csrfToken: sign(token, 'csrf', id) },
  };
}

function readCookie(cookie: string, tokens: OperatorTokens): OperatorSession | undefined {
  const [, claims, claimedRole, expiry, id = '', signature = ''] = FORMAT.exec(cookie) ?? [];
  if (claims === undefined) return undefined;
  const role = claimedRole as OperatorRole;
  const token = tokens[role];
  if (token === undefined || !sameText(signature, sign(token, 'session', claims))) return undefined;
  const expiresAt = Number(expiry);
  return expiresAt > Date.now() ? { id, role, expiresAt, csrfToken: sign(token, 'csrf', id) } : undefined;
}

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
    private readonly options: OperatorTokenOptions & { readonly sessionLifetime: number },
    audit: Audit,
  ) {
    this.#tokens = { admin: options.adminToken, viewer: options.viewerToken };
    for (const entry of audit.entries) this.#note(entry);
    audit.on('entry', (entry) => this.#note(entry));
  }

  begin(role: OperatorRole, token: string): ReturnType<typeof issueCookie> {
    return issueCookie(role, token, Date.now() + this.options.sessionLifetime);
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
