import { createHash } from 'node:crypto';
import { addressKey } from './address-key.ts';
import type { Credentials } from './credentials.ts';

const WINDOW_MS = 60_000;
/** In one window. Further denials count as any handshake does. */
const MAX_REMEMBERED = 100_000;

const fingerprint = (credentials: Credentials): string =>
  createHash('sha256').update(JSON.stringify(credentials)).digest('base64');

/**
 * Gives the denied handshakes of an address a count of their own, so that they don't use up its connect limit.
 * Past that count, credentials that the API has just denied are not passed on again.
 */
export class Denials {
  readonly #counts = new Map<string, number>();
  readonly #denied = new Set<string>();
  #windowEnd = 0;

  /** A limit of 0 is none. */
  constructor(private readonly limit: number) {}

  /** For how many seconds the API is not asked about these credentials. Mostly 0. */
  heldBackFor(address: string, credentials: Credentials): number {
    if (this.#counts.size === 0 || this.#count(address) < this.limit) return 0;
    if (!this.#denied.has(fingerprint(credentials))) return 0;
    return Math.max(1, Math.ceil((this.#windowEnd - performance.now()) / 1000));
  }

  /** Tells whether this count has taken the handshake over from the connect limit. */
  note(address: string, credentials: Credentials): boolean {
    const count = this.#count(address);
    if (this.limit === 0 || this.#denied.size >= MAX_REMEMBERED) return false;
    this.#denied.add(fingerprint(credentials));
    this.#counts.set(addressKey(address), count + 1);
    return count < this.limit;
  }

  #count(address: string): number {
    const now = performance.now();
    if (now >= this.#windowEnd) {
      this.#windowEnd = now + WINDOW_MS;
      this.#counts.clear();
      this.#denied.clear();
    }
    return this.#counts.get(addressKey(address)) ?? 0;
  }
}
