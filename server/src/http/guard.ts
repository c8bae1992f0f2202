import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Request, RequestHandler, Response } from 'express';
import { HttpError } from './errors.ts';
import type { OperatorTokenOptions, Sessions } from './sessions.ts';

export type Role = 'api' | 'viewer' | 'admin';

interface SecretOptions extends OperatorTokenOptions {
  readonly apiKeys: readonly string[];
}

export const digest = (secret: string): Buffer => hash('sha256', secret, 'buffer');

/** The secret in a request's Authorization header: a Bearer token, or the Basic password. */
export function presentedSecret({ headers }: IncomingMessage): string | undefined {
  const [, scheme = '', value = ''] = /^(Bearer|Basic) +(.+)$/i.exec(headers.authorization ?? '') ?? [];
  if (scheme.toLowerCase() !== 'basic') return value || undefined;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

/** The API keys and operators' tokens. */
class Secrets {
  readonly #known: [Role, Buffer][] = [];

  constructor({ apiKeys, adminToken, viewerToken }: SecretOptions) {
    if (adminToken !== undefined) this.#known.push(['admin', digest(adminToken)]);
    if (viewerToken !== undefined) this.#known.push(['viewer', digest(viewerToken)]);
    for (const key of apiKeys) this.#known.push(['api', digest(key)]);
  }

  /** Compares with every secret in constant time. */
  roleOf(secret: string): Role | undefined {
    const given = digest(secret);
    return this.#known.filter(([, known]) => timingSafeEqual(given, known))[0]?.[0];
  }

  isSet(role: Role): boolean {
    return this.#known.some(([known]) => known === role);
  }
}

const SETTING_OF_ROLE: Record<Role, string> = {
  api: 'ROOMCAST_API_KEYS',
  viewer: 'ROOMCAST_VIEWER_TOKEN',
  admin: 'ROOMCAST_ADMIN_TOKEN',
};

/** Decides who may use a route. The caller's role is left in `response.locals.role`. */
export class Guard {
  readonly secrets: Secrets;

  constructor(
    options: SecretOptions,
    private readonly sessions: Sessions,
  ) {
    this.secrets = new Secrets(options);
  }

  /** The role that a request's login cookie gives it. Throws if the cookie came without its safeguards. */
  roleWithoutHeader(request: Request): Role | undefined {
    return this.sessions.ofRequest(request)?.role;
  }

  allow(...roles: Role[]): RequestHandler {
    const settings = roles.map((role) => SETTING_OF_ROLE[role]).join(' or ');
    const check = (request: Request, response: Response, secret: string | undefined): void => {
      const role = secret === undefined ? this.roleWithoutHeader(request) : this.secrets.roleOf(secret);
      if (role === undefined) {
        const message = !roles.some((allowed) => this.secrets.isSet(allowed))
          ? `this route is closed until ${settings} is set`
          : `${secret === undefined ? 'no' : 'wrong'} credential; send "Authorization: Bearer …" with a value of ${settings}`;
        throw new HttpError(401, 'unauthorized', message, { headers: { 'WWW-Authenticate': 'Bearer' } });
      }
      if (!roles.includes(role))
        throw new HttpError(403, 'forbidden', `this route needs a value of ${settings}`);
      response.locals.role = role;
    };
    return async (request, response, next) => {
      const secret = presentedSecret(request);
      if (secret === undefined) await this.#awaitLogin(request);
      check(request, response, secret);
      next();
    };
  }

  /** Throws if this node can't tell whether the request's login has ended. */
  async #awaitLogin({ headers }: Request): Promise<void> {
    const { sessions } = this;
    await sessions.awaitCertainty(sessions.claimed(headers));
    const login = sessions.claimed(headers);
    if (!login || sessions.isLive(login)) return;
    const message =
      'this node is cut off from RabbitMQ, so it cannot tell whether you have logged out; log in again';
    throw new HttpError(401, 'unauthorized', message, { headers: { 'WWW-Authenticate': 'Bearer' } });
  }
}
