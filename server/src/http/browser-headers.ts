import cors from 'cors';
import type { Request, RequestHandler } from 'express';
import helmet from 'helmet';
import { isOriginAllowed } from './origin.ts';
import { presentedSecret } from './secrets.ts';

const LOGIN_COOKIE = /(^|;\s*)(__Host-|__Secure-)?roomcast_/;
const PREFLIGHT_SECONDS = 600;

/** Over plain HTTP, `upgrade-insecure-requests` would leave the dashboard blank on any host but localhost. */
export function securityHeaders(): RequestHandler {
  // The host's subdomains are not ours to decide about.
  const overTls = helmet({ strictTransportSecurity: { includeSubDomains: false } });
  const plain = helmet({
    strictTransportSecurity: false,
    contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } },
  });
  return (request, response, next) => (request.secure ? overTls : plain)(request, response, next);
}

/** An origin is allowed so that its users can connect. That must not let its scripts act as a logged-in operator. */
function ridesOnLogin(request: Request): boolean {
  return LOGIN_COOKIE.test(request.headers.cookie ?? '') && presentedSecret(request) === undefined;
}

/** CORS with credentials, for the allowed origins only. */
export function crossOriginHeaders(allowedOrigins: readonly string[]): RequestHandler {
  const share = cors({
    origin: true,
    credentials: true,
    maxAge: PREFLIGHT_SECONDS,
    exposedHeaders: ['Retry-After', 'RateLimit-Limit', 'RateLimit-Remaining', 'RateLimit-Reset'],
  });
  return (request, response, next) => {
    if (allowedOrigins.length === 0) return next();
    response.vary('Origin');
    const isShared =
      request.headers.origin !== undefined &&
      isOriginAllowed(request, allowedOrigins) &&
      !ridesOnLogin(request);
    return isShared ? share(request, response, next) : next();
  };
}
