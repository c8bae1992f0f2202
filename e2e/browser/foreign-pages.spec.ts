// A page of another origin, visited by someone who has the gateway's cookies. Two ports of one host are different
// origins of one site, so the browser sends every cookie, even one that is SameSite=Strict.
import { createServer } from 'node:http';
import { test as base, expect, type Page } from '@playwright/test';
import { listen, startApi, startNode } from '@roomcast/testing';

const ADMIN_TOKEN = 'an-admin-token-for-tests';
const API_KEY = 'an-api-key-for-tests';
const ROOM = { customer: 1 };
const POLLING = '/socket.io/?EIO=4&transport=polling';
/** Browsers send no Sec-Fetch headers over plain HTTP, except to loopback. This name hides that it is loopback. */
const PLAIN_HOST = 'roomcast.test';

interface Sites {
  gateway: string;
  allowed: string;
  foreign: string;
}

/** Serves an empty page, and redirects to what `?to=` names. */
async function startSite(): Promise<{ url: string; stop(): void }> {
  const server = createServer((request, response) => {
    const location = new URL(request.url ?? '', 'http://host').searchParams.get('to');
    if (location) response.writeHead(302, { location }).end();
    else response.writeHead(200, { 'Content-Type': 'text/html' }).end('<!doctype html><body>');
  });
  return {
    url: `http://127.0.0.1:${await listen(server)}`,
    stop: () => server.close().closeAllConnections(),
  };
}

const test = base.extend<object, { sites: Sites }>({
  sites: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const [api, allowed, foreign] = await Promise.all([startApi(), startSite(), startSite()]);
      api.users.set('ann', { user: { id: 1 }, allowed_rooms: [ROOM] });
      const node = await startNode({
        ROOMCAST_API_URL: api.url,
        ROOMCAST_API_KEYS: API_KEY,
        ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
        ROOMCAST_ALLOWED_ORIGINS: allowed.url,
        ROOMCAST_SOCKETIO_ADMIN: 'on',
      });
      await node.ready();
      await use({ gateway: node.url, allowed: allowed.url, foreign: foreign.url });
      allowed.stop();
      foreign.stop();
      await Promise.all([node.stop(), api.stop()]);
    },
    { scope: 'worker' },
  ],
  launchOptions: [
    ({ launchOptions }, use) =>
      use({
        ...launchOptions,
        args: [...(launchOptions.args ?? []), `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`],
      }),
    { scope: 'worker' },
  ],
  trace: 'off',
});

test.beforeEach(({ context }) =>
  context.addCookies(
    ['127.0.0.1', PLAIN_HOST].map((domain) => ({ name: 'sessionid', value: 'ann', domain, path: '/' })),
  ),
);

const onHost = (host: string, url: string): string => url.replace('127.0.0.1', host);

/** Each makes the page send a GET with cookies and no Origin. They run in the browser. */
const WAYS: Record<string, (url: string) => unknown> = {
  'a script': (src) => document.body.append(Object.assign(document.createElement('script'), { src })),
  'an image': (src) => document.body.append(Object.assign(new Image(), { src })),
  'a style sheet': (href) =>
    document.body.append(Object.assign(document.createElement('link'), { rel: 'stylesheet', href })),
  'a no-cors fetch': (url) => void fetch(url, { mode: 'no-cors', credentials: 'include' }).catch(() => {}),
  'a frame': (src) => document.body.append(Object.assign(document.createElement('iframe'), { src })),
  'a navigation': (url) => location.assign(url),
  'a redirect': (url) => location.assign(`/?to=${encodeURIComponent(url)}`),
  'a form': (action) => {
    const form = document.body.appendChild(Object.assign(document.createElement('form'), { action }));
    for (const [name, value] of new URL(action).searchParams)
      form.append(Object.assign(document.createElement('input'), { name, value }));
    form.submit();
  },
};

/** The gateway's status as it came over the network, even if the browser then keeps the answer from the page. */
async function statusOf(page: Page, way: (url: string) => unknown, url: string): Promise<number | undefined> {
  const devTools = await page.context().newCDPSession(page);
  let status: number | undefined;
  devTools.on('Network.responseReceivedExtraInfo', ({ statusCode, headers }) => {
    if (/json|text\/plain/.test(headers['Content-Type'] ?? '')) status ??= statusCode;
  });
  await devTools.send('Network.enable');
  await page.evaluate(way, url);
  await expect.poll(() => status).toBeDefined();
  return status;
}

for (const host of ['127.0.0.1', PLAIN_HOST]) {
  test(`JSONP hands a foreign page no session, on ${host}`, async ({ page, sites }) => {
    await page.goto(onHost(host, sites.foreign));
    for (const spelling of ['j=0', 'j', 'j=', 'j=0&j=0', '%6a=0']) {
      const handed = await page.evaluate(
        (src) =>
          new Promise((resolve) => {
            const packets: string[] = [];
            Object.assign(window, { ___eio: [(packet: string) => packets.push(packet)] });
            const script = Object.assign(document.createElement('script'), { src });
            script.onload = () => resolve(packets);
            script.onerror = () => resolve('refused');
            document.body.append(script);
          }),
        onHost(host, `${sites.gateway}${POLLING}&${spelling}`),
      );
      expect(handed, spelling).toBe('refused');
    }
  });
}

test('without Sec-Fetch headers, a foreign page can neither load nor frame a poll', async ({
  page,
  sites,
}) => {
  const url = onHost(PLAIN_HOST, sites.gateway + POLLING);
  await page.goto(onHost(PLAIN_HOST, sites.foreign));
  for (const way of ['a no-cors fetch', 'a frame']) {
    const failure = page.waitForEvent('requestfailed', { timeout: 15_000 });
    await page.evaluate(WAYS[way]!, url);
    expect((await failure).failure()?.errorText, way).toContain('ERR_BLOCKED_BY_RESPONSE');
  }
});

for (const [name, way] of Object.entries(WAYS)) {
  test(`${name} of a foreign page opens no session`, async ({ page, sites }) => {
    await page.goto(sites.foreign);
    expect(await statusOf(page, way, sites.gateway + POLLING)).toBe(403);
  });

  test(`${name} of a foreign page can't use an operator's login`, async ({ page, sites }) => {
    const login = await page.request.post(`${sites.gateway}/api/v1/login`, { data: { token: ADMIN_TOKEN } });
    await expect(login).toBeOK();
    await page.goto(sites.foreign);
    expect(await statusOf(page, way, `${sites.gateway}/api/v1/session`)).toBe(403);
  });
}

test('a sandboxed frame, whose origin is "null", opens no session', async ({ page, sites }) => {
  await page.goto(sites.allowed);
  const outcome = await page.evaluate(
    (url) =>
      new Promise((resolve) => {
        addEventListener('message', ({ data }) => resolve(data));
        const frame = document.createElement('iframe');
        frame.sandbox.add('allow-scripts');
        frame.srcdoc = `<script>fetch('${url}', { credentials: 'include' })
          .then((response) => response.text(), () => 'refused')
          .then((text) => parent.postMessage(text, '*'))</script>`;
        document.body.append(frame);
      }),
    sites.gateway + POLLING,
  );
  expect(outcome).toBe('refused');
});

test('a link from another origin opens the dashboard, still logged in', async ({ page, sites }) => {
  await page.request.post(`${sites.gateway}/api/v1/login`, { data: { token: ADMIN_TOKEN } });
  await page.goto(sites.foreign);
  const session = page.waitForResponse(`${sites.gateway}/api/v1/session`);
  await page.evaluate(WAYS['a navigation']!, `${sites.gateway}/admin/`);
  expect((await session).status()).toBe(200);
});

for (const site of ['gateway', 'allowed'] as const) {
  for (const transport of ['polling', 'websocket']) {
    test(`the stock client connects by cookie from the ${site} origin over ${transport}`, async ({
      page,
      sites,
    }) => {
      await page.goto(`${sites[site]}/healthz`);
      await page.addScriptTag({ url: `${sites.gateway}/socket.io/socket.io.min.js?v=4` });
      const options = JSON.stringify({ transports: [transport], withCredentials: true });
      const ack = await page.evaluate(`
        const socket = io('${sites.gateway}', ${options});
        window.published = new Promise((resolve) => socket.on('publish', resolve));
        socket.emitWithAck('subscribe', { room: ${JSON.stringify(ROOM)}, requestId: 1 })`);
      expect(ack).toMatchObject({ code: 'success' });
      await page.request.post(`${sites.gateway}/api/v1/triggers`, {
        headers: { authorization: `Bearer ${API_KEY}` },
        data: { rooms: [ROOM], data: transport },
      });
      expect(await page.evaluate('published')).toMatchObject({ data: transport });
    });
  }
}
