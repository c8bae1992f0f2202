import { answerOf, loginRequest, session, type OperatorRole, type Session } from '@roomcast/shared/api';
import type { CookieOptions, Request } from 'express';
import { z } from 'zod';
import manifest from '../../../../package.json' with { type: 'json' };
import type { RecordLimits } from '../../log/records.ts';
import type { Api } from '../api/api.ts';
import { SOCKET_IO_ADMIN_PATH } from '../dashboard/socket-io-admin.ts';
import { HttpError } from '../errors.ts';
import { presentedSecret } from '../guard.ts';
import { prefixOf } from '../path-prefix.ts';
import {
  COOKIE_NAME,
  LOGOUT_ACTION,
  requireOwnOrigin,
  type OperatorSession,
  type Sessions,
} from '../sessions.ts';

interface LoginOptions extends RecordLimits {
  readonly sessionLifetime: number;
  readonly socketioAdmin: boolean;
}

const MAX_LOGIN_BYTES = 16 * 1024;

/** The path is the gateway's root, because the live namespace is under /socket.io/. */
function cookieOptions(request: Request): CookieOptions {
  const secure = request.secure || request.get('origin')?.startsWith('https:');
  return { httpOnly: true, sameSite: 'strict', path: prefixOf(request) || '/', secure };
}

export function addLoginRoutes(api: Api, sessions: Sessions, nodeId: string, options: LoginOptions): void {
  const { guard, audit } = api;

  function describe(
    request: Request,
    role: OperatorRole,
    login: OperatorSession | undefined,
  ): { data: Session } {
    const data: Session = {
      role,
      csrf_token: login?.csrfToken ?? null,
      expires_at: login ? new Date(login.expiresAt).toISOString() : null,
      node: nodeId,
      version: manifest.version,
      socketio_admin_url: options.socketioAdmin ? prefixOf(request) + SOCKET_IO_ADMIN_PATH : null,
      limits: {
        max_trigger_bytes: options.maxTriggerBytes,
        max_trigger_rooms: options.maxTriggerRooms,
        max_json_depth: options.maxJsonDepth,
      },
    };
    return { data };
  }

  function roleOf(token: string): OperatorRole {
    const role = guard.secrets.roleOf(token);
    if (role === 'admin' || role === 'viewer') return role;
    const isOpen = guard.secrets.isSet('admin') || guard.secrets.isSet('viewer');
    const message = isOpen
      ? 'that is neither the admin token nor the viewer token'
      : 'the dashboard is closed until ROOMCAST_ADMIN_TOKEN or ROOMCAST_VIEWER_TOKEN is set';
    throw new HttpError(401, 'unauthorized', message);
  }

  api.post('/login', {
    summary: "Trade the admin or viewer token for the dashboard's cookie",
    access: 'anyone',
    body: loginRequest,
    maxBodyBytes: MAX_LOGIN_BYTES,
    answer: answerOf(session),
    handle({ body: { token }, request, response }) {
      requireOwnOrigin(request.headers);
      const role = roleOf(token);
      const { cookie, session: login } = sessions.begin(role, token);
      response.cookie(COOKIE_NAME, cookie, { ...cookieOptions(request), maxAge: options.sessionLifetime });
      audit.record(request, { role, action: 'login', target: login.id, details: {} });
      return describe(request, role, login);
    },
  });
  api.post('/logout', {
    summary: 'End the login on every node',
    access: 'anyone',
    answer: answerOf(z.null()),
    handle({ request, response }) {
      // It gives nothing away, so the check of the origin is enough and no CSRF token is asked for.
      requireOwnOrigin(request.headers);
      const login = sessions.claimed(request.headers);
      if (login)
        audit.record(request, { role: login.role, action: LOGOUT_ACTION, target: login.id, details: {} });
      response.clearCookie(COOKIE_NAME, cookieOptions(request));
      return { data: null };
    },
  });
  api.get('/session', {
    summary: 'Tell the caller its role',
    access: 'viewer',
    answer: answerOf(session),
    handle: ({ request, response }) =>
      describe(
        request,
        response.locals.role as OperatorRole,
        presentedSecret(request) === undefined ? sessions.find(request.headers) : undefined,
      ),
  });
}
