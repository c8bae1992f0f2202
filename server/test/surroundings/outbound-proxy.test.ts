import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  freePort,
  listen,
  makeCertificates,
  PROGRAMS,
  requireProgram,
  runCommand,
  startApi,
  tempDir,
} from '@roomcast/testing';
import { startForTest } from '../../../testing/src/for-test.ts';
import { JsonEndpoint } from '../../src/platform/json-endpoint.ts';
import { proxyFor } from '../../src/platform/outbound-proxy.ts';
import { ANN } from '../rig.ts';
import { check, owned, serve, SOON } from './rig.ts';

/** Wants a password, and allows tunnels to one port only. */
async function startTinyproxy(tunnelPort) {
  const [port, file] = [await freePort(), join(tempDir(), 'proxy.conf')];
  writeFileSync(
    file,
    `Listen 127.0.0.1\nPort ${port}\nBasicAuth user hunter2\nConnectPort ${tunnelPort}\nLogLevel Info\n`,
  );
  const proxy = startForTest(requireProgram(PROGRAMS.tinyproxy), ['-d', '-c', file]);
  await proxy.until(() => proxy.output().includes('Accepting connections'), 'the proxy to listen');
  return { output: proxy.output, url: `http://user:hunter2@127.0.0.1:${port}` };
}

async function startReceiver(tls?) {
  const receiver = await owned(startApi({ tls }));
  receiver.handler = (_, response) => Boolean(response.end());
  return receiver;
}

function endpointThrough(proxy, url, timeoutMs = 20_000) {
  for (const name of ['http_proxy', 'https_proxy']) vi.stubEnv(name, proxy);
  for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
  const endpoint = new JsonEndpoint(url, { timeoutMs });
  vi.unstubAllEnvs();
  onTestFinished(() => endpoint.close());
  return endpoint;
}

test('alerts and webhooks go through the proxy, and the bootstrap call does not', async () => {
  const certificates = makeCertificates();
  const [api, chat, hooks] = await Promise.all([
    owned(startApi()),
    startReceiver(certificates),
    startReceiver(),
  ]);
  api.users.set('ann', ANN);
  const proxy = await startTinyproxy(chat.port);
  const env = {
    HTTPS_PROXY: proxy.url,
    http_proxy: proxy.url.replace('http://', ''),
    NODE_EXTRA_CA_CERTS: certificates.caFile,
    ROOMCAST_API_URL: api.url,
    ROOMCAST_ALERT_WEBHOOK_URL: `${chat.url}services/secret`,
    ROOMCAST_DEAD_LETTER_WARNING: '1',
    ROOMCAST_WEBHOOK_URL: `${hooks.url}hook`,
    ROOMCAST_WEBHOOK_SECRET: Buffer.alloc(32, 1).toString('base64'),
  };
  const node = await serve(env);
  await node.visit({ cookie: 'sessionid=ann' });
  await expect.poll(() => hooks.requests[0]?.headers.via, SOON).toContain('tinyproxy');
  expect(hooks.requests[0].headers['proxy-authorization']).toBeUndefined();
  expect(api.requests[0].headers.via).toBeUndefined();

  // A webhook that is refused becomes a dead letter, which raises the alert.
  hooks.handler = (_, response) => Boolean(response.writeHead(400).end());
  await node.visit({ cookie: 'sessionid=ann' });
  await expect.poll(() => chat.requests[0]?.url, SOON).toBe('/services/secret');
  await expect.poll(proxy.output, SOON).toContain(`CONNECT 127.0.0.1:${chat.port}`);
  const findings = await check('settings', env);
  expect(findings).toMatch(
    /alerts go through the proxy .*HTTPS_PROXY.*\nok: webhooks go through .*http_proxy/,
  );
  expect(findings + JSON.stringify(node.logs)).not.toContain('hunter2');
});

test("webhooks to the API's own origin go as its other calls do", async () => {
  const [api, proxy] = await Promise.all([owned(startApi()), startReceiver()]);
  api.users.set('ann', ANN);
  const node = await serve({
    HTTP_PROXY: proxy.url,
    ROOMCAST_API_URL: api.url,
    ROOMCAST_WEBHOOK_URL: `${api.url}hook`,
    ROOMCAST_WEBHOOK_SECRET: Buffer.alloc(32, 1).toString('base64'),
  });
  await node.visit({ cookie: 'sessionid=ann' });
  await expect.poll(() => api.requests[1]?.url, SOON).toBe('/hook');
  expect(proxy.requests).toEqual([]);
});

test('.env may name the proxy, and the environment wins', async () => {
  const [api, cwd] = [await owned(startApi()), tempDir()];
  writeFileSync(join(cwd, '.env'), 'https_proxy=127.0.0.1:1\nHTTP_PROXY=127.0.0.1:2\n');
  const env = {
    HTTPS_PROXY: '127.0.0.1:3',
    ROOMCAST_API_URL: api.url,
    ROOMCAST_ALERT_WEBHOOK_URL: 'https://chat.invalid/',
    ROOMCAST_WEBHOOK_URL: 'http://hooks.invalid/',
    ROOMCAST_WEBHOOK_SECRET: Buffer.alloc(32, 1).toString('base64'),
  };
  expect((await runCommand(['check'], { cwd, env })).stdout).toMatch(
    /alerts go .*127.0.0.1:3 .*\n.*webhooks go .*127.0.0.1:2 /,
  );
});

test('a proxy that refuses is named, without its password', async () => {
  const chat = await startReceiver();
  const proxy = await startTinyproxy(1);
  const endpoint = endpointThrough(proxy.url, chat.url.replace('http', 'https'));
  await expect(endpoint.post('{}')).rejects.toThrow(
    /403.*, through the proxy 127.0.0.1:\d+ \(https_proxy\)$/,
  );
});

test("a proxy's demand for a login is no answer of the URL", async () => {
  const [proxy, hooks] = await Promise.all([startReceiver(), startReceiver()]);
  proxy.handler = (_, response) => Boolean(response.writeHead(407).end('log in'));
  await expect(endpointThrough(proxy.url, hooks.url).post('{}')).rejects.toThrow(/407.*through the proxy/);
});

test('a proxy that says nothing runs out of time', async () => {
  const silent = createServer((socket) => socket.on('error', () => {}).resume());
  const port = await listen(silent);
  onTestFinished(() => void silent.close());
  const endpoint = endpointThrough(`127.0.0.1:${port}`, `https://127.0.0.1:${port}/`, 100);
  await expect(endpoint.post('{}')).rejects.toThrow('through the proxy');
});

test.each([
  ['https://chat.test', { HTTP_PROXY: 'p:1' }, undefined],
  ['https://chat.test', { https_proxy: 'p:1', HTTPS_PROXY: 'q:1' }, 'http://p:1'],
  ['https://chat.test', { HTTPS_PROXY: '', ALL_PROXY: 'socks5h://p:1' }, 'socks5://p:1'],
  ['http://localhost:8000', { HTTP_PROXY: 'p:1' }, undefined],
  ...['*', 'chat.test', '.chat.test', 'other, *.CHAT.test', 'a.chat.test:443'].map((NO_PROXY) => [
    'https://a.chat.test',
    { HTTPS_PROXY: 'p:1', NO_PROXY },
    undefined,
  ]),
  ...['hat.test', 'a.chat.test:80', '10.0.0.0/8', ','].map((NO_PROXY) => [
    'https://a.chat.test',
    { HTTPS_PROXY: 'p:1', NO_PROXY },
    'http://p:1',
  ]),
  ['http://10.1.2.3', { HTTP_PROXY: 'p:1', no_proxy: '10.0.0.0/99,10.0.0.0/8' }, undefined],
  ['http://[fd00::1]', { HTTP_PROXY: 'p:1', no_proxy: 'fd00::1' }, undefined],
])('%s with %j goes through %s', (url, env, expected) => {
  expect(proxyFor(new URL(url), env)?.url.href.replace(/\/$/, '')).toBe(expected);
});

test('an unusable proxy is named by its variable', () => {
  expect(() => proxyFor(new URL('https://chat.test'), { HTTPS_PROXY: 'ftp://user:hunter2@p' })).toThrow(
    /^HTTPS_PROXY must be(?!.*hunter2)/,
  );
});
