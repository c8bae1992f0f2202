import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { OperatorRole } from '@roomcast/shared/api';

export interface OperatorSession {
  /** No secret: it names the session in the audit list. */
  id: string;
  role: OperatorRole;
  expiresAt: number;
  csrfToken: string;
}

export type OperatorTokens = Record<OperatorRole, string | undefined>;

const FORMAT = /^(v1\.(admin|viewer)\.(\d{1,15})\.([\w-]{16}))\.([\w-]{43})$/;

function sign(token: string, purpose: string, text: string): string {
  return createHmac('sha256', token).update(`roomcast ${purpose} ${text}`).digest('base64url');
}

export function sameText(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** The role's token signs the cookie, so it holds on every node, and only until the token changes. */
export function issueCookie(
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

export function readCookie(cookie: string, tokens: OperatorTokens): OperatorSession | undefined {
  const [, claims, claimedRole, expiry, id = '', signature = ''] = FORMAT.exec(cookie) ?? [];
  if (claims === undefined) return undefined;
  const role = claimedRole as OperatorRole;
  const token = tokens[role];
  if (token === undefined || !sameText(signature, sign(token, 'session', claims))) return undefined;
  const expiresAt = Number(expiry);
  return expiresAt > Date.now() ? { id, role, expiresAt, csrfToken: sign(token, 'csrf', id) } : undefined;
}
