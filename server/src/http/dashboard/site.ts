import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import express, { Router, type RequestHandler } from 'express';
import { contentSecurityPolicy } from 'helmet';
import { HttpError } from '../errors.ts';
import { prefixOf } from '../path-prefix.ts';

const isBundled = !import.meta.url.endsWith('.ts');
const FOLDER = fileURLToPath(new URL(isBundled ? 'admin' : '../../../../dist/admin', import.meta.url));

/** Nothing is loaded from another origin or sent to one, and no inline script runs. */
export function ownOriginOnly(styleSources: string[] = []): RequestHandler {
  const [self, none] = ["'self'", "'none'"];
  return contentSecurityPolicy({
    useDefaults: false,
    directives: {
      defaultSrc: self,
      styleSrc: [self, ...styleSources],
      imgSrc: [self, 'data:'],
      objectSrc: none,
      baseUri: none,
      formAction: self,
      frameAncestors: none,
    },
  });
}

/** The page names its assets by relative paths, which would fail at any depth but one. */
const sendPage: RequestHandler = async (request, response) => {
  const home = `${prefixOf(request)}/admin/`;
  if (!request.originalUrl.startsWith('/admin/')) return response.redirect(home);
  const page = await readFile(join(FOLDER, 'index.html'), 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    throw new HttpError(404, 'not-found', 'the dashboard is not built; run npm run build');
  });
  response.set('Cache-Control', 'no-cache').send(page.replaceAll('="./', `="${home}`));
};

/** The built dashboard, to be mounted at /admin. Any path that is no asset is one of its pages. */
export function dashboardSite(): Router {
  const site = Router();
  site.use(ownOriginOnly());
  // An asset's name holds the hash of its content.
  site.use(
    '/assets',
    express.static(join(FOLDER, 'assets'), { immutable: true, maxAge: '1y', redirect: false }),
  );
  site.use('/assets', (_request, _response, next) => next('router'));
  site.get('/index.html', sendPage);
  site.use(express.static(FOLDER, { index: false, redirect: false }));
  site.get('/{*page}', sendPage);
  return site;
}
