import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import type { Page } from '@playwright/test';
import {
  connectPlain,
  listen,
  makeCertificates,
  requireCli,
  startApi,
  startNginx,
  startNode,
  tempDir,
  type Api,
} from '@roomcast/testing';
import type * as Roomcast from '../../server/src/index.ts';
import { TOKENS } from './cluster.ts';
import { button, expect, region, rowsOf, test } from './fixtures.ts';

/** It repeats a name of the dashboard's own, which must not confuse it. */
const PREFIX = '/admin/live';
const PAGES = ['Connections', 'Rooms', 'Queues', 'Dead letters', 'Console', 'Audit'];

test.use({ baseURL: undefined, ignoreHTTPSErrors: true });

let api: Api;
test.beforeAll(async () => {
  api = await startApi();
  api.users.set('ann', { user: { id: 'ann' }, allowed_rooms: [{ customer: 1 }] });
});
test.afterAll(() => api.stop());

/** A tour of the dashboard at `url`. The user connects at `nodeUrl`. */
async function useDashboard(page: Page, url: string, nodeUrl: string): Promise<void> {
  const context = page.context();
  const paths: string[] = [];
  const note = (request: { url(): string }): unknown => paths.push(new URL(request.url()).pathname);
  context.on('request', note).on('page', (opened) => opened.on('websocket', note));
  page.on('websocket', note);

  await page.goto(`${url}/admin`);
  await page.getByLabel('Token').fill(TOKENS.admin);
  await button(page, 'Log in').click();
  await expect(page.getByText('Live', { exact: true })).toBeVisible();
  expect(await context.cookies()).toMatchObject([{ path: PREFIX }]);
  const ann = await connectPlain(nodeUrl, { token: 'ann' });
  await ann.request({ type: 'subscribe', room: { customer: 1 }, requestId: 1 });
  await expect(region(page, 'Connections')).toContainText('1 open');

  for (const name of PAGES) {
    await page.getByRole('navigation').getByRole('link', { name }).click();
    await expect(page.getByRole('heading', { name, level: 1 })).toBeVisible();
  }
  await page.goto(`${url}/admin/api?route=getSession`);
  await button(page, 'Send').click();
  await expect(region(page, 'Answer')).toContainText('"role": "admin"');
  await page.goto(`${url}/admin/rooms`);
  await rowsOf(page, 'Rooms').click();
  await page.reload();
  await expect(region(page, 'Members')).toContainText('ann');

  await page.goto(`${url}/admin/no/such/page`);
  const [ui] = await Promise.all([
    context.waitForEvent('page'),
    page.getByRole('link', { name: 'Socket.IO admin' }).click(),
  ]);
  await ui.getByRole('link', { name: 'Servers', exact: true }).click();
  await expect(ui.getByRole('cell', { name: /healthy|connected/i })).toBeVisible();
  await ui.close();

  await button(page, 'Log out').click();
  await expect(page.getByLabel('Token')).toBeVisible();
  expect(await context.cookies()).toEqual([]);
  ann.ws.terminate();
  expect(paths).toContain(`${PREFIX}/socket.io/`);
  expect(paths.filter((path) => !path.startsWith(`${PREFIX}/`))).toEqual([]);
}

test('the dashboard works under a path prefix behind nginx', async ({ page, expectedErrors }) => {
  expectedErrors.push(/status of 401/);
  const node = await startNode({
    ROOMCAST_API_URL: api.url,
    ROOMCAST_ADMIN_TOKEN: TOKENS.admin,
    ROOMCAST_PATH_PREFIX: PREFIX,
    ROOMCAST_SOCKETIO_ADMIN: 'on',
    ROOMCAST_TRUST_PROXY: '1',
  });
  const nginx = await startNginx({
    nodes: [`127.0.0.1:${node.port}`],
    certificates: makeCertificates(),
    changes: { 'location / {': `location ${PREFIX}/ {` },
  });
  try {
    await node.ready();
    await useDashboard(page, nginx.url + PREFIX, node.url);
  } finally {
    await Promise.all([nginx.stop(), node.stop()]);
  }
});

test('the dashboard works under attach()', async ({ page, expectedErrors }) => {
  expectedErrors.push(/status of 401/);
  const built = new URL('index.js', pathToFileURL(requireCli()));
  const { createGateway } = (await import(built.href)) as typeof Roomcast;
  const gateway = createGateway({
    apiUrl: api.url,
    adminToken: TOKENS.admin,
    pathPrefix: PREFIX,
    socketioAdmin: true,
    dataDir: tempDir(),
    logLevel: 'silent',
    shutdownSpread: 0,
  });
  const server = createServer((_request, response) => response.writeHead(404).end());
  await listen(server);
  try {
    await gateway.attach(server);
    await useDashboard(page, gateway.url, gateway.url);
  } finally {
    await gateway.close();
    server.close().closeAllConnections();
  }
});
