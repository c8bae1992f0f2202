import type { Request, RequestHandler } from 'express';
import { HttpError } from './errors.ts';
import { presentedSecret, type Role, type Secrets } from './secrets.ts';

const SETTING_OF_ROLE: Record<Role, string> = {
  api: 'ROOMCAST_API_KEYS',
  viewer: 'ROOMCAST_VIEWER_TOKEN',
  admin: 'ROOMCAST_ADMIN_TOKEN',
};

/** Decides who may use a route. The caller's role is left in `response.locals.role`. */
export class Guard {
  /** Gives the role of a request that has no Authorization header, as a login cookie does. May throw. */
  roleWithoutHeader: (request: Request) => Role | undefined = () => undefined;

  constructor(readonly secrets: Secrets) {}

  allow(...roles: Role[]): RequestHandler {
    const settings = roles.map((role) => SETTING_OF_ROLE[role]).join(' or ');
    return (request, response, next) => {
      const secret = presentedSecret(request);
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
      next();
    };
  }
}
