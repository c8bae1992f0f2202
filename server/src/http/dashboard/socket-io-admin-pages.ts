import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import express, { Router } from 'express';
import type { Sessions } from '../sessions.ts';
import { ownOriginOnly } from './site.ts';

export const SOCKET_IO_ADMIN_PATH = '/admin/socket.io/';
export const SOCKET_IO_ADMIN_NAMESPACE = '/admin';

/** The UI connects by itself if it finds these, and sends `session_id` as `auth.sessionId`. */
const START_SCRIPT = `Object.assign(localStorage, {
  server_url: location.origin,
  namespace: '${SOCKET_IO_ADMIN_NAMESPACE}',
  path: '/socket.io',
  parser: 'default',
  ws_only: 'true',
  session_id: document.currentScript.dataset.csrfToken,
});
`;

function folderOf(name: string): string {
  return dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
}

/** The package's own UI, behind the login. Its icons come from this origin instead of a CDN. */
export function socketIoAdminPages(sessions: Sessions): Router {
  const ui = join(folderOf('@socket.io/admin-ui'), 'ui/dist');
  const page = readFileSync(join(ui, 'index.html'), 'utf8').replace(/<link [^>]*href="https:[^>]*>/g, '');
  const pages = Router();
  // Vuetify writes its theme into a style element.
  pages.use(ownOriginOnly(["'unsafe-inline'"]));
  pages.use((request, response, next) => {
    const login = sessions.find(request.headers);
    if (!login) return response.redirect('/admin/');
    if (!request.originalUrl.startsWith(SOCKET_IO_ADMIN_PATH)) return response.redirect(SOCKET_IO_ADMIN_PATH);
    if (request.path !== '/' && request.path !== '/index.html') return next();
    const additions =
      '<link rel="stylesheet" href="icons/css/materialdesignicons.min.css">' +
      `<script src="start.js" data-csrf-token="${login.csrfToken}"></script>`;
    response.set('Cache-Control', 'no-store').send(page.replace('</head>', `${additions}</head>`));
  });
  pages.get('/start.js', (_, response) => void response.type('js').send(START_SCRIPT));
  pages.use('/icons', express.static(folderOf('@mdi/font'), { index: false }));
  pages.use(express.static(ui, { index: false }));
  return pages;
}
