import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import { apiError, triggerReceipts, triggerRequest } from '@roomcast/shared/api';
import { waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, API_KEY, dataUntil } from '../rig.ts';
import { bearer, startOperated, VIEWER_TOKEN } from './operator.ts';

const WHO_MAY = {
  'api admin': [
    'POST /triggers',
    'POST /users/1/refresh',
    'POST /users/1/disconnect',
    'GET /users/1',
    'GET /rooms/members',
  ],
  'viewer admin': [
    '/health',
    '/nodes',
    '/connections',
    '/connections/x',
    '/rooms',
    '/queues',
    '/audit',
    '/alerts',
    '/series',
    '/session',
  ]
    .map((path) => `GET ${path}`)
    .concat('POST /console/reach', 'POST /console/explain'),
  admin: ['DELETE /connections/x'],
};

test('each route lets in its roles and no others, and refuses in one shape', async () => {
  const { call } = await startOperated();
  const tokens = { api: API_KEY, viewer: VIEWER_TOKEN, admin: ADMIN_TOKEN };
  for (const [roles, routes] of Object.entries(WHO_MAY)) {
    for (const route of routes) {
      const anonymous = await call(route, { headers: {} });
      expect(anonymous.status, route).toBe(401);
      apiError.parse(anonymous);
      const admitted = [];
      for (const [role, token] of Object.entries(tokens)) {
        const { status } = await call(route, { headers: bearer(token) });
        expect([200, 202, 400, 403, 404], route).toContain(status);
        if (status !== 403) admitted.push(role);
      }
      expect(admitted.join(' '), route).toBe(roles);
    }
  }
});

test('bad input gets a refusal that names the field', async () => {
  const { call, get, plain } = await startOperated();
  await Promise.all([plain('ann'), plain('bob')]);
  const { next } = (await get('/connections', { limit: 1 })).meta;
  for (const [route, request, field] of [
    ['GET /connections', { query: { limit: 1001 } }, 'limit'],
    ['GET /connections', { query: { limit: 'many' } }, 'limit'],
    ['GET /connections', { query: { usr: 1 } }, 'usr'],
    ['GET /connections', { query: 'user=1&user=2' }, 'user'],
    ['GET /connections', { query: { protocol: 'smtp' } }, 'protocol'],
    ['GET /connections', { query: { room: '[1]' } }, 'room'],
    ['GET /connections', { query: { starting_after: 'nonsense' } }, 'starting_after'],
    ['GET /connections', { query: { starting_after: next, ending_before: next } }, 'ending_before'],
    ['GET /rooms', { query: { starting_after: next } }, 'starting_after'],
    ['GET /rooms/members', {}, 'room'],
    ['GET /rooms/members', { query: { room: '{customer:1}' } }, 'room'],
    ['POST /console/explain', { body: { room: '{}' } }, 'user_id'],
    ['POST /console/reach', { body: { trigger: '{"room":{},"data":1}' } }, 'rooms'],
    ['POST /login', { body: 'null' }, 'body'],
  ]) {
    const { status, error } = await call(route, request);
    expect([route, status, error.details]).toEqual([route, 400, { field }]);
    expect(error.message).toContain(`"${field}"`);
  }
  expect((await call('POST /login', { body: '{' })).error.code).toBe('invalid-json');
  expect((await call('POST /login', { body: { token: 'x'.repeat(20_000) } })).status).toBe(413);
  expect((await call('POST /console/reach', { body: '['.repeat(10_000) })).status).toBe(413);
  expect((await call('GET /connections/%E0')).status).toBe(400);
});

test('the OpenAPI document is valid, and has every route that is served', async () => {
  const { call, parts } = await startOperated();
  const document = JSON.parse((await call('GET /openapi.json', { headers: {} })).text);
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });

  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { operationId }]) => ({ route: `${method} ${path}`, operationId })),
  );
  const served = parts.routes.stack
    .filter(({ route }) => route?.path.startsWith('/api/'))
    .map(({ route }) => `${Object.keys(route.methods)[0]} ${route.path.replace(/:(\w+)/g, '{$1}')}`);
  expect(operations.map(({ route }) => route).sort()).toEqual(served.sort());
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  expect(document.paths['/api/v1/connections'].get.parameters[0]).toMatchObject({
    name: 'limit',
    required: false,
    schema: { type: 'integer', default: 50, maximum: 1000 },
  });
  for (const action of ['retry', 'discard', 'archive']) {
    const { responses } = document.paths[`/api/v1/dead-letters/${action}`].post;
    expect(responses[202]).toEqual({
      ...responses[200],
      description: expect.stringContaining('"wait": false'),
    });
  }
});

test('the documented shape of a trigger agrees with the entrance, which has its own parser', async () => {
  const { call } = await startOperated();
  const least = { rooms: [{ customer: 1 }], data: null };
  const changes = {
    rooms: [undefined, [], {}, [1], [[]], [null]],
    data: [undefined, false, { a: [] }],
    id: [null, '', 'a', 7, 'x'.repeat(255), 'x'.repeat(256)],
    wildcards: [null, 'expand', 'literal', 'all'],
    expires_at: [null, '2099-01-01T00:00:00Z', '2099-01-01T00:00:00.5+01:00', '2099-01-01', 5],
    unknown: [1],
  };
  const bodies = Object.entries(changes).flatMap(([key, values]) =>
    values.map((value) => ({ ...least, [key]: value })),
  );
  for (const body of [...bodies, [], [least, least], [least, {}]].map((each) => JSON.stringify(each))) {
    const { status, data } = await call('POST /triggers', { body });
    expect(status, body).toBe(triggerRequest.safeParse(JSON.parse(body)).success ? 202 : 400);
    if (status === 202) triggerReceipts.parse(data);
  }
});

test("health tells of the API's failure and recovery", async () => {
  const { api, get, plain } = await startOperated();
  const apiHealth = async () => (await get('/health')).data.components.find(({ name }) => name === 'api');
  expect((await get('/health')).data.status).toBe('ok');
  api.handler = (_, response) => Boolean(response.writeHead(502).end());
  await expect(plain('ann')).rejects.toThrow('503');
  expect(await apiHealth()).toMatchObject({ status: 'critical', detail: expect.stringContaining('502') });
  expect((await get('/health')).data.status).toBe('critical');
  api.handler = undefined;
  await plain('ann');
  expect((await apiHealth()).status).toBe('warning');
});

test("the audit list has operators' actions but not the API's, and outlives a restart", async () => {
  const first = await startOperated();
  await first.send({ rooms: [], data: 'from the API' });
  await first.call('POST /triggers', { body: { id: 'mine', rooms: [{ customer: 1 }], data: 'private' } });
  await first.call('POST /users/7/refresh');
  await first.call('POST /triggers', { body: { rooms: 'wrong' } });
  await first.node.close();

  const { get } = await startOperated({ dataDir: first.parts.options.dataDir });
  const { data, text } = await get('/audit');
  expect(data).toMatchObject([
    { action: 'user.refresh', target: '7', role: 'admin', address: '127.0.0.1', node: first.id },
    { action: 'trigger.send', target: 'mine', details: { rooms: ['{"customer":1}'] } },
  ]);
  expect(text).not.toContain('private');
  expect((await get('/audit', { action: 'user' })).data).toEqual([data[0]]);
  expect((await get('/audit', { search: 'CUSTOMER' })).data).toEqual([data[1]]);
});

test('metrics count what happened, and name no room or user', async () => {
  const { url, socketIo, plain, send } = await startOperated();
  const scrape = (token) => fetch(`${url}/metrics`, { headers: token ? bearer(token) : {} });
  expect([(await scrape()).status, (await scrape(API_KEY)).status]).toEqual([401, 403]);
  const client = await socketIo('ann');
  await client.subscribe({ customer: 1 }, 'a');
  await client.subscribe({ customer: 1 }, 'b');
  await (await plain('bob')).close();
  await send({ id: 'once', rooms: [{ customer: 1 }], data: 1 });
  await send({ id: 'once', rooms: [{ customer: 1 }], data: 1 });
  await send({ rooms: [{ customer: 1 }], data: 2 });
  await dataUntil(client, 2);

  const read = async () => (await scrape(VIEWER_TOKEN)).text();
  await waitFor(async () => (await read()).includes('reason="client-left"'));
  const text = await read();
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'roomcast_connections{protocol="socket.io"} 1',
      'roomcast_connections{protocol="ws"} 0',
      'roomcast_subscriptions 2',
      'roomcast_rooms 1',
      'roomcast_triggers_total{outcome="accepted"} 2',
      'roomcast_triggers_total{outcome="duplicate"} 1',
      '# TYPE roomcast_deliveries_total counter',
      'roomcast_deliveries_total 4',
      'roomcast_bootstrap_total{outcome="admitted"} 2',
      'roomcast_health{component="log"} 0',
      expect.stringMatching(/^roomcast_delivery_delay_seconds_count [12]$/),
      expect.stringMatching(/^process_resident_memory_bytes \d+/),
    ]),
  );
  expect(text).not.toMatch(/customer|[{,](user|room)\w*=/);
});
