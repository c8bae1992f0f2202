import { once } from 'node:events';
import { Agent, request } from 'node:https';
import { expect, inject, onTestFinished, test } from 'vitest';
import {
  connectPlain,
  connectSocketIo,
  makeCertificates,
  startNginx,
  startRedis,
  uniquePrefix,
  waitFor,
} from '@roomcast/testing';
import { ADMIN_TOKEN, ANN, API_KEY, dataUntil, startRig } from '../../server/test/rig.ts';

const certificates = makeCertificates();
const { ca } = certificates;
const ROOM = { customer: 1 };

/** Two nodes behind nginx. Client `n` comes from the loopback address 127.0.0.n. */
async function start(options = {}) {
  const prefix = uniquePrefix();
  const settings = { amqpUrl: inject('amqpUrl'), prefix, legacyExchange: prefix, trustProxy: 1, ...options };
  const first = await startRig(settings);
  const nodes = [first, await startRig(settings, first.api)];
  const { url, logs, stop } = await startNginx({
    nodes: nodes.map((node) => new URL(node.url).host),
    certificates,
  });
  onTestFinished(stop);
  const from = (n) => ({ agent: new Agent({ ca, localAddress: `127.0.0.${n}` }) });
  return {
    url,
    logs,
    nodes,
    api: first.api,
    async post(path, body, headers = { authorization: `Bearer ${API_KEY}` }) {
      const sent = request(url + path, { ca, method: 'POST', headers }).end(JSON.stringify(body));
      const [response] = await once(sent, 'response');
      const text = (await response.toArray()).join('');
      return { status: response.statusCode, headers: response.headers, text };
    },
    async plain(n, more = {}) {
      const client = await connectPlain(url, { token: 'ann', ...from(n), ...more });
      onTestFinished(() => client.ws.terminate());
      return client;
    },
    async socketIo(n, more = {}) {
      const client = await connectSocketIo(url, { token: 'ann', ca, ...from(n), ...more });
      onTestFinished(() => client.close());
      return client;
    },
  };
}

test('every transport gets triggers and revocations through nginx, on both nodes', async () => {
  const { nodes, api, post, plain, socketIo } = await start();
  const legacy = await plain(2);
  await legacy.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  const ways = [['polling'], ['websocket'], ['polling', 'websocket']];
  const clients = [];
  while (clients.length < ways.length || nodes.some(({ parts }) => parts.connections.size === 0)) {
    const transports = ways[clients.length % ways.length];
    const client = await socketIo(clients.length + 3, { transports, reconnection: false });
    await waitFor(() => client.socket.io.engine.transport.name === transports.at(-1));
    await client.subscribe(ROOM, 1);
    clients.push(client);
  }
  await post('/api/v1/triggers', { rooms: [ROOM], data: 'before' });
  api.users.set('ann', { ...ANN, allowed_rooms: [] });
  await post('/api/v1/users/1/refresh');
  await post('/api/v1/triggers', { rooms: [ROOM], data: 'after' });
  await waitFor(() => clients.every(({ unsubscribed }) => unsubscribed.length === 1));
  expect(await legacy.closed).toBe(1008);
  for (const client of [legacy, ...clients]) expect(await dataUntil(client, 'before')).toEqual(['before']);
});

test('each client has its own address and count, whatever headers it sends', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  const { api, plain } = await start({ connectLimit: 2, redisUrl: redis.url });
  const claiming = (address) => ({ headers: { 'x-forwarded-for': address, 'x-real-ip': address } });
  await plain(2, claiming('192.0.2.1'));
  await plain(2, claiming('192.0.2.2'));
  await expect(plain(2, claiming('192.0.2.3'))).rejects.toThrow('429');
  await plain(3, claiming('127.0.0.2'));
  const addresses = api.requests.map(({ headers }) => headers['x-real-ip']);
  expect(addresses).toEqual(['127.0.0.2', '127.0.0.2', '127.0.0.3']);
});

test('the node sees the host and the scheme, and its own limit refuses a large trigger', async () => {
  const { url, post, plain } = await start();
  await plain(2, { origin: url });
  await expect(plain(2, { origin: 'https://other.example' })).rejects.toThrow('403');

  const { status, headers } = await post('/api/v1/login', { token: ADMIN_TOKEN }, {});
  expect([status, headers['set-cookie'][0]]).toEqual([200, expect.stringContaining('; Secure')]);
  expect(headers['strict-transport-security']).toContain('max-age');

  const refused = await post('/api/v1/triggers', { rooms: [], data: 'x'.repeat(2 ** 21) });
  expect([refused.status, refused.text]).toEqual([
    413,
    expect.stringContaining('ROOMCAST_MAX_TRIGGER_BYTES'),
  ]);
});

test("when a node stops its clients recover on the other, and nginx's logs hold no token", async () => {
  const { nodes, api, logs, post, plain, socketIo } = await start();
  api.users.set('a-secret-token', ANN);
  const client = await socketIo(2, { reconnectionDelay: 20 });
  const { position } = await client.subscribe(ROOM, 1);
  await nodes.find(({ parts }) => parts.connections.size === 1).node.close();
  await (await plain(2, { token: 'a-secret-token', query: { jwt: 'a-secret-token.signed' } })).close();
  expect((await post('/api/v1/triggers', { rooms: [ROOM], data: 'missed' })).status).toBe(202);
  await waitFor(() => client.hellos.length === 2);
  expect(await client.subscribe(ROOM, 1, position)).toMatchObject({ recovered: true });
  await dataUntil(client, 'missed');

  await waitFor(() => logs().includes('"GET /ws/" 101'));
  expect(logs()).not.toContain('a-secret-token');
});
