import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  connectSocketIo,
  freePort,
  makeCertificates,
  PROGRAMS,
  requireProgram,
  startApi,
} from '@roomcast/testing';
import { startForTest } from '../../../testing/src/for-test.ts';
import { ANN, startRig } from '../rig.ts';
import { check, owned, serve, SOON, visit } from './rig.ts';

const SITE = 'https://app.example.test';
const BY_PROXY = { host: 'app.example.test', origin: SITE, 'x-forwarded-proto': 'https' };
const FORWARDING = { ROOMCAST_FORWARD_HOST: 'on', ROOMCAST_TRUST_PROXY: '1' };

async function startDjango() {
  requireProgram(PROGRAMS.django);
  const port = await freePort();
  const django = startForTest(requireProgram(PROGRAMS.python), [
    join(import.meta.dirname, 'django-site.py'),
    String(port),
  ]);
  const env = { ROOMCAST_API_URL: `http://127.0.0.1:${port}/` };
  const cookie = await django.until(() => /sessionid=\w+/.exec(django.output())?.[0], 'a session');
  await django.until(() => fetch(env.ROOMCAST_API_URL).catch(() => false), 'Django to listen');
  return { env, cookie };
}

test('Django with ALLOWED_HOSTS and an HTTPS redirect works with it, and each cause is named without it', async () => {
  const { env, cookie } = await startDjango();
  const [node, forwarding] = await Promise.all([serve(env), serve({ ...env, ...FORWARDING })]);
  expect(await node.rooms({ ...BY_PROXY, cookie })).toBe('denied');
  expect(await node.health('api')).toMatch(/^warning: .*ALLOWED_HOSTS.*ROOMCAST_FORWARD_HOST/);
  expect(await forwarding.rooms({ ...BY_PROXY, cookie })).toEqual([{ site: 'app.example.test' }]);
  expect(await forwarding.rooms(BY_PROXY)).toBe('denied');

  const ask = (more) => check('api', { ...env, ROOMCAST_ALLOWED_ORIGINS: SITE, ...more }, '--cookie', cookie);
  expect(await ask({})).toMatch(
    /^failed: .*400.*ALLOWED_HOSTS.*\nwarning: the same call works .* app.example.test -> set ROOMCAST_FORWARD_HOST=on/,
  );
  expect(await ask({ ROOMCAST_API_HEADERS: 'Host=constant:localhost' })).toMatch(
    /^failed: .*301.*to HTTPS.*ROOMCAST_FORWARD_HOST=on.*SECURE_PROXY_SSL_HEADER/,
  );
  expect(await ask(FORWARDING)).toMatch(/^ok: it admits user 7/);
  expect(await ask({ ...FORWARDING, ROOMCAST_BOOTSTRAP_PATH: 'bootstrap' })).toMatch(/^failed: .*last slash/);
});

test('a session that Django rotates on each call outlasts refreshes', async () => {
  const { env, cookie } = await startDjango();
  const node = await serve({ ...env, ...FORWARDING, ROOMCAST_BOOTSTRAP_PATH: 'rotating/' });
  const first = await node.visit({ ...BY_PROXY, cookie });
  expect(await node.rooms({ ...BY_PROXY, cookie })).toBe('denied');
  first.ws.terminate();

  const extraHeaders = { ...BY_PROXY, cookie: first.setCookie[0].split(';')[0] };
  const client = await connectSocketIo(node.url, {
    extraHeaders,
    transports: ['websocket'],
    reconnection: false,
  });
  for (const calls of [3, 4]) {
    client.socket.emit('refresh', {});
    await expect.poll(() => client.hellos.at(-1).allowed_rooms, SOON).toEqual([{ calls }]);
  }
  client.close();
});

test("a stand-in for Laravel Sanctum gets the page's origin, also from a poll of the page's own origin", async () => {
  const api = await owned(startApi());
  api.users.set('ann', ANN);
  api.handler = ({ headers }, response) =>
    !`${headers.referer ?? headers.origin}/`.startsWith(`${SITE}/`) && Boolean(response.writeHead(401).end());
  const [env, cookie] = [{ ROOMCAST_API_URL: api.url, ROOMCAST_ALLOWED_ORIGINS: SITE }, 'sessionid=ann'];
  const node = await serve({ ...env, ...FORWARDING });
  expect(await node.rooms({ origin: SITE, cookie })).toEqual(ANN.allowed_rooms);
  const extraHeaders = { cookie, referer: `${SITE}/orders?private=1` };
  (await connectSocketIo(node.url, { extraHeaders, transports: ['polling'] })).close();
  expect(api.requests.at(-1).headers.referer).toBe(`${SITE}/`);
  expect(await check('api', env, '--cookie', cookie)).toMatch(
    /^failed: .*Sanctum.*Origin.*ROOMCAST_FORWARD_HOST.*\nwarning: the same call works/,
  );
});

test("a stand-in for Rails' refusal of a host is not taken for an ordinary denial", async () => {
  const api = await owned(startApi());
  api.handler = (_, response) => Boolean(response.writeHead(403).end('<h1>Blocked hosts: api</h1>'));
  expect(await check('api', { ROOMCAST_API_URL: api.url })).toMatch(/^failed: .*config.hosts/);
});

test.each([
  [undefined, { host: 'inner.test', 'x-forwarded-proto': 'http', 'x-forwarded-for': '127.0.0.1' }],
  ['10.0.0.0/8', { host: 'inner.test', 'x-forwarded-proto': 'http', 'x-forwarded-for': '127.0.0.1' }],
  ['loopback', { host: 'outer.test:8443', 'x-forwarded-proto': 'https', 'x-forwarded-for': '192.0.2.2' }],
])('with the trusted proxies %s the API is told %j', async (trustProxy, expected) => {
  const rig = await startRig({ forwardHost: true, trustProxy });
  await visit(rig.url, {
    host: 'inner.test',
    'x-forwarded-host': 'outer.test:8443',
    'x-forwarded-proto': 'wss',
    'x-forwarded-for': '192.0.2.1, 192.0.2.2',
  });
  expect(rig.api.requests[0].headers).toMatchObject({ ...expected, 'x-forwarded-host': expected.host });
});

test("the API's certificate is checked against its own name, and hosts share a connection", async () => {
  const certificates = makeCertificates();
  const api = await owned(startApi({ tls: certificates }));
  const sockets = new Set();
  api.handler = ({ socket }) => !sockets.add(socket);
  const rig = await startRig({ forwardHost: true, apiCa: certificates.caFile }, api);
  for (const host of ['one.test', 'two.test', 'no host/']) {
    expect((await visit(rig.url, { host, cookie: 'sessionid=ann' })).rooms).toEqual(ANN.allowed_rooms);
  }
  expect(api.requests.map(({ headers }) => headers.host)).toEqual([
    'one.test',
    'two.test',
    `127.0.0.1:${api.port}`,
  ]);
  expect(sockets.size).toBe(1);
});

test("a hook's call has a referer of the public site, which Django's CSRF check compares with the host", async () => {
  const hooks = { onConnect: ({ fetch }) => fetch('online/', { method: 'POST' }) };
  const rig = await startRig({ forwardHost: true, trustProxy: 1, hooks });
  await visit(rig.url, { ...BY_PROXY, cookie: 'sessionid=ann' });
  await expect
    .poll(() => rig.api.requests[1]?.headers, SOON)
    .toMatchObject({ ...BY_PROXY, referer: `${SITE}/` });
});
