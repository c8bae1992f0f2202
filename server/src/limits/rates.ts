import type { IncomingMessage } from 'node:http';
import type { RequestHandler } from 'express';
import { ipKeyGenerator, MINUTE, rateLimit, type Options } from 'express-rate-limit';
import type { Core } from '../core.ts';
import { HttpError } from '../http/errors.ts';
import type { HandshakeCheck } from '../http/front-door.ts';
import { throttledWarn, type Warn } from '../logger.ts';
import { variableName } from '../settings/index.ts';
import { HitStore } from './hit-store.ts';
import type { RedisLink } from './redis-link.ts';

const RATES = {
  connectLimit: { minutes: 1, what: 'new connections from one address' },
  loginLimit: { minutes: 15, what: 'failed logins from one address' },
  wrongKeyLimit: { minutes: 15, what: 'wrong keys or tokens from one address' },
  dashboardLimit: { minutes: 1, what: 'requests from one address' },
  triggerLimit: { minutes: 1, what: 'trigger requests with one key' },
};

type Rate = keyof typeof RATES;

/** Longer than any address. A proxy that is trusted too far passes on whatever a client wrote. */
const MAX_KEY_LENGTH = 64;

/** Turns a setting into a limiter, for Express or for the front door. A setting of 0 gives none. */
export class Rates {
  readonly #stores: HitStore[] = [];
  readonly #warn: Warn;

  constructor(
    private readonly core: Pick<Core, 'settings' | 'logger' | 'addressOf'>,
    private readonly redis: RedisLink | undefined,
  ) {
    this.#warn = throttledWarn(core.logger);
  }

  /** An IPv6 client has a whole /56 to pick addresses from, so that is what counts. */
  readonly addressKey = (request: IncomingMessage): string =>
    ipKeyGenerator(this.core.addressOf(request).slice(0, MAX_KEY_LENGTH));

  /** Counts by address unless the options say otherwise. */
  middleware(rate: Rate, options: Partial<Options> = {}): RequestHandler {
    const limit = this.core.settings[rate];
    if (limit === 0) return (_request, _response, next) => next();
    const store = this.#openStore(rate);
    return rateLimit({
      store,
      limit,
      windowMs: store.windowMs,
      standardHeaders: 'draft-6',
      legacyHeaders: false,
      // Its checks are for the default key and store, and write to the console.
      validate: false,
      keyGenerator: this.addressKey,
      handler: (request, _, next) => next(this.#refuse(rate, request)),
      ...options,
    });
  }

  handshakeChecks(): HandshakeCheck[] {
    const limit = this.core.settings.connectLimit;
    if (limit === 0) return [];
    const store = this.#openStore('connectLimit');
    const check: HandshakeCheck = async (request) => {
      const { totalHits, resetTime } = await store.increment(this.addressKey(request));
      if (totalHits <= limit) return;
      const seconds = String(Math.max(1, Math.ceil((Number(resetTime) - Date.now()) / 1000)));
      throw this.#refuse('connectLimit', request, {
        'Retry-After': seconds,
        'RateLimit-Policy': `${limit};w=${store.windowMs / 1000}`,
        'RateLimit-Limit': String(limit),
        'RateLimit-Remaining': '0',
        'RateLimit-Reset': seconds,
      });
    };
    return [check];
  }

  close(): void {
    for (const store of this.#stores) store.close();
  }

  #openStore(rate: Rate): HitStore {
    const store = new HitStore(rate.replace(/Limit$/, ''), RATES[rate].minutes * MINUTE, this.redis);
    this.#stores.push(store);
    return store;
  }

  #refuse(rate: Rate, request: IncomingMessage, headers?: Record<string, string>): HttpError {
    const { minutes, what } = RATES[rate];
    const period = minutes === 1 ? 'a minute' : `${minutes} minutes`;
    const message = `too many ${what}: the limit is ${this.core.settings[rate]} in ${period} (${variableName(rate)})`;
    this.#warn({ address: this.core.addressOf(request) }, message);
    return new HttpError(429, 'rate-limited', message, { headers });
  }
}
