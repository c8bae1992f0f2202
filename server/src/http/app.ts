import express, { type Express, type Router } from 'express';
import helmet from 'helmet';
import type { Logger } from '../logger.ts';
import type { Trust } from './client-address.ts';
import { answerErrors, HttpError, unavailable } from './errors.ts';

interface AppParts {
  /** Why this node should get no traffic, if it should not. */
  readonly unreadiness: () => string | undefined;
  readonly routers: readonly Router[];
  readonly trust: Trust;
  readonly logger: Logger;
}

export function createApp({ unreadiness, routers, trust, logger }: AppParts): Express {
  const app = express();
  app.set('trust proxy', trust);
  app.set('etag', false);
  // Over plain HTTP, that directive would leave the dashboard blank on any host but localhost.
  app.use(helmet({ contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } }));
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
