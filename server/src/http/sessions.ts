import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { CSRF_HEADER, type AuditEntry, type OperatorRole } from '@roomcast/shared/api';
import { parse as parseCookies } from 'cookie';
import type { Namespace, Socket } from 'socket.io';
import { isOriginAllowed } from '../access/origins.ts';
import type { Audit } from '../operations/audit.ts';
import { waitUntil } from '../platform/waiting.ts';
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

export const COOKIE_NAME = 'roomcast_session';
export const LOGOUT_ACTION = 'logout';

const MAX_ENDED_SESSIONS = 100_000;
const RECHECK_MS = 1000;
/** Covers a node's start, and a reconnect to the broker. */
const CATCH_UP_WAIT_MS = 5000;
/** Starts the id of a login that was made on a node which was cut off. Operators need the dashboard most then. */
const OUTAGE_MARK = 'cut-';
const OUTAGE_LOGIN_MS = 15 * 60_000;
const FORMAT = /^(v1\.(admin|viewer)\.(\d{1,15})\.([\w-]{16}))\.([\w-]{43})$/;

function sign(token: string, purpose: string, text: string): string {
  return createHmac('sha256', token).update(`roomcast ${purpose} ${text}`).digest('base64url');
}

function sameText(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** ROOMCAST_ALLOWED_ORIGINS lists the app's pages, and those have no business with an operator's cookie. */
export function requireOwnOrigin(headers: IncomingHttpHeaders): void {
  if (isOriginAllowed({ headers }, [])) return;
  const message = "only the dashboard's own pages may use a login; a proxy must pass the Host header on";
  throw new HttpError(403, 'origin-not-allowed', message);
}

/**
 * Operators' logins. A node stores none: it checks the cookie, and learns of logouts from the audit list. While it may be
 * missing some, it takes only recent logins that were made during an outage.
 */
export class Sessions {
  /** Oldest first. */
  readonly #ended = new Set<string>();

  constructor(
    private readonly options: OperatorTokenOptions & { readonly sessionLifetime: number },
    private readonly audit: Audit,
  ) {
    for (const entry of audit.entries) this.#note(entry);
    audit.on('entry', (entry) => this.#note(entry));
  }

  /** The role's token signs the cookie, so it holds on every node, and only until the token changes. */
  begin(role: OperatorRole, token: string): { cookie: string; session: OperatorSession } {
    const mark = this.audit.isCurrent ? '' : OUTAGE_MARK;
    const id = mark + randomBytes(12).toString('base64url').slice(mark.length);
    const expiresAt = Date.now() + this.options.sessionLifetime;
    const claims = `v1.${role}.${expiresAt}.${id}`;
    return {
      cookie: `${claims}.${sign(token, 'session', claims)}`,
      session: { id, role, expiresAt, csrfToken: sign(token, 'csrf', id) },
    };
  }

  isLive(session: OperatorSession): boolean {
    return this.#isUnended(session) && !this.#isInDoubt(session) && this.#isOfCurrentToken(session);
  }

  /** Waits a little for the audit list, if that is all that keeps this login from being taken. */
  async awaitCertainty(session: OperatorSession | undefined): Promise<void> {
    if (session && this.#isUnended(session))
      await waitUntil(() => !this.#isInDoubt(session), CATCH_UP_WAIT_MS);
  }

  /** The login that a cookie names, unless it is known to have ended. It gives no right: for that, use `find`. */
  claimed(headers: IncomingHttpHeaders): OperatorSession | undefined {
    const session = this.#readCookie(parseCookies(headers.cookie ?? '')[COOKIE_NAME] ?? '');
    return session && this.#isUnended(session) ? session : undefined;
  }

  /** Throws if a page of another origin sent the cookie. */
  find(headers: IncomingHttpHeaders): OperatorSession | undefined {
    const session = this.claimed(headers);
    if (!session || this.#isInDoubt(session)) return undefined;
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

  #tokenOf(role: OperatorRole): string | undefined {
    return role === 'admin' ? this.options.adminToken : this.options.viewerToken;
  }

  /** A reload may have replaced the token since the cookie was read. */
  #isOfCurrentToken({ id, role, csrfToken }: OperatorSession): boolean {
    const token = this.#tokenOf(role);
    return token !== undefined && csrfToken === sign(token, 'csrf', id);
  }

  #isUnended({ id, expiresAt }: OperatorSession): boolean {
    return expiresAt > Date.now() && !this.#ended.has(id);
  }

  #isInDoubt({ id, expiresAt }: OperatorSession): boolean {
    if (this.audit.isCurrent) return false;
    const age = Date.now() - (expiresAt - this.options.sessionLifetime);
    return !id.startsWith(OUTAGE_MARK) || age > OUTAGE_LOGIN_MS;
  }

  #readCookie(cookie: string): OperatorSession | undefined {
    const [, claims, claimedRole, expiry, id = '', signature = ''] = FORMAT.exec(cookie) ?? [];
    if (claims === undefined) return undefined;
    const role = claimedRole as OperatorRole;
    const token = this.#tokenOf(role);
    if (token === undefined || !sameText(signature, sign(token, 'session', claims))) return undefined;
    return { id, role, expiresAt: Number(expiry), csrfToken: sign(token, 'csrf', id) };
  }

  #note({ action, target }: AuditEntry): void {
    if (action !== LOGOUT_ACTION || target === null) return;
    this.#ended.add(target);
    if (this.#ended.size > MAX_ENDED_SESSIONS) this.#ended.delete(this.#ended.values().next().value!);
  }
}

/**
 * Lets only logged-in operators into a namespace, for as long as their login lasts. `io.use` would not: it
 * guards the default namespace alone. The client sends the CSRF token in its `auth`, under `csrfField`.
 */
export function guardNamespace(namespace: Namespace, sessions: Sessions, csrfField: string): void {
  const logins = new WeakMap<Socket, OperatorSession>();

  function loginOf({ headers, auth }: Socket['handshake']): OperatorSession | undefined {
    const login = sessions.findQuietly(headers);
    const given: unknown = auth[csrfField];
    return login && typeof given === 'string' && sameText(given, login.csrfToken) ? login : undefined;
  }

  async function admit(socket: Socket, next: (error?: Error) => void): Promise<void> {
    await sessions.awaitCertainty(sessions.claimed(socket.handshake.headers));
    const login = loginOf(socket.handshake);
    // Socket.IO's admin UI shows the handshake of every socket.
    Object.assign(socket.handshake, { headers: {}, auth: {}, query: {}, url: '' });
    if (!login) return next(new Error('not-authenticated'));
    logins.set(socket, login);
    next();
  }

  async function recheck(socket: Socket, login: OperatorSession): Promise<void> {
    await sessions.awaitCertainty(login);
    if (!sessions.isLive(login)) socket.disconnect(true);
  }

  namespace.use((socket, next) => void admit(socket, next));
  namespace.on('connection', (socket) => {
    const login = logins.get(socket) as OperatorSession;
    const timer = setInterval(() => void recheck(socket, login), RECHECK_MS).unref();
    socket.on('disconnect', () => clearInterval(timer));
  });
}
