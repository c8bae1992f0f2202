import {
  createLocalJWKSet,
  errors,
  type CryptoKey,
  type JSONWebKeySet,
  type JWSHeaderParameters,
} from 'jose';
import { JsonEndpoint } from '../platform/json-endpoint.ts';
import { isOnApi, type ApiAddress } from './api-client.ts';

export interface KeySetOptions extends ApiAddress {
  readonly bootstrapTimeout: number;
  readonly jwtJwksCooldown: number;
  readonly jwtJwksMaxAge: number;
}

const MAX_BYTES = 2 ** 20;
/** After a failure, if no token asks sooner. */
const RETRY_MS = 30_000;

/**
 * The public keys at ROOMCAST_JWT_JWKS_URL. jose's own remote set asks again for every token while its server fails,
 * and drops its keys meanwhile. This one waits out the cooldown after any attempt, and keeps the keys that it has.
 */
export class KeySet {
  readonly fetches = { succeeded: 0, failed: 0 };
  /** Why the latest attempt failed, if it did. */
  problem: string | undefined;
  count = 0;
  readonly #endpoint: JsonEndpoint;
  #keys: ReturnType<typeof createLocalJWKSet> | undefined;
  #loading: Promise<void> | undefined;
  #triedAt = -Infinity;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(
    url: string,
    private readonly options: KeySetOptions,
  ) {
    this.#endpoint = new JsonEndpoint(url, {
      timeoutMs: options.bootstrapTimeout,
      ...(isOnApi(url, options.apiUrl) && {
        socketPath: options.apiSocket,
        ca: options.apiCa,
        isDirect: true,
      }),
    });
  }

  /** The keys that may have signed a token with this header. */
  async find(header: JWSHeaderParameters): Promise<CryptoKey[]> {
    const known = await this.#matching(header);
    if (known.length > 0) return known;
    await this.load();
    return this.#matching(header);
  }

  /** Does nothing during the cooldown. Never rejects. */
  async load(): Promise<void> {
    if (performance.now() - this.#triedAt >= this.options.jwtJwksCooldown) this.#loading ??= this.#fetch();
    await this.#loading;
  }

  close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    return this.#endpoint.close();
  }

  async #matching(header: JWSHeaderParameters): Promise<CryptoKey[]> {
    try {
      return this.#keys ? [await this.#keys(header)] : [];
    } catch (error) {
      const keys: CryptoKey[] = [];
      if (error instanceof errors.JWKSMultipleMatchingKeys) for await (const key of error) keys.push(key);
      return keys;
    }
  }

  async #fetch(): Promise<void> {
    clearTimeout(this.#timer);
    try {
      const set = JSON.parse(await this.#endpoint.get(MAX_BYTES)) as JSONWebKeySet;
      this.#keys = createLocalJWKSet(set);
      [this.count, this.problem] = [set.keys.length, undefined];
      this.fetches.succeeded++;
    } catch (error) {
      const isMalformed = error instanceof SyntaxError || error instanceof errors.JWKSInvalid;
      this.problem = isMalformed ? 'the answer is not JSON with a list of "keys"' : (error as Error).message;
      this.fetches.failed++;
    }
    [this.#loading, this.#triedAt] = [undefined, performance.now()];
    const { jwtJwksCooldown, jwtJwksMaxAge } = this.options;
    const pause = Math.max(jwtJwksCooldown, Math.min(jwtJwksMaxAge, this.problem ? RETRY_MS : Infinity));
    if (!this.#isClosed)
      this.#timer = setTimeout(() => void (this.#loading ??= this.#fetch()), pause).unref();
  }
}
