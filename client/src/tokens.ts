import { readToken } from './callbacks.ts';
import type { ClientOptions } from './types.ts';

export interface Tokens {
  token?: string;
  jwt?: string;
}

/** In milliseconds, or NaN. Such a token is replaced only once the gateway has ended it. */
function timeLeft(jwt = ''): number {
  try {
    const claims = atob(jwt.split('.')[1]!.replace(/-/g, '+').replace(/_/g, '/'));
    const { iat, exp } = JSON.parse(claims) as { iat: number; exp: number };
    const [lifetime, left] = [exp > iat ? (exp - iat) * 1000 : NaN, exp * 1000 - Date.now()];
    // A device's clock may be far off, so it only shortens the token's own lifetime, and not to nothing.
    return left > 0 ? Math.min(lifetime, Math.max(left, lifetime / 10)) : lifetime;
  } catch {
    return NaN;
  }
}

/** Asks the app for its tokens. A signed one is kept while it lasts, so that a reconnect costs the app's API nothing. */
export class TokenSource {
  /** When to replace the signed token, by `Date.now()`. NaN if it can't be replaced, or has no times. */
  renewAt = NaN;
  private kept?: { jwt?: string; until: number };
  private readonly options: ClientOptions;
  private turn = 0;

  constructor(options: ClientOptions) {
    this.options = options;
  }

  get canRenew(): boolean {
    return typeof this.options.jwt === 'function';
  }

  forget(): void {
    this.kept = undefined;
    this.turn++;
  }

  async read(mustBeNew: boolean): Promise<Tokens> {
    const { kept, options } = this;
    const isKept = kept && !mustBeNew && Date.now() < kept.until;
    const [token, jwt] = await Promise.all([readToken(options.token), isKept ? kept.jwt : this.fetch()]);
    return { token, jwt };
  }

  private async fetch(): Promise<string | undefined> {
    const turn = ++this.turn;
    const jwt = await readToken(this.options.jwt);
    // A late answer may be for the user from before.
    if (turn === this.turn && this.canRenew) {
      const left = timeLeft(jwt);
      this.kept = { jwt, until: Date.now() + left * 0.95 };
      // At random, so that clients who got theirs together drift apart.
      this.renewAt = Date.now() + left * (0.6 + Math.random() / 5);
    }
    return jwt;
  }
}
