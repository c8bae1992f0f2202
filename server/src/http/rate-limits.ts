import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, RequestHandler } from 'express';
import { MINUTE, rateLimit, type Options } from 'express-rate-limit';
import { addressKey } from '../access/address-key.ts';
import { variableName } from '../platform/errors.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import type { RedisLink } from '../platform/redis.ts';
import { HttpError } from './errors.ts';
import { digest, presentedSecret, type Guard } from './guard.ts';
import { HitStore } from './hit-store.ts';
import { KeyChecks } from './key-checks.ts';
import type { NamedKey } from './named-key.ts';

const RATES = {
  connectLimit: { minutes: 1, what: 'new connections from one address' },
  userConnectLimit: { minutes: 1, what: 'new connections of one user' },
  loginLimit: { minutes: 15, what: 'failed logins from one address' },
  wrongKeyLimit: { minutes: 15, what: 'wrong keys or tokens from one address' },
  dashboardLimit: { minutes: 1, what: 'requests from one address' },
  triggerLimit: { minutes: 1, what: 'trigger requests with one key' },
};

type Rate = keyof typeof RATES;

type CountTrigger<Key> = (
  request: IncomingMessage,
  response: ServerResponse,
  next: (error?: unknown) => void,
  key: Key,
) => unknown;

const SENDER_REFUSED =
  'refused a request with a right key, because keys are being guessed from its address (ROOMCAST_WRONG_KEY_LIMIT). ' +
  'Block the guesser, or set ROOMCAST_TRUST_PROXY if a proxy makes the two look alike';

function limiter(store: HitStore, options: Partial<Options>): RequestHandler {
  return rateLimit({
    store,
    windowMs: store.windowMs,
    standardHeaders: 'draft-6',
    legacyHeaders: false,
    // Its checks are for the default key and store, and write to the console.
    validate: false,
    ...options,
  });
}

const secondsUntil = (time: Date | undefined): number =>
  Math.max(1, Math.ceil((Number(time) - Date.now()) / 1000));

/** Limits by address, key and user, for the HTTP routes and the handshakes of every protocol. A limit of 0 is none. */
export class RateLimits {
  readonly #stores: HitStore[] = [];
  readonly #handshakes: HitStore | undefined;
  readonly #users: HitStore | undefined;
  readonly #warn: Warn;

  constructor(
    private readonly limits: Readonly<Record<Rate, number>> & { readonly namedKeys?: unknown },
    private readonly addressOf: (request: IncomingMessage) => string,
    private readonly redis: RedisLink | undefined,
    private readonly logger: Logger,
  ) {
    this.#warn = throttledWarn(logger);
    this.#handshakes = limits.connectLimit > 0 ? this.#openStore('connectLimit') : undefined;
    this.#users = limits.userConnectLimit > 0 ? this.#openStore('userConnectLimit') : undefined;
  }

  readonly addressKey = (request: IncomingMessage): string => addressKey(this.addressOf(request));

  /** Counts by address unless the options say otherwise. */
  middleware(rate: Rate, options: Partial<Options> = {}): RequestHandler {
    const limit = this.limits[rate];
    if (limit === 0) return (_request, _response, next) => next();
    return limiter(this.#openStore(rate), {
      limit,
      keyGenerator: this.addressKey,
      handler: (request, _, next) => next(this.#refuse(rate, request)),
      ...options,
    });
  }

  /** Counts the trigger requests of a named key by its name, so the count outlasts a reload and spans a rotation. */
  namedKeyCounter(): CountTrigger<NamedKey> | undefined {
    if (this.limits.namedKeys === undefined) return undefined;
    const keys = new WeakMap<IncomingMessage, NamedKey>();
    const limitOf = (key: NamedKey): number => key.triggerLimit ?? this.limits.triggerLimit;
    const count = limiter(this.#openStore('triggerLimit', 'named-key'), {
      limit: (request) => limitOf(keys.get(request)!),
      keyGenerator: (request) => keys.get(request)!.name,
      handler: (request, _, next) => {
        const key = keys.get(request)!;
        const setting =
          key.triggerLimit === undefined ? 'ROOMCAST_TRIGGER_LIMIT' : 'trigger_limit in ROOMCAST_NAMED_KEYS';
        const message = `too many trigger requests with the key "${key.name}": the limit is ${limitOf(key)} in a minute (${setting})`;
        next(new HttpError(429, 'rate-limited', message));
      },
    }) as CountTrigger<void>;
    return (request, response, next, key) => {
      if (limitOf(key) === 0) return next();
      keys.set(request, key);
      return count(request, response, next);
    };
  }

  /** Undefined if guessing is not limited. */
  keyChecks({ secrets }: Guard): KeyChecks | undefined {
    const limit = this.limits.wrongKeyLimit;
    return limit > 0 ? new KeyChecks(limit, this.#openStore('wrongKeyLimit', 'guesses'), secrets) : undefined;
  }

  /** Holds back a request whose secret may be a guess. Its refusal is the same for a right secret as for a wrong one. */
  guessing(checks: KeyChecks | undefined, { secrets }: Guard): RequestHandler {
    if (!checks) return (_request, _response, next) => next();
    // Its own, so that the warnings about the guesses can't crowd it out.
    const warnOfSender = throttledWarn(this.logger);
    return (request, _response, next) => {
      const secret = guardedSecret(request);
      const turn = secret === undefined || checks.mayCheck(this.addressKey(request), secret);
      if (turn === true) return next();
      return turn.then((mayCheck) => {
        if (mayCheck) return next();
        if (secrets.roleOf(secret) !== undefined)
          warnOfSender({ address: this.addressOf(request), path: request.path }, SENDER_REFUSED);
        next(this.#refuse('wrongKeyLimit', request, { 'Retry-After': '1' }));
      });
    };
  }

  /** Throws an HttpError to refuse a new connection, before the API is asked. */
  async checkHandshake(request: IncomingMessage): Promise<void> {
    const [store, limit] = [this.#handshakes, this.limits.connectLimit];
    if (!store) return;
    const key = this.addressKey(request);
    const { totalHits, resetTime } = await store.increment(key);
    if (totalHits <= limit) return;
    // Refusals that counted would use up the places that denied clients give back.
    await store.decrement(key);
    const seconds = String(secondsUntil(resetTime));
    throw this.#refuse('connectLimit', request, {
      'Retry-After': seconds,
      'RateLimit-Policy': `${limit};w=${store.windowMs / 1000}`,
      'RateLimit-Limit': String(limit),
      'RateLimit-Remaining': '0',
      'RateLimit-Reset': seconds,
    });
  }

  /** Counts a user's new connection. Past the limit it gives the reason, and the seconds to wait. Never rejects. */
  async countUser(userId: string): Promise<{ advice: string; retryAfter: number } | undefined> {
    const hits = await this.#users?.increment(userId);
    if (!hits || hits.totalHits <= this.limits.userConnectLimit) return undefined;
    const advice = this.#explain('userConnectLimit');
    this.#warn({ user: userId }, advice);
    return { advice, retryAfter: secondsUntil(hits.resetTime) };
  }

  /** Takes one handshake off the count of an address. */
  uncountHandshake(address: string): void {
    void this.#handshakes?.decrement(addressKey(address));
  }

  close(): void {
    for (const store of this.#stores) store.close();
  }

  #openStore(rate: Rate, name = rate.replace(/Limit$/, '')): HitStore {
    const store = new HitStore(name, RATES[rate].minutes * MINUTE, this.redis);
    this.#stores.push(store);
    return store;
  }

  #explain(rate: Rate): string {
    const { minutes, what } = RATES[rate];
    const period = minutes === 1 ? 'a minute' : `${minutes} minutes`;
    return `too many ${what}: the limit is ${this.limits[rate]} in ${period} (${variableName(rate)})`;
  }

  #refuse(rate: Rate, request: IncomingMessage, headers?: Record<string, string>): HttpError {
    const message = this.#explain(rate);
    this.#warn({ address: this.addressOf(request) }, message);
    return new HttpError(429, 'rate-limited', message, { headers });
  }
}

// Express matches a route in any case, and with or without a last slash.
const GUARDED = /^\/(api|trigger|metrics)(\/|$)/i;
const LOGIN = /^\/api\/v1\/login\/?$/i;
const TRIGGER = /^\/(api\/v1\/triggers|trigger)\/*$/i;
const REVOCATION = /^\/api\/v1\/users\/[^/]+\/(refresh|disconnect)\/?$/i;

function guardedSecret(request: Request): string | undefined {
  return GUARDED.test(request.path) ? presentedSecret(request) : undefined;
}

/** Names a key in Redis without giving it away. */
function fingerprint(request: IncomingMessage): string {
  return digest(presentedSecret(request) ?? '').toString('hex', 0, 6);
}

function isLoggedIn(guard: Guard, request: Request): boolean {
  try {
    return guard.roleWithoutHeader(request) !== undefined;
  } catch {
    return false;
  }
}

export interface RouteLimits {
  /** For every request that Express serves. */
  readonly middleware: RequestHandler;
  /** Whether a request with this secret needs no turn among the guesses. */
  readonly hasPassed: (request: IncomingMessage, secret: string) => boolean;
  /** The one limit on a trigger request whose key has passed. It uses nothing of Express. */
  readonly countTrigger: CountTrigger<NamedKey | undefined>;
}

/**
 * Puts each request under the one limit that fits it. Once a key or token has passed from an address, it shares no
 * count with wrong ones or with strangers, so that neither can lock it out, and its revocations are never refused.
 */
export function routeLimits(rates: RateLimits, guard: Guard): RouteLimits {
  const keyChecks = rates.keyChecks(guard);
  const guessing = rates.guessing(keyChecks, guard);
  const wrongKeys = rates.middleware('wrongKeyLimit');
  const triggers = rates.middleware('triggerLimit', { keyGenerator: fingerprint }) as CountTrigger<void>;
  const named = rates.namedKeyCounter();
  const countTrigger: RouteLimits['countTrigger'] = named
    ? (request, response, next, key) =>
        key ? named(request, response, next, key) : triggers(request, response, next)
    : (triggers as RouteLimits['countTrigger']);
  const logins = rates.middleware('loginLimit', {
    skipSuccessfulRequests: true,
    requestWasSuccessful: (_, { statusCode }) => statusCode !== 401,
  });
  const dashboard = rates.middleware('dashboardLimit', {
    keyGenerator: (request, { locals }) =>
      `${locals.isOperator ? 'operator' : 'stranger'}:${rates.addressKey(request)}`,
  });

  const byRoute: RequestHandler = (request, response, next) => {
    const { method, path } = request;
    if (method === 'POST' && LOGIN.test(path)) return logins(request, response, next);
    const secret = guardedSecret(request);
    if (secret !== undefined) {
      const { role, key } = guard.secrets.holderOf(secret) ?? {};
      if (role === undefined) return wrongKeys(request, response, next);
      if (method === 'POST' && TRIGGER.test(path)) return countTrigger(request, response, next, key);
      if (role === 'api' || REVOCATION.test(path)) return next();
    }
    response.locals.isOperator = secret !== undefined || isLoggedIn(guard, request);
    return dashboard(request, response, next);
  };
  return {
    middleware: (request, response, next) =>
      guessing(request, response, (error?: unknown) =>
        error ? next(error) : void byRoute(request, response, next),
      ),
    hasPassed: (request, secret) => keyChecks?.wasChecked(rates.addressKey(request), secret) ?? true,
    countTrigger,
  };
}
