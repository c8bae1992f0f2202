import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { makeCertificates, startApi, waitFor } from '@roomcast/testing';
import { metric, startRig } from './rig.ts';

async function ownApi(options) {
  const api = await startApi(options);
  onTestFinished(() => api.stop());
  return api;
}

const outcome = (connecting) =>
  connecting.then(
    async (client) => ((await client.next()).is_authorized ? 'admitted' : 'denied'),
    (error) => (error.message.includes('503') ? 'unavailable' : error.message),
  );

describe('what the API is sent', () => {
  test("cookies less Roomcast's own, the CSRF token, the user agent and the true address", async () => {
    const rig = await startRig();
    await rig.plain(undefined, {
      headers: {
        cookie: 'sessionid=ann; roomcast_session=operator; csrftoken=abc',
        'user-agent': 'Browser/1',
        'x-real-ip': '10.0.0.1',
        'x-forwarded-for': '10.0.0.2',
        'x-other': 'private',
      },
    });
    expect(rig.api.requests).toEqual([
      {
        url: '/bootstrap/',
        headers: {
          host: new URL(rig.api.url).host,
          connection: 'keep-alive',
          accept: 'application/json',
          cookie: 'sessionid=ann; csrftoken=abc',
          'x-csrftoken': 'abc',
          'user-agent': 'Browser/1',
          'x-real-ip': '127.0.0.1',
        },
      },
    ]);
  });

  test('mapped headers, another path and scheme, and the address behind a trusted proxy', async () => {
    const api = await ownApi();
    const rig = await startRig(
      {
        apiUrl: `${api.url}api`,
        bootstrapPath: '/me?rooms=1',
        tokenScheme: 'Bearer',
        trustProxy: 1,
        apiHeaders:
          'X-A=header:X-Tenant, X-B=query:token, X-C=JWT cookie:jwt, X-D=constant:a b, X-E=query:none',
      },
      api,
    );
    await rig.plain('t', {
      headers: { 'x-tenant': 'acme', cookie: 'jwt=j', 'x-forwarded-for': '1.1.1.1, 10.0.0.2' },
    });
    const [{ url, headers }] = api.requests;
    expect(url).toBe('/api/me?rooms=1');
    expect(headers).toMatchObject({
      'x-a': 'acme',
      'x-b': 't',
      'x-c': 'JWT j',
      'x-d': 'a b',
      'x-real-ip': '10.0.0.2',
    });
    expect([headers.authorization, headers['x-e']]).toEqual(['Bearer t', undefined]);
  });

  test("a token as it was sent, and a client's own Authorization header as it is", async () => {
    const rig = await startRig();
    new WebSocket(`${rig.url.replace('http', 'ws')}/ws/?token=a+b%2B==`).on('error', () => {});
    await waitFor(() => rig.api.requests.length === 1);
    await rig.socketIo('a+b=').catch(() => {});
    await rig.socketIo(undefined, { query: { token: 'ann' } });
    await rig.plain(undefined, { headers: { authorization: 'Basic YTpi' } });
    const sent = rig.api.requests.map(({ headers }) => headers.authorization);
    expect(sent).toEqual(['Token a+b+==', 'Token a+b=', 'Token ann', 'Basic YTpi']);
  });

  test.each(['a\r\nX-Admin: 1', 'ключ', { ann: 1 }])(
    'nothing for the token %j, which is denied',
    async (token) => {
      const rig = await startRig();
      await expect(rig.socketIo(token)).rejects.toThrow('not-authenticated');
      if (typeof token === 'string') expect(await outcome(rig.plain(token))).toBe('denied');
      expect(rig.api.requests).toEqual([]);
    },
  );
});

test('denied is told apart from unavailable', async () => {
  const rig = await startRig({ maxBootstrapBytes: '1KiB' });
  const cases = [
    [200, '{}', 'admitted'],
    [200, '\ufeff{"allowed_rooms":[]}', 'admitted'],
    ...['{"allowed_rooms":{"a":1}}', '{"allowed_rooms":["a"]}', '[]'].map((body) => [200, body, 'denied']),
    ...[302, 400, 401, 403, 404].map((status) => [status, '{}', 'denied']),
    ...[408, 429, 500, 503].map((status) => [status, '{}', 'unavailable']),
    ...['<html>', '', `{"a":"${'x'.repeat(1024)}"}`].map((body) => [200, body, 'unavailable']),
  ];
  for (const [status, body, expected] of cases) {
    rig.api.handler = (_, response) =>
      Boolean(response.writeHead(status, { location: '/bootstrap/' }).end(body));
    expect([status, body, await outcome(rig.plain('ann'))]).toEqual([status, body, expected]);
  }
  expect(rig.api.requests).toHaveLength(cases.length);
  rig.api.handler = (request) => Boolean(request.socket.destroy());
  expect(await outcome(rig.plain('ann'))).toBe('unavailable');
});

test('a stock Socket.IO client gets in by itself after an outage of the API', async () => {
  const rig = await startRig();
  rig.api.handler = (_, response) => rig.api.requests.length <= 2 && Boolean(response.writeHead(503).end());
  const ann = await rig.socketIo('ann', { reconnectionDelay: 10 });
  expect(ann.hellos).toMatchObject([{ is_authenticated: true }]);
  expect(rig.api.requests).toHaveLength(3);
});

test('an API that never finishes its reply is unavailable', async () => {
  const rig = await startRig({ bootstrapTimeout: '100ms' });
  rig.api.handler = (_, response) => Boolean(response.write('{')) || true;
  expect(await outcome(rig.plain('ann'))).toBe('unavailable');
});

test('the API is reached over a unix socket, on one kept-alive connection', async () => {
  const api = await ownApi({ socket: true });
  const sockets = new Set();
  api.handler = (request) => !sockets.add(request.socket);
  const rig = await startRig({ apiSocket: api.socketPath }, api);
  for (const token of ['ann', 'bob', 'staff']) expect(await outcome(rig.plain(token))).toBe('admitted');
  expect(sockets.size).toBe(1);
});

test("the API's certificate is checked, against a private CA if one is set", async () => {
  const certificates = makeCertificates();
  const api = await ownApi({ tls: certificates });
  expect(await outcome((await startRig({}, api)).plain('ann'))).toBe('unavailable');
  expect(await outcome((await startRig({ apiCa: certificates.caFile }, api)).plain('ann'))).toBe('admitted');
});

test.each([
  [{ user: { data: { id: 'x' } }, user_id: 2 }, undefined, 'x'],
  ['{"user":null,"user_id":9007199254740993}', undefined, '9007199254740993'],
  [{ user: { id: 1 }, me: { pk: 0 } }, 'me.pk', '0'],
  [{}, undefined, undefined],
])('the user id of %j at %s is %s', async (reply, userIdPath, userId) => {
  const rig = await startRig({ userIdPath });
  rig.api.users.set('t', reply);
  await rig.socketIo('t');
  expect([...rig.parts.connections.all()].map((connection) => connection.userId)).toEqual([userId]);
});

test('clients that leave while the API is answering leave nothing behind', async () => {
  const rig = await startRig();
  let release;
  const released = new Promise((resolve) => (release = resolve));
  rig.api.handler = () => released;
  const base = rig.url.replace('http', 'ws');
  const plain = new WebSocket(`${base}/ws/?token=ann`).on('error', () => {});
  const socketIo = new WebSocket(`${base}/socket.io/?EIO=4&transport=websocket&token=ann`);
  socketIo.on('open', () => socketIo.send('40'));
  await waitFor(() => rig.api.requests.length === 2);
  plain.terminate();
  socketIo.terminate();
  await waitFor(() => rig.parts.io.engine.clientsCount === 0);
  release(false);
  await waitFor(() => rig.parts.bootstrap.verdicts.admitted === 2 && rig.parts.connections.size === 0);
  expect(rig.parts.io.sockets.sockets.size).toBe(0);
});

test('2,000 clients at once all get in, and the API never sees more calls than the limit', async () => {
  const rig = await startRig({ maxBootstrapCalls: 8 });
  const clients = await Promise.all(
    Array.from({ length: 2000 }, (_, index) =>
      rig.plain('ann', { localAddress: `127.0.1.${1 + (index % 200)}` }),
    ),
  );
  expect([clients.length, rig.parts.connections.size]).toEqual([2000, 2000]);
  expect(rig.api.maxInFlight).toBeLessThanOrEqual(8);
});

test('the API gets as many calls at once as the limit allows, and the rest wait', async () => {
  const rig = await startRig({ maxBootstrapCalls: 8, bootstrapTimeout: '1m' });
  let release;
  const released = new Promise((resolve) => (release = resolve));
  rig.api.handler = () => released;
  const outcomes = Array.from({ length: 12 }, () => outcome(rig.plain('ann')));
  await waitFor(
    async () => rig.api.requests.length >= 8 && (await metric(rig, 'bootstrap_waiting')) === 4,
    '8 calls, and 4 clients in line',
  );
  release(false);
  expect(await Promise.all(outcomes)).toEqual(Array(12).fill('admitted'));
  expect(rig.api.maxInFlight).toBe(8);
});

test('the API is not asked about a client that left the line', async () => {
  const rig = await startRig({ maxBootstrapCalls: 1 });
  let release;
  const released = new Promise((resolve) => (release = resolve));
  rig.api.handler = () => released;
  const first = outcome(rig.plain('ann'));
  await waitFor(() => rig.api.requests.length === 1);
  const leaver = new WebSocket(
    `${rig.url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket&token=bob`,
  );
  leaver.on('open', () => leaver.send('40'));
  await waitFor(() => metric(rig, 'bootstrap_waiting'), 'a client in line');
  leaver.close();
  await waitFor(() => leaver.readyState === WebSocket.CLOSED);
  const last = outcome(rig.plain('staff'));
  await waitFor(async () => (await metric(rig, 'bootstrap_waiting')) === 2, 'another client in line');
  release(false);
  expect(await Promise.all([first, last])).toEqual(['admitted', 'admitted']);
  expect(rig.api.requests.map(({ headers }) => headers.authorization)).toEqual(['Token ann', 'Token staff']);
});

test('past the waiting line, clients are refused before the upgrade', async () => {
  const rig = await startRig({ maxBootstrapCalls: 1, maxBootstrapQueue: 1 });
  let release;
  const released = new Promise((resolve) => (release = resolve));
  rig.api.handler = () => released;
  const waiting = [outcome(rig.plain('ann')), outcome(rig.plain('bob'))];
  await waitFor(() => rig.parts.bootstrap.isFull);
  expect(await outcome(rig.plain('staff'))).toBe('unavailable');
  const response = await fetch(`${rig.url}/socket.io/?EIO=4&transport=polling`);
  expect([response.status, response.headers.get('retry-after')]).toEqual([503, '1']);
  expect((await response.json()).error.message).toContain('ROOMCAST_MAX_BOOTSTRAP_QUEUE');
  release(false);
  expect(await Promise.all(waiting)).toEqual(['admitted', 'admitted']);
});

test('a page of another origin is refused on both protocols, before the API is asked', async () => {
  const rig = await startRig({ allowedOrigins: 'https://app.example/, https://*.tenants.example' });
  const refused = [
    'https://other.example',
    'http://app.example',
    'https://app.example.evil',
    'https://xtenants.example',
    'null',
  ];
  for (const origin of refused) {
    await expect(rig.plain('ann', { origin })).rejects.toThrow('403');
    for (const transport of ['websocket', 'polling']) {
      const options = { extraHeaders: { origin }, transports: [transport], reconnection: false };
      await expect(rig.socketIo('ann', options)).rejects.toThrow();
    }
  }
  expect(rig.api.requests).toEqual([]);
  for (const origin of [rig.url, 'https://app.example', 'https://a.tenants.example']) {
    expect(await outcome(rig.plain('ann', { origin }))).toBe('admitted');
    await rig.socketIo('ann', { extraHeaders: { origin } });
  }
});
