import { once } from 'node:events';
import { createServer, request, type RequestOptions } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { listen, startApi, tempDir } from '@roomcast/testing';
import { createGateway } from '../src/index.ts';
import { ADMIN_TOKEN, startRig } from './rig.ts';

const APP = 'https://app.example.com';
const QUERY = '?EIO=4&transport=polling';
const POLLING = `/socket.io/${QUERY}`;
const JSONP_SPELLINGS = ['j=0', 'j', 'j=', 'j=x', 'j=0&j=1', 'j=0&j=', '%6a=0', '%6A', '&j=0&', 'j=0#'];
const BY_TAG = { 'sec-fetch-site': 'same-site', 'sec-fetch-mode': 'no-cors' };

/** Unlike fetch, this sends the path and the Sec-Fetch headers as they are given. */
async function ask(url, path, { body, ...options }: RequestOptions & { body?: string } = {}) {
  const { origin, pathname } = new URL(url);
  const sent = request(origin, { path: pathname.replace(/\/$/, '') + path, agent: false, ...options });
  const [response] = await once(sent.end(body), 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    text: (await response.toArray()).join(''),
  };
}

const openSession = async (url) => JSON.parse((await ask(url, POLLING)).text.slice(1)).sid;

async function startAttached() {
  const api = await startApi();
  const gateway = createGateway({
    apiUrl: api.url,
    dataDir: tempDir(),
    logLevel: 'silent',
    shutdownSpread: 0,
  });
  const server = createServer();
  onTestFinished(async () => {
    await gateway.close();
    server.close().closeAllConnections();
    await api.stop();
  });
  await gateway.attach(server);
  await listen(server);
  return gateway;
}

describe.each([
  ['on its own port', () => startRig({ allowedOrigins: '*' })],
  ['attached to a server', startAttached],
])('a gateway %s', (_, start) => {
  test('refuses JSONP in every spelling, on handshakes, polls, posts and upgrades', async () => {
    const { url } = await start();
    const session = `${POLLING}&sid=${await openSession(url)}`;
    const refusal = { status: 400, text: expect.stringContaining('JSONP is not served') };
    for (const j of JSONP_SPELLINGS) {
      expect(await ask(url, `${POLLING}&${j}`), j).toMatchObject(refusal);
      expect(await ask(url, `/socket.io/any.js${QUERY}&${j}`), j).toMatchObject(refusal);
      expect(await ask(url, `${POLLING}&${j}`, { headers: { origin: APP } }), j).toMatchObject(refusal);
      expect(await ask(url, `${session}&${j}`, { method: 'POST', body: 'd=40' }), j).toMatchObject(refusal);
      expect(await ask(url, `${session}&${j}`), j).toMatchObject(refusal);
    }
    const ws = new WebSocket(`${url}/socket.io/?EIO=4&transport=websocket&j=0`);
    await expect(once(ws, 'open')).rejects.toThrow('400');
    expect((await ask(url, session, { method: 'POST', body: '40' })).text).toBe('ok');
  });

  test('answers what only looks like JSONP as text that no tag or frame can load', async () => {
    const { url } = await start();
    for (const rest of ['', '&J=0', '&jwt=j', '&t=j%3D0', '&j[]=0', '&%256a=0', '&t=1;j=0', '#&j=0']) {
      const { text, headers } = await ask(url, POLLING + rest);
      expect(text, rest).toMatch(/^0\{"sid"/);
      expect(headers, rest).toMatchObject({
        'content-type': 'text/plain; charset=UTF-8',
        'x-content-type-options': 'nosniff',
        'cross-origin-resource-policy': 'same-origin',
        'x-frame-options': 'DENY',
      });
    }
  });
});

test.each([
  ['cross-site', 'no-cors', undefined, 403],
  ['same-site', 'no-cors', undefined, 403],
  ['cross-site', 'navigate', undefined, 403],
  ['same-site', 'navigate', undefined, 403],
  ['cross-site', 'cors', 'null', 403],
  ['cross-site', 'cors', APP, 200],
  ['cross-site', 'cors', undefined, 200],
  ['same-origin', 'cors', undefined, 200],
  ['none', 'navigate', undefined, 200],
])('a %s request in the mode %s with the origin %s gets %i', async (site, mode, origin, status) => {
  const { url } = await startRig({ allowedOrigins: [APP] });
  const headers = { 'sec-fetch-site': site, 'sec-fetch-mode': mode, ...(origin && { origin }) };
  expect((await ask(url, POLLING, { headers })).status).toBe(status);
  const session = `${POLLING}&sid=${await openSession(url)}`;
  expect((await ask(url, session, { headers, method: 'POST', body: '40' })).status).toBe(status);
});

test('a tag may load the client script, and no path like it opens a session', async () => {
  const { url } = await startRig();
  for (const build of ['', '.min', '.esm.min', '.msgpack.min']) {
    for (const rest of ['', `${QUERY}&j=0`]) {
      const { text, headers } = await ask(url, `/socket.io/socket.io${build}.js${rest}`, { headers: BY_TAG });
      expect(text).toMatch(/^\/\*!\s+\* Socket\.IO v/);
      expect(headers).not.toHaveProperty('cross-origin-resource-policy');
    }
  }
  // Socket.IO has no such builds, and passes their names on to Engine.IO.
  for (const name of ['socket.io.esm.js', 'socket.io.msgpack.js', 'socket.io.esm.js.map']) {
    expect((await ask(url, `/socket.io/${name}${QUERY}&j=0`, { headers: BY_TAG })).status, name).toBe(400);
  }
  for (const name of ['socket.io.js/', 'socket.io.jsx', 'socket.io.js;', 'x/../socket.io.js']) {
    expect((await ask(url, `/socket.io/${name}${QUERY}`, { headers: BY_TAG })).status, name).toBe(403);
    expect((await ask(url, `/socket.io/${name}${QUERY}&j=0`)).status, name).toBe(400);
  }
});

test("another origin's tag can't use an operator's cookie", async () => {
  const { url, post } = await startRig({ socketioAdmin: true });
  const login = await post('/api/v1/login', { token: ADMIN_TOKEN }, { 'content-type': 'application/json' });
  const cookie = login.headers.get('set-cookie').split(';')[0];
  for (const path of ['/api/v1/session', '/api/v1/dead-letters/export', '/metrics', '/admin/socket.io/']) {
    expect((await ask(url, path, { headers: { cookie } })).status, path).toBe(200);
    expect((await ask(url, path, { headers: { cookie, ...BY_TAG } })).status, path).toBe(403);
  }
});
