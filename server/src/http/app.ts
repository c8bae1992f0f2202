import express, { type Express, type Router } from 'express';
import type { Logger } from '../logger.ts';
import { crossOriginHeaders, securityHeaders } from './browser-headers.ts';
import type { Trust } from './client-address.ts';
import { answerErrors, HttpError, unavailable } from './errors.ts';

interface AppParts {
  /** Why this node should get no traffic, if it should not. */
  readonly unreadiness: () => string | undefined;
  readonly routers: readonly Router[];
  readonly trust: Trust;
  readonly allowedOrigins: readonly string[];
  readonly logger: Logger;
}

export function createApp({ unreadiness, routers, trust, allowedOrigins, logger }: AppParts): Express {
  const app = express();
  app.set('trust proxy', trust);
  app.set('etag', false);
  app.use(securityHeaders(), crossOriginHeaders(allowedOrigins));
  app.get('/healthz', (_, response) => void response.json({ data: { status: 'alive' } }));
  app.get('/readyz', (_, response) => {
    const problem = unreadiness();
    if (problem !== undefined) throw unavailable(problem);
    response.json({ data: { status: 'ready' } });
  });
  app.use(...routers);
  app.use((request) => {
    throw new HttpError(404, 'not-found', `there is no route ${request.method} ${request.path}`);
  });
  app.use(answerErrors(logger));
  return app;
}
