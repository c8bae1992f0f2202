import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import {
  connectPlain,
  connectSocketIo,
  startApi,
  startNode,
  startRedis,
  tempDir,
  uniquePrefix,
  waitFor,
} from '@roomcast/testing';
import { createOutbox, startPostgres } from '@roomcast/testing/postgres';
import { Redis } from 'ioredis';
import { Webhook } from 'standardwebhooks';
import { expect, inject, onTestFinished, test } from 'vitest';

const ROOM = { customer: 1 };
const secret = (name) => `a-secret-that-is-long-enough-${name}`;
const signing = (name) => `whsec_${Buffer.from(secret(name)).toString('base64')}`;
const named = (rooms) => JSON.stringify([{ name: 'shop', key: secret('shop'), rooms }], null, 2);

async function startOwnApi() {
  const api = await startApi();
  onTestFinished(() => api.stop());
  api.users.set('ann', { user: { id: 1 }, allowed_rooms: [ROOM] });
  return api;
}

/** A node that takes each of `files` as ROOMCAST_…_FILE. */
async function start(files, env) {
  const folder = tempDir();
  const write = (changes) => {
    for (const [name, value] of Object.entries<string | null>(changes)) {
      if (value === null) rmSync(join(folder, name));
      else writeFileSync(join(folder, name), `${value}\n`);
    }
  };
  write(files);
  const paths = Object.keys(files).map((name) => [`ROOMCAST_${name}_FILE`, join(folder, name)]);
  const node = await startNode({
    ...Object.fromEntries(paths),
    ROOMCAST_VIEWER_TOKEN: secret('viewer'),
    ...env,
  });
  onTestFinished(() => node.stop());
  const count = (message) => node.logs.filter(({ msg }) => msg === message).length;
  const workers = Number(env.ROOMCAST_WORKERS ?? 1);
  await waitFor(() => count('listening') === workers, 'every worker', 60_000);
  const get = (path, token) =>
    fetch(`${node.url}/api/v1${path}`, { headers: { authorization: `Bearer ${token}` } });
  return {
    ...node,
    get,
    async reload(changes) {
      write(changes);
      const wanted = count('reloaded the secrets') + workers;
      process.kill(node.pid, 'SIGHUP');
      await waitFor(() => count('reloaded the secrets') === wanted, 'the reload');
    },
    /** Waits until the component has this status, and gives it. */
    health: (name, status) =>
      waitFor(async () => {
        const { data } = await (await get('/health', secret('viewer'))).json();
        return data.components.find((found) => found.name === name && found.status === status);
      }, `${name} to be ${status}`),
  };
}

/** Sends triggers with one key over one connection. */
function sender(url, key) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  return async (room = ROOM) => {
    const sent = request(`${url}/api/v1/triggers`, {
      method: 'POST',
      agent,
      headers: { authorization: `Bearer ${key}` },
    });
    const [response] = await once(sent.end(JSON.stringify({ rooms: [room], data: key })), 'response');
    await text(response);
    return response.statusCode;
  };
}

function jwt(key) {
  const iat = Date.now() / 1000;
  const signed = [{ alg: 'HS256' }, { sub: '2', iat, exp: iat + 600, allowed_rooms: [] }]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${createHmac('sha256', key).update(signed).digest('base64url')}`;
}

test('SIGHUP replaces keys and tokens under open connections, and a bad file keeps the old', async () => {
  const api = await startOwnApi();
  const node = await start(
    { API_KEYS: secret('old'), NAMED_KEYS: named([ROOM]), ADMIN_TOKEN: secret('admin') },
    { ROOMCAST_API_URL: api.url },
  );
  await node.ready();
  const ann = await connectPlain(node.url, { token: 'ann' });
  await ann.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  const login = await fetch(`${node.url}/api/v1/login`, {
    method: 'POST',
    body: JSON.stringify({ token: secret('admin') }),
  });
  const cookie = login.headers.get('set-cookie').split(';')[0];
  const [old, next, shop] = ['old', 'new', 'shop'].map((name) => sender(node.url, secret(name)));
  // The second request of each leaves a proof on its connection.
  expect([await old(), await old(), await shop(), await shop(), await next()]).toEqual([
    202, 202, 202, 202, 401,
  ]);

  await node.reload({
    API_KEYS: secret('new'),
    NAMED_KEYS: named([{ customer: 2 }]),
    ADMIN_TOKEN: secret('root'),
  });
  expect([await old(), await shop(), await shop({ customer: 2 }), await next()]).toEqual([
    401, 403, 202, 202,
  ]);
  expect((await fetch(`${node.url}/api/v1/session`, { headers: { cookie } })).status).toBe(401);
  expect((await node.get('/session', secret('root'))).status).toBe(200);
  await waitFor(() => ann.publishes.at(-1)?.data === secret('new'), 'a publish on the same connection');

  await node.reload({ API_KEYS: null, NAMED_KEYS: named([ROOM]).slice(0, -5), ADMIN_TOKEN: secret('third') });
  expect([await next(), await shop({ customer: 2 })]).toEqual([202, 202]);
  expect((await node.get('/session', secret('third'))).status).toBe(200);
  const { detail } = await node.health('secrets', 'warning');
  for (const name of ['API_KEYS', 'NAMED_KEYS']) expect(detail).toContain(`kept the old ROOMCAST_${name}`);

  await node.reload({ API_KEYS: secret('shop'), NAMED_KEYS: named([]) });
  expect([await next(), await shop()]).toEqual([202, 403]);
  await node.reload({ NAMED_KEYS: '[]' });
  expect([await next(), await shop()]).toEqual([401, 202]);
  await node.health('secrets', 'ok');
  expect(JSON.stringify(node.logs)).toContain('kept the old ROOMCAST_NAMED_KEYS');
  expect(JSON.stringify(node.logs)).not.toContain(secret(''));
  ann.ws.terminate();
});

test("SIGHUP replaces the secrets of tokens and webhooks, and the API's headers", async () => {
  const api = await startOwnApi();
  const webhooks = [];
  api.handler = async (call, response) => {
    if (call.method !== 'POST') return false;
    webhooks.push({ url: call.url, headers: call.headers, body: await text(call) });
    response.writeHead(204).end();
    return true;
  };
  const files = (age) => ({
    JWT_SECRET: secret(age),
    WEBHOOK_URL: `${api.url}${age}`,
    WEBHOOK_SECRET: signing(age),
    API_HEADERS: `X-Gateway=constant:${age}`,
  });
  const node = await start(files('old'), {
    ROOMCAST_API_URL: api.url,
    ROOMCAST_API_KEYS: secret('key'),
    ROOMCAST_JWT_CLOCK_TOLERANCE: '0',
  });
  await node.ready();
  const isTaken = (key) =>
    connectSocketIo(node.url, {
      auth: { jwt: jwt(key) },
      transports: ['websocket'],
      reconnection: false,
    }).then(
      (client) => (client.close(), true),
      () => false,
    );
  await waitFor(() => isTaken(secret('old')), 'a token to be taken');
  const ann = await connectPlain(node.url, { token: 'ann' });

  await node.reload(files('new'));
  await waitFor(() => isTaken(secret('new')), 'a new token to be taken');
  expect(await isTaken(secret('old'))).toBe(false);
  const { body, headers } = await waitFor(() => webhooks.find(({ url }) => url === '/new'), 'a webhook');
  expect(new Webhook(signing('new')).verify(body, headers)).toHaveProperty('type');

  const callsForAnn = () => api.requests.filter((call) => call.headers.authorization === 'Token ann');
  await fetch(`${node.url}/api/v1/users/1/refresh`, {
    method: 'POST',
    headers: { authorization: `Bearer ${secret('key')}` },
  });
  await waitFor(() => callsForAnn().length === 2, 'the refresh');
  expect(callsForAnn().map((call) => call.headers['x-gateway'])).toEqual(['old', 'new']);
  ann.ws.terminate();
});

test('SIGHUP gives RabbitMQ, Redis and PostgreSQL a new password, and no new address', async () => {
  const [api, redis, postgres] = await Promise.all([startOwnApi(), startRedis(), startPostgres()]);
  onTestFinished(async () => void (await Promise.all([redis.stop(), postgres.stop()])));
  await createOutbox(postgres);
  const admin = new Redis(redis.url);
  await admin.config('SET', 'requirepass', 'right');
  admin.disconnect();
  const changed = (url, parts) => Object.assign(new URL(url), parts).href;
  const urls = {
    AMQP_URL: inject('amqpUrl'),
    REDIS_URL: changed(redis.url, { password: 'right' }),
    OUTBOX_URL: postgres.url,
  };
  const all = (parts) =>
    Object.fromEntries(Object.entries(urls).map(([name, url]) => [name, changed(url, parts)]));
  const prefix = uniquePrefix();
  const node = await start(all({ password: 'wrong' }), {
    ROOMCAST_API_URL: api.url,
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
  });
  await postgres.query(`INSERT INTO roomcast_outbox (body) VALUES ('{"rooms":[],"data":1}')`);
  expect((await fetch(`${node.url}/readyz`)).status).toBe(503);

  await node.reload(urls);
  await node.ready();
  await node.health('redis', 'ok');
  await waitFor(
    async () => (await postgres.query('SELECT 1 FROM roomcast_outbox')).length === 0,
    'the outbox',
    60_000,
  );

  await node.reload(all({ pathname: '/5' }));
  expect((await node.health('secrets', 'warning')).detail.match(/without a restart/g)).toHaveLength(3);
});

test('every worker reads the files again', async () => {
  const [api, prefix] = [await startOwnApi(), uniquePrefix()];
  const node = await start(
    { API_KEYS: secret('old') },
    {
      ROOMCAST_API_URL: api.url,
      ROOMCAST_AMQP_URL: inject('amqpUrl'),
      ROOMCAST_PREFIX: prefix,
      ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
      ROOMCAST_WORKERS: '2',
    },
  );
  await node.reload({ API_KEYS: secret('new') });
  const reloads = node.logs.filter(({ msg }) => msg === 'reloaded the secrets');
  expect(reloads.map(({ worker, changed }) => [worker, changed]).sort()).toEqual([
    [1, ['ROOMCAST_API_KEYS']],
    [2, ['ROOMCAST_API_KEYS']],
  ]);
  expect([await sender(node.url, secret('old'))(), await sender(node.url, secret('old'))()]).toEqual([
    401, 401,
  ]);
  await waitFor(async () => (await sender(node.url, secret('new'))()) === 202, 'the new key');
});
