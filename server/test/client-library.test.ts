import { freePort, startApi, startProxy, tempDir, waitFor } from '@roomcast/testing';
import { expect, onTestFinished, test } from 'vitest';
import { createClient } from '@roomcast/client';
import { reaches } from '../../client/test/peer.ts';
import { createGateway } from '../src/index.ts';

const KEY = 'client-test-key-0123456789';
const holding = (...customers) => ({
  user: { id: 7 },
  allowed_rooms: customers.map((customer) => ({ customer })),
});

async function setUp(clientOptions = {}) {
  const api = await startApi();
  onTestFinished(() => api.stop());
  api.users.set('first', holding(1));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;

  let gateway;
  async function start() {
    gateway = createGateway({
      port,
      apiUrl: api.url,
      apiKeys: [KEY],
      dataDir: tempDir(),
      logLevel: 'silent',
    });
    await gateway.listen();
  }
  await start();
  onTestFinished(() => gateway.close());
  const proxy = await startProxy(port);
  onTestFinished(() => proxy.stop());

  const auth = { token: 'first' };
  const client = createClient({
    url: `http://127.0.0.1:${proxy.port}`,
    token: () => auth.token,
    retryDelay: { min: 10, max: 40 },
    ...clientOptions,
  });
  onTestFinished(client.disconnect);
  const seen = [];
  const subscription = client.subscribe({ customer: 1 }, (data) => seen.push(data), {
    onRefetch: () => seen.push('refetch'),
  });
  await reaches(subscription, 'live');

  async function post(path, body?) {
    const headers = { authorization: `Bearer ${KEY}` };
    const response = await fetch(`${url}/api/v1/${path}`, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    expect(response.ok, await response.text()).toBe(true);
  }
  return {
    api,
    auth,
    client,
    proxy,
    seen,
    subscription,
    post,
    send: (data) => post('triggers', { rooms: [{ customer: 1 }], data }),
    restart: () => gateway.close().then(start),
    hears: (data) => waitFor(() => seen.includes(data), `the trigger ${data}`),
  };
}

test.each(['websocket', 'polling'])(
  'gets every trigger once and in order through cuts, over %s',
  async (name) => {
    const { proxy, seen, send, hears } = await setUp({ socketOptions: { transports: [name] } });
    const numbers = Array.from({ length: 120 }, (_, index) => index);
    for (const number of numbers) {
      await send(number);
      if (number % 20 === 5) await hears(number - 1);
      if (number % 20 === 6) proxy.cut();
    }
    await hears(119);
    expect(seen).toEqual(numbers);
  },
);

test('catches up once the API is back, and is never told that it is logged out', async () => {
  const { api, client, seen, send, hears } = await setUp();
  const states = new Set();
  client.onStatus(({ state }) => states.add(state));
  client.disconnect();
  await send('missed');
  api.handler = (_, response) => !!response.writeHead(503).end();
  client.connect();
  await waitFor(() => api.requests.length >= 3);
  api.handler = undefined;
  await hears('missed');
  expect(seen).toEqual(['missed']);
  expect([...states]).toEqual(['disconnected', 'connecting', 'reconnecting', 'connected']);
});

test('refetches after a restart that lost the log', async () => {
  const { seen, send, restart, hears } = await setUp();
  await restart();
  await hears('refetch');
  await send('after');
  await hears('after');
  expect(seen).toEqual(['refetch', 'after']);
});

test('follows a room that is taken away and given back, with nothing from in between', async () => {
  const { api, auth, client, seen, subscription, send, hears } = await setUp();
  api.users.set('second', holding(2));
  auth.token = 'second';
  await client.refresh();
  await reaches(subscription, 'refused');
  await expect.poll(() => client.status.grants).toEqual([{ customer: 2 }]);
  await send('secret');

  auth.token = 'first';
  await client.refresh();
  await reaches(subscription, 'live');
  await send('after');
  await hears('after');
  expect(seen).toEqual(['refetch', 'after']);
});

test('a refresh with a token that the API denies ends in denied', async () => {
  const { auth, client } = await setUp();
  auth.token = 'unknown';
  await expect(client.refresh()).rejects.toMatchObject({ code: 'not-authenticated' });
  expect(client.status).toMatchObject({ state: 'denied', grants: [] });
});
