import { createHash } from 'node:crypto';
import type { Request, RequestHandler } from 'express';
import type { Guard } from '../http/guard.ts';
import { presentedSecret } from '../http/secrets.ts';
import type { Rates } from './rates.ts';

// Express matches a route in any case, and with or without a last slash.
const GUARDED = /^\/(api|trigger|metrics)(\/|$)/i;
const LOGIN = /^\/api\/v1\/login\/?$/i;
const TRIGGER = /^\/(api\/v1\/triggers|trigger)\/*$/i;
const REVOCATION = /^\/api\/v1\/users\/[^/]+\/(refresh|disconnect)\/?$/i;

/** Names a key in Redis without giving it away. */
function fingerprint(request: Request): string {
  return createHash('sha256')
    .update(presentedSecret(request) ?? '')
    .digest('hex')
    .slice(0, 12);
}

function isLoggedIn(guard: Guard, request: Request): boolean {
  try {
    return guard.roleWithoutHeader(request) !== undefined;
  } catch {
    return false;
  }
}

/**
 * Puts each request under the one limit that fits it. A right key or token never shares a count with a wrong one
 * or with strangers, so that neither can lock it out, and a revocation is never refused.
 */
export function routeLimits(rates: Rates, guard: Guard): RequestHandler {
  const wrongKeys = rates.middleware('wrongKeyLimit');
  const triggers = rates.middleware('triggerLimit', { keyGenerator: fingerprint });
  const logins = rates.middleware('loginLimit', {
    skipSuccessfulRequests: true,
    requestWasSuccessful: (_, { statusCode }) => statusCode !== 401,
  });
  const dashboard = rates.middleware('dashboardLimit', {
    keyGenerator: (request, { locals }) =>
      `${locals.isOperator ? 'operator' : 'stranger'}:${rates.addressKey(request)}`,
  });

  return (request, response, next) => {
    const { method, path } = request;
    if (method === 'POST' && LOGIN.test(path)) return logins(request, response, next);
    const secret = GUARDED.test(path) ? presentedSecret(request) : undefined;
    if (secret !== undefined) {
      const role = guard.secrets.roleOf(secret);
      if (role === undefined) return wrongKeys(request, response, next);
      if (TRIGGER.test(path)) return triggers(request, response, next);
      if (role === 'api' || REVOCATION.test(path)) return next();
    }
    response.locals.isOperator = secret !== undefined || isLoggedIn(guard, request);
    return dashboard(request, response, next);
  };
}
