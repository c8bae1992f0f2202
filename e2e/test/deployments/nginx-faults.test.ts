// deploy/nginx.conf on a bad day.
import { once } from 'node:events';
import { Agent, request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import {
  connectPlain,
  connectSocketIo,
  freePort,
  makeCertificates,
  startNginx,
  startNode,
  startProxy,
  tempDir,
  waitFor,
} from '@roomcast/testing';
import { expect, inject, onTestFinished, test } from 'vitest';
import { dataOf, deploy, KEY, owned, range, ROOM } from '../faults/rig.ts';

const certificates = makeCertificates();
const { ca } = certificates;
const BEHIND_PROXY = { ROOMCAST_TRUST_PROXY: '1' };
/** Among this many addresses, the hash gives both nodes some, but for one run in 500,000. */
const ADDRESSES = range(20).map((index) => `127.0.0.${index + 10}`);

async function behindNginx(ports, options = {}) {
  const nodes = ports.map((port) => (typeof port === 'number' ? `127.0.0.1:${port}` : port));
  const { url, logs } = await owned(startNginx({ nodes, certificates, ...options }));
  const from = (localAddress = '127.0.0.1') => ({ agent: new Agent({ ca, localAddress }) });
  return {
    logs,
    async post(data, address?) {
      const headers = { authorization: `Bearer ${KEY}` };
      const sent = request(`${url}/api/v1/triggers`, { ...from(address), method: 'POST', headers });
      const [response] = await once(sent.end(JSON.stringify({ rooms: [ROOM], data })), 'response');
      return response.resume().statusCode;
    },
    async plain(address?, more = {}) {
      const client = await connectPlain(url, { token: 'user', ...from(address), ...more });
      onTestFinished(() => client.ws.terminate());
      return client;
    },
    socketIo: (address, transports) =>
      owned(connectSocketIo(url, { token: 'user', ca, transports, reconnection: false, ...from(address) })),
  };
}

test('with one of two nodes unready, every address connects, polls and sends through the other', async () => {
  const { start, settings } = await deploy();
  const broker = new URL(inject('amqpUrl'));
  const link = await owned(startProxy(Number(broker.port)));
  link.refuse();
  broker.port = String(link.port);
  const [ready, unready] = await Promise.all([
    start(BEHIND_PROXY),
    owned(startNode({ ...settings, ...BEHIND_PROXY, ROOMCAST_AMQP_URL: broker.href })),
  ]);
  const nginx = await behindNginx([ready.port, unready.port]);

  const clients = [];
  for (const address of ADDRESSES) {
    expect(await (await nginx.plain(address)).next()).toMatchObject({ is_authorized: true });
    for (const transport of ['polling', 'websocket']) {
      clients.push(await nginx.socketIo(address, [transport]));
      await clients.at(-1).subscribe(ROOM, 1);
    }
  }
  const statuses = await Promise.all(ADDRESSES.map((address) => nginx.post(address, address)));
  expect(statuses).toEqual(ADDRESSES.map(() => 202));
  await ready.send('last');
  for (const client of clients) {
    await waitFor(() => dataOf(client).includes('last'));
    expect(dataOf(client).sort()).toEqual([...ADDRESSES, 'last']);
  }
  expect(nginx.logs()).toContain('"503, 202"');
});

test('a trigger that one node took without answering is sent on, and delivered once', async () => {
  const { start } = await deploy();
  const node = await start(BEHIND_PROXY);
  const links = await Promise.all(range(2).map(() => owned(startProxy(node.port))));
  const nginx = await behindNginx(links.map(({ port }) => port));
  const client = await owned(connectSocketIo(node.url, { token: 'user' }));
  await client.subscribe(ROOM, 1);

  // It leaves nginx with an open connection, which the next request takes.
  await nginx.post('first');
  links.forEach((link) => link.loseReplies());
  const answer = nginx.post('second');
  await waitFor(() => dataOf(client).includes('second'));
  links.forEach((link) => link.cut());
  expect(await answer).toBe(202);
  await node.send('last');
  await waitFor(() => dataOf(client).includes('last'));
  expect(dataOf(client)).toEqual(['first', 'second', 'last']);
});

test("one user's 503 takes no node away from the others", async () => {
  const { start, api } = await deploy();
  api.handler = ({ headers }, response) =>
    headers.authorization === 'Token unlucky' && !!response.writeHead(500).end();
  const nodes = await Promise.all([start(BEHIND_PROXY), start(BEHIND_PROXY)]);
  const nginx = await behindNginx(nodes.map(({ port }) => port));
  await expect(nginx.plain(undefined, { token: 'unlucky' })).rejects.toThrow('503');
  expect(await nginx.post('after')).toBe(202);
});

test('with worker_connections used up, no log holds a token', async () => {
  const { start, addUser } = await deploy('');
  addUser('a-secret-token');
  const { port } = await start(BEHIND_PROXY);
  // The listening socket and three clients leave one, so the fourth gets in and can't be passed on.
  const nginx = await behindNginx([port], { workerConnections: 8 });
  const join = () => nginx.plain(undefined, { token: 'a-secret-token' });
  for (let count = 0; count < 3; count++) await join();
  await expect(join()).rejects.toThrow('500');
  await waitFor(() => nginx.logs().includes('"GET /ws/" 500'));
  expect(nginx.logs()).not.toContain('a-secret-token');
});

test('nginx reaches a node from several addresses, each with its own 28,000 ports, and passes 64 KiB of cookies', async () => {
  const { start, api } = await deploy('');
  const nginx = await behindNginx([(await start({ ROOMCAST_TRUST_PROXY: '0' })).port]);
  const cookie = `large=${'x'.repeat(64 * 1024 - 6)}`;
  for (let count = 0; count < 30; count++) await nginx.plain(undefined, { headers: { cookie } });
  expect(new Set(api.requests.map(({ headers }) => headers['x-real-ip'])).size).toBeGreaterThan(2);
  expect(api.requests.every(({ headers }) => headers.cookie === cookie)).toBe(true);
});

test('on a unix socket a node still knows each client by its address', async () => {
  const { settings, api } = await deploy('');
  const socket = join(tempDir(), 'node.sock');
  await owned(startNode({ ...settings, ROOMCAST_SOCKET: socket, ROOMCAST_TRUST_PROXY: '127.0.0.1' }));
  const nginx = await behindNginx([`unix:${socket}`], { changes: { 'proxy_bind $roomcast_source;': '' } });
  await nginx.plain('127.0.0.2', { headers: { 'x-forwarded-for': '192.0.2.1' } });
  await nginx.socketIo('127.0.0.3', ['polling']);
  expect(api.requests.map(({ headers }) => headers['x-real-ip'])).toEqual(['127.0.0.2', '127.0.0.3']);
  expect(await nginx.post('hello')).toBe(202);
});

test('with no node, a stream keeps its place, and one without a place will refetch', async () => {
  const { url } = await owned(startNginx({ nodes: [`127.0.0.1:${await freePort()}`], certificates }));
  async function answer(query, headers = {}) {
    const [response] = await once(request(`${url}/sse?room={}${query}`, { ca, headers }).end(), 'response');
    return text(response);
  }
  expect(await answer('')).toBe('retry: 2000\nid: lost\n\n');
  expect(await answer('&since=a-1')).toBe('retry: 2000\n');
  expect(await answer('', { 'last-event-id': 'a-1' })).toBe('retry: 2000\n');
});
