import { hash, timingSafeEqual } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Request, RequestHandler, Response } from 'express';
import { HttpError } from './errors.ts';
import { NamedKey, type NamedKeySetting } from './named-key.ts';
import type { OperatorTokenOptions, Sessions } from './sessions.ts';

export type Role = 'api' | 'viewer' | 'admin';

interface SecretOptions extends OperatorTokenOptions {
  readonly apiKeys: readonly string[];
  readonly namedKeys?: readonly NamedKeySetting[] | undefined;
}

/** Whom a secret stands for. */
interface Holder {
  readonly role: Role;
  readonly key?: NamedKey;
}

export const digest = (secret: string): Buffer => hash('sha256', secret, 'buffer');

/** The secret in a request's Authorization header: a Bearer token, or the Basic password. */
export function presentedSecret({ headers }: IncomingMessage): string | undefined {
  const [, scheme = '', value = ''] = /^(Bearer|Basic) +(.+)$/i.exec(headers.authorization ?? '') ?? [];
  if (scheme.toLowerCase() !== 'basic') return value || undefined;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

/** The API keys and operators' tokens. `loaded`: whatever was concluded from the earlier ones no longer holds. */
class Secrets extends EventEmitter<{ loaded: [] }> {
  namedKeys: readonly NamedKey[] = [];
  #known: [Holder, Buffer][] = [];

  constructor(private readonly options: SecretOptions) {
    super();
    this.load();
  }

  /** Takes the secrets that the options have now. A named key keeps its counts. */
  load(): void {
    const { apiKeys, namedKeys = [], adminToken, viewerToken } = this.options;
    const known: [Holder, Buffer][] = [];
    if (adminToken !== undefined) known.push([{ role: 'admin' }, digest(adminToken)]);
    if (viewerToken !== undefined) known.push([{ role: 'viewer' }, digest(viewerToken)]);
    for (const secret of apiKeys) known.push([{ role: 'api' }, digest(secret)]);
    this.namedKeys = namedKeys.map((setting) => {
      const key = new NamedKey(setting, this.namedKeys.find(({ name }) => name === setting.name)?.usage);
      for (const secret of setting.keys) known.push([{ role: 'api', key }, digest(secret)]);
      return key;
    });
    this.#known = known;
    this.emit('loaded');
  }

  /** Compares with every secret in constant time. */
  holderOf(secret: string): Holder | undefined {
    const given = digest(secret);
    return this.#known.filter(([, known]) => timingSafeEqual(given, known))[0]?.[0];
  }

  roleOf(secret: string): Role | undefined {
    return this.holderOf(secret)?.role;
  }

  isSet(role: Role): boolean {
    return this.#known.some(([holder]) => holder.role === role);
  }
}

const SETTING_OF_ROLE: Record<Role, string> = {
  api: 'ROOMCAST_API_KEYS',
  viewer: 'ROOMCAST_VIEWER_TOKEN',
  admin: 'ROOMCAST_ADMIN_TOKEN',
};

/** The named key with which a request has passed the guard, if it was one. */
export const keyOf = ({ locals }: Response): NamedKey | undefined => locals.key as NamedKey | undefined;

/** Decides who may use a route. The caller's role is left in `response.locals.role`, and any named key for `keyOf`. */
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
      const holder = secret === undefined ? undefined : this.secrets.holderOf(secret);
      const role = secret === undefined ? this.roleWithoutHeader(request) : holder?.role;
      if (role === undefined) {
        const message = !roles.some((allowed) => this.secrets.isSet(allowed))
          ? `this route is closed until ${settings} is set`
          : `${secret === undefined ? 'no' : 'wrong'} credential; send "Authorization: Bearer …" with a value of ${settings}`;
        throw new HttpError(401, 'unauthorized', message, { headers: { 'WWW-Authenticate': 'Bearer' } });
      }
      const key = holder?.key;
      if (!roles.includes(role)) {
        const given = key ? `, not the key "${key.name}"` : '';
        throw new HttpError(403, 'forbidden', `this route needs a value of ${settings}${given}`);
      }
      Object.assign(response.locals, { role, key });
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
