import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Settings } from '../settings/index.ts';

export type Role = 'api' | 'viewer' | 'admin';

const digest = (secret: string): Buffer => createHash('sha256').update(secret).digest();

/** The secret in a request's Authorization header: a Bearer token, or the Basic password. */
export function presentedSecret({ headers }: IncomingMessage): string | undefined {
  const [, scheme = '', value = ''] = /^(Bearer|Basic) +(.+)$/i.exec(headers.authorization ?? '') ?? [];
  if (scheme.toLowerCase() !== 'basic') return value || undefined;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

/** The API keys and operators' tokens. */
export class Secrets {
  readonly #known: [Role, Buffer][] = [];

  constructor({
    apiKeys,
    adminToken,
    viewerToken,
  }: Pick<Settings, 'apiKeys' | 'adminToken' | 'viewerToken'>) {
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
