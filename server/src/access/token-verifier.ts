// What a token says, and whether it is genuine. Only a node that takes signed grants loads this file, and jose with it.
import { subtle } from 'node:crypto';
import {
  asUserId,
  isObject,
  parseExact,
  type ExactJson,
  type ExactObject,
  type JwtRefusal,
} from '@roomcast/shared';
import { compactVerify, decodeProtectedHeader, type CryptoKey, type JWSHeaderParameters } from 'jose';
import { judgeReply, type Admitted } from './bootstrap.ts';
import { KeySet, type KeySetOptions } from './key-set.ts';

export interface VerifierOptions extends KeySetOptions {
  readonly jwtSecret?: readonly string[] | undefined;
  readonly jwtJwksUrl?: string | undefined;
  readonly jwtIssuer?: string | undefined;
  readonly jwtAudience?: string | undefined;
  readonly jwtClockTolerance: number;
  readonly maxJsonDepth: number;
}

/** Times are in milliseconds. */
export interface VerifiedToken {
  readonly admitted: Admitted;
  readonly userId: string;
  readonly issuedAt: number;
  readonly expiresAt: number;
}

const PUBLIC_ALGORITHMS = ['RS256', 'ES256', 'EdDSA'];
const HMAC = { name: 'HMAC', hash: 'SHA-256' };
/** The year 5000, in seconds. A later time is in milliseconds by mistake. */
const LATEST_TIME = 1e11;
const MALFORMED: JwtRefusal = {
  code: 'jwt-invalid',
  detail: 'the token is not a signed JWT, which is three parts of base64url with dots between them',
};

/** A header is anyone's text, so only a plain name is repeated. */
const quote = (value: unknown): string =>
  typeof value === 'string' && /^[\w.:-]{1,64}$/.test(value) ? ` "${value}"` : '';
const badClaims = (detail: string): JwtRefusal => ({ code: 'jwt-claims', detail });

/** Seconds as milliseconds, or NaN. A time with many decimals is an ExactNumber. */
function timeOf(claim: ExactJson | undefined): number {
  const seconds = typeof claim === 'string' ? NaN : Number(asUserId(claim));
  return seconds < LATEST_TIME ? seconds * 1000 : NaN;
}

export class TokenVerifier {
  readonly keySet: KeySet | undefined;
  #imported: { from: readonly string[]; keys: Promise<CryptoKey[]> } | undefined;
  readonly #algorithms: string[];

  constructor(private readonly options: VerifierOptions) {
    const { jwtSecret = [], jwtJwksUrl } = options;
    this.keySet = jwtJwksUrl === undefined ? undefined : new KeySet(jwtJwksUrl, options);
    this.#algorithms = [
      ...(jwtSecret.length > 0 ? ['HS256'] : []),
      ...(this.keySet ? PUBLIC_ALGORITHMS : []),
    ];
  }

  /** Imported again once a reload has replaced them. */
  get #secrets(): Promise<CryptoKey[]> {
    const { jwtSecret: from = [] } = this.options;
    if (this.#imported?.from !== from) {
      const keys = from.map((secret) =>
        subtle.importKey('raw', Buffer.from(secret), HMAC, false, ['verify']),
      );
      this.#imported = { from, keys: Promise.all(keys) };
    }
    return this.#imported.keys;
  }

  /** Never rejects, and no refusal quotes the token. It does not judge revocation. */
  async verify(jwt: string, now: () => number): Promise<VerifiedToken | JwtRefusal> {
    const payload = await this.#payloadOf(jwt);
    if ('code' in payload) return payload;
    let claims: ExactJson;
    try {
      // Not by jose, whose JSON.parse would round a 64-bit id in a grant.
      claims = parseExact(Buffer.from(payload).toString(), this.options.maxJsonDepth);
    } catch {
      return badClaims('the claims are not JSON, or are deeper than ROOMCAST_MAX_JSON_DEPTH');
    }
    return isObject(claims) ? this.#judgeClaims(claims, now()) : badClaims('the claims are not an object');
  }

  async #payloadOf(jwt: string): Promise<Uint8Array | JwtRefusal> {
    let header: JWSHeaderParameters;
    try {
      header = decodeProtectedHeader(jwt);
    } catch {
      return MALFORMED;
    }
    const { alg = '', kid } = header;
    if (!this.#algorithms.includes(alg)) {
      const detail = `the token's algorithm${quote(alg)} is not one that this gateway takes: ${this.#algorithms.join(', ')}`;
      return { code: 'jwt-algorithm', detail };
    }
    // The algorithm chooses the source, so that a public key is never used as a secret.
    const keys = await (alg === 'HS256' ? this.#secrets : this.keySet!.find(header));
    if (keys.length === 0) {
      return this.keySet?.problem
        ? { code: 'jwt-keys-unavailable', detail: "the key set can't be fetched (ROOMCAST_JWT_JWKS_URL)" }
        : {
            code: 'jwt-unknown-key',
            detail: `the key set has no ${alg} key with the token's id${quote(kid)}`,
          };
    }
    for (const key of keys) {
      const verified = await compactVerify(jwt, key, { algorithms: [alg] }).catch(() => undefined);
      if (verified) return verified.payload;
    }
    const source = alg === 'HS256' ? 'ROOMCAST_JWT_SECRET' : 'the key set';
    return { code: 'jwt-invalid', detail: `the token's signature does not match ${source}` };
  }

  #judgeClaims(claims: ExactObject, now: number): VerifiedToken | JwtRefusal {
    const { jwtIssuer, jwtAudience, jwtClockTolerance } = this.options;
    const missing = ['sub', 'iat', 'exp'].find((name) => claims[name] === undefined);
    if (missing) return badClaims(`the token has no "${missing}" claim; it needs sub, iat and exp`);
    const userId = asUserId(claims.sub);
    if (userId === undefined) return badClaims('"sub" must be the id of the user, as text or a number');
    const noTime = ['iat', 'exp', 'nbf'].find((name) => name in claims && Number.isNaN(timeOf(claims[name])));
    if (noTime) return badClaims(`"${noTime}" must be a number of seconds since 1970`);
    if (jwtIssuer !== undefined && claims.iss !== jwtIssuer)
      return badClaims('"iss" is missing, or is not ROOMCAST_JWT_ISSUER');
    if (jwtAudience !== undefined && ![claims.aud].flat().includes(jwtAudience))
      return badClaims('"aud" is missing, or does not name ROOMCAST_JWT_AUDIENCE');
    // A token from the future would outlast a revocation.
    const early = ['iat', 'nbf'].find((name) => timeOf(claims[name]) > now + jwtClockTolerance);
    if (early) {
      return badClaims(
        `"${early}" is over ${jwtClockTolerance} ms in the future (ROOMCAST_JWT_CLOCK_TOLERANCE); check the signer's clock`,
      );
    }
    const expiresAt = timeOf(claims.exp);
    if (expiresAt <= now) return { code: 'jwt-expired', detail: 'the token has expired' };
    const admitted = judgeReply(claims, 'sub');
    if (admitted.outcome !== 'admitted')
      return badClaims(admitted.reason.replace('the bootstrap reply', 'the token'));
    return { admitted, userId, issuedAt: timeOf(claims.iat), expiresAt };
  }
}
