import { once } from 'node:events';
import { get } from 'node:https';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { makeCertificates, startApi, startProxy, startRedis, waitFor } from '../src/index.ts';
import { listen } from '../src/ports.ts';

test('the API knows a user by token or cookie, and denies others', async () => {
  const api = await startApi();
  onTestFinished(() => api.stop());
  api.users.set('a', '{"id":1.0}');
  const ask = (headers) => fetch(`${api.url}bootstrap/`, { headers });

  expect(await (await ask({ authorization: 'Token a' })).text()).toBe('{"id":1.0}');
  expect((await ask({ cookie: 'x=1; sessionid=a' })).status).toBe(200);
  expect((await ask({ authorization: 'Token b' })).status).toBe(403);
});

test('the API over TLS is trusted only with its CA', async () => {
  const tls = makeCertificates();
  const api = await startApi({ tls });
  onTestFinished(() => api.stop());

  const [response] = await once(get(`${api.url}bootstrap/`, { ca: tls.ca }), 'response');
  expect(response.statusCode).toBe(403);
  await expect(once(get(api.url), 'response')).rejects.toThrow(/certificate/);
});

test('Redis answers again after a kill', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  await redis.kill();
  await redis.start();

  const [reply] = await once(connect(redis.port, '127.0.0.1').end('PING\r\n'), 'data');
  expect(String(reply)).toBe('+PONG\r\n');
});

test('the proxy holds bytes while stalled, then cuts and refuses links', async () => {
  const echo = createServer((socket) => socket.on('error', () => {}).pipe(socket));
  const port = await listen(echo);
  const proxy = await startProxy(port);
  onTestFinished(() => proxy.stop().then(() => void echo.close()));
  const link = connect(proxy.port, '127.0.0.1');
  let heard = '';
  link.on('data', (chunk) => (heard += chunk)).write('a');
  await waitFor(() => heard === 'a');

  proxy.stall();
  link.write('b');
  await expect(waitFor(() => heard !== 'a', 'a leak', 100)).rejects.toThrow('a leak');
  proxy.resume();
  await waitFor(() => heard === 'ab');

  proxy.cut();
  await once(link, 'close');
  proxy.refuse(true);
  await expect(once(connect(proxy.port, '127.0.0.1'), 'data')).rejects.toThrow('ECONNRESET');
});
