import { ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { waitFor } from '@roomcast/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ADMIN_TOKEN, API_KEY, dataUntil, startRig } from './rig.ts';

const to = (data, more = {}) => ({ rooms: [{ customer: 1 }], data, ...more });

async function listening(options?) {
  const rig = await startRig(options);
  const ann = await rig.socketIo('ann');
  await ann.subscribe({ customer: 1 }, 1);
  /** Everything that was delivered so far. */
  async function delivered() {
    await rig.send(to('last'));
    return (await dataUntil(ann, 'last')).slice(0, -1);
  }
  return { ...rig, delivered };
}

test('a key is needed, as a Bearer token or as the Basic password', async () => {
  const viewerToken = 'a-viewer-token-for-tests';
  const rig = await startRig({ apiKeys: `an-older-key-in-rotation, ${API_KEY}`, viewerToken });
  const status = async (path, authorization) => (await rig.post(path, to(1), { authorization })).status;
  expect(await status('/api/v1/triggers', 'Bearer an-older-key-in-rotation')).toBe(202);
  expect(await status('/api/v1/triggers', `Bearer ${ADMIN_TOKEN}`)).toBe(202);
  expect(await status('/trigger/', `Basic ${btoa(`roomcast:${API_KEY}`)}`)).toBe(200);
  for (const path of [
    '/api/v1/triggers',
    '/trigger/',
    '/api/v1/users/1/refresh',
    '/api/v1/users/1/disconnect',
  ]) {
    expect(await status(path, '')).toBe(401);
    expect(await status(path, `Bearer ${viewerToken}`)).toBe(403);
  }
  expect(await status('/trigger/', `Bearer ${API_KEY}x`)).toBe(401);
});

test('a sender whose key has passed before gets the same answers and headers, ahead of Express', async () => {
  const apiKeys = Array.from({ length: 6 }, (_, index) => `${API_KEY}-${index}`);
  const options = { apiKeys, triggerLimit: 10, trustProxy: 1, allowedOrigins: ['https://app.example.test'] };
  const rig = await startRig(options);
  let throughExpress = 0;
  const { handle } = rig.parts.routes;
  rig.parts.routes.handle = function (...args) {
    throughExpress++;
    return handle.apply(this, args);
  };
  async function answer(path, body, headers) {
    const response = await rig.post(path, body, headers);
    const { data, error } = await response.json();
    const changing = /^(date|ratelimit-(remaining|reset))$/;
    const named = [...response.headers].map(([name, value]) => (changing.test(name) ? name : [name, value]));
    return [response.status, named, data, error?.message];
  }
  const cases = ['http', 'https'].flatMap((protocol) => [
    ['/api/v1/triggers', to(1, { id: 'é' }), protocol],
    ['/trigger/', [to(1, { id: 'a' })], protocol],
    ['/api/v1/triggers', '{"rooms":[],"data":NaN}', protocol],
  ]);
  for (const [index, [path, body, protocol]] of cases.entries()) {
    const headers = { authorization: `Bearer ${apiKeys[index]}`, 'x-forwarded-proto': protocol };
    const first = await answer(path, body, headers);
    expect(await answer(path, body, headers)).toEqual(first);
    expect(throughExpress).toBe(index + 1);
  }
  const statuses = [];
  for (let more = 0; more < 9; more++)
    statuses.push((await rig.post('/trigger/', to(1), { authorization: `Bearer ${apiKeys[0]}` })).status);
  expect(statuses).toEqual([...Array(8).fill(200), 429]);
});

test('an answer that reuses the head of the last is the one that Node would have made', async () => {
  const rig = await startRig();
  await rig.send(to(0));
  const writeHead = vi.spyOn(ServerResponse.prototype, 'writeHead');
  onTestFinished(() => writeHead.mockRestore());
  const socket = connect(Number(new URL(rig.url).port), '127.0.0.1').setEncoding('utf8');
  onTestFinished(() => void socket.destroy());
  let received = '';
  socket.on('data', (text) => (received += text));
  function request(id, more = '', path = '/api/v1/triggers') {
    const body = JSON.stringify(to(1, { id }));
    const headers = `Host: a\r\nAuthorization: Bearer ${API_KEY}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n`;
    socket.write(`POST ${path} HTTP/1.1\r\n${headers}${more}\r\n${body}`);
  }
  const answers = () => received.split(/(?=HTTP\/1\.1 )/).filter((answer) => answer.endsWith('}}'));
  const dateOf = (answer) => /^Date: .*/m.exec(answer)[0];

  const ids = ['a1', 'a2', 'a3', 'a4', 'a5', 'a6', 'é', 'a7', 'longer', '"\\', 'a8'];
  for (const id of ids) request(id);
  await waitFor(() => answers().length === ids.length, 'the answers');
  expect(writeHead.mock.calls.length).toBeLessThan(ids.length - 2);
  const [usualHead] = answers()[0].split('\r\n\r\n');
  for (const [index, answer] of answers().entries()) {
    const body = JSON.stringify({ data: { id: ids[index] } });
    const head = usualHead
      .replace(/^Date: .*/m, dateOf(answer))
      .replace(/(?<=Content-Length: )\d+/, Buffer.byteLength(body));
    expect(answer).toBe(`${head}\r\n\r\n${body}`);
  }

  await waitFor(() => (request('a9'), dateOf(answers().at(-1)) !== dateOf(usualHead)), 'the date to move on');
  request('b1', '', '/trigger/');
  request('b2', 'Connection: close\r\n');
  await waitFor(() => socket.closed, 'the node to close the connection');
  expect(answers().at(-2)).toMatch(/^HTTP\/1.1 200 .*Connection: keep-alive.*"b1"/s);
  expect(answers().at(-1)).toMatch(/^HTTP\/1.1 202 .*Connection: close.*"b2"/s);
});

test('without a key the door is closed, and says which setting opens it', async () => {
  const rig = await startRig({ apiKeys: [], adminToken: undefined });
  const response = await rig.post('/api/v1/triggers', to(1));
  expect(response.status).toBe(401);
  expect(await response.json()).toEqual({
    error: {
      code: 'unauthorized',
      message: expect.stringContaining('ROOMCAST_API_KEYS'),
      request_id: expect.any(String),
    },
  });
});

test('every way of saving or sending a trigger gives the clean result', async () => {
  const rig = await listening();
  const text = JSON.stringify(to('é€'));
  const utf16 = (prefix) => Buffer.from(prefix + text, 'utf16le');
  const forms = [
    [Buffer.from(text)],
    [text, { 'content-type': 'application/x-www-form-urlencoded' }],
    [`\ufeff${text}`],
    [utf16('\ufeff')],
    [utf16('\ufeff').swap16(), { 'content-type': 'application/json; charset=utf-8' }],
    [utf16('')],
    [
      Buffer.from(text.replace('€', '\x80'), 'latin1'),
      { 'content-type': 'application/json; charset="windows-1252"' },
    ],
    [gzipSync(text), { 'content-encoding': 'gzip' }],
    [deflateSync(text), { 'content-encoding': 'deflate' }],
    [brotliCompressSync(text), { 'content-encoding': 'br' }],
    [`${JSON.stringify(to('é€', { unknown: 1 }), null, '\t').replaceAll('\n', '\r\n')}\r\n`],
  ];
  for (const [body, headers] of forms) await rig.send(body, headers);
  expect(await rig.delivered()).toEqual(forms.map(() => 'é€'));
});

test('null, false, 0 and the empty string are delivered', async () => {
  const rig = await listening();
  await rig.send([null, false, 0, ''].map((data) => to(data)));
  expect(await rig.delivered()).toEqual([null, false, 0, '']);
});

test('a bad trigger gets an error that names its cause, and nothing of its request is taken', async () => {
  const rig = await listening({ maxTriggerRooms: 2 });
  const cases = [
    ['{"rooms":[],"data":NaN}', 400, /NaN/],
    ['{"rooms":[],"data":-Infinity}', 400, /Infinity/],
    ["{'rooms': [], 'data': None}", 400, /Python/],
    [JSON.stringify(JSON.stringify(to(1))), 400, /encoded twice/],
    ['', 400, /empty/],
    [{ rooms: { customer: 1 }, data: 1 }, 400, /wrap it in a list/, 'rooms'],
    [{ room: { customer: 1 }, data: 1 }, 400, /rename "room"/, 'rooms'],
    [{ command: 'disconnect', user_id: 1 }, 400, /"rooms" is missing/, 'rooms'],
    [[to('good'), { rooms: [1], data: 1 }], 400, /trigger \[1\]/, '[1].rooms[0]'],
    [to(1, { expires_at: 'tomorrow' }), 400, /RFC 3339/, 'expires_at'],
    [Buffer.from(JSON.stringify(to('é')), 'latin1'), 400, /not valid UTF-8/],
    [gzipSync(JSON.stringify(to(1))), 400, /gzip/],
    [{ rooms: [{}, {}, {}], data: 1 }, 413, /ROOMCAST_MAX_TRIGGER_ROOMS/, 'rooms'],
    [to('x'.repeat(3 * 2 ** 20)), 413, /ROOMCAST_MAX_TRIGGER_BYTES/],
    [`{"rooms":[],"data":${'['.repeat(64)}${']'.repeat(64)}}`, 413, /ROOMCAST_MAX_JSON_DEPTH/],
  ];
  for (const [body, status, cause, field] of cases) {
    const response = await rig.post('/api/v1/triggers', body);
    const { error } = await response.json();
    expect([response.status, error.message, error.details?.field]).toEqual([
      status,
      expect.stringMatching(cause),
      field,
    ]);
  }
  const bomb = await rig.post('/trigger/', gzipSync(Buffer.alloc(2 ** 24, ' ')), {
    'content-encoding': 'gzip',
  });
  expect(bomb.status).toBe(413);
  expect(await rig.delivered()).toEqual([]);
});

test('a repeated request is answered alike and delivered once', async () => {
  const rig = await listening();
  for (let attempt = 0; attempt < 2; attempt++) {
    expect(await rig.send(to('a', { id: 'own' }), { 'idempotency-key': `k${attempt}` })).toEqual({
      id: 'own',
    });
    expect(await rig.send(to('b'), { 'idempotency-key': 'key' })).toEqual({ id: 'key' });
    expect(await rig.send([to('c'), to('d')], { 'idempotency-key': 'list' })).toEqual([
      { id: 'list:0' },
      { id: 'list:1' },
    ]);
  }
  expect(await rig.send([])).toEqual([]);
  expect(await rig.delivered()).toEqual(['a', 'b', 'c', 'd']);
});

test('an expired trigger is not delivered', async () => {
  const rig = await listening();
  await rig.send([
    to('old', { expires_at: '2020-01-01T00:00:00Z' }),
    to('new', { expires_at: '2999-01-01T00:00:00Z' }),
  ]);
  expect(await rig.delivered()).toEqual(['new']);
});

test('health needs no key, and every answer has the security headers', async () => {
  const rig = await startRig();
  for (const [path, status] of [
    ['/healthz', 200],
    ['/readyz', 200],
    ['/nothing', 404],
  ]) {
    const response = await fetch(rig.url + path);
    expect([response.status, response.headers.get('x-content-type-options')]).toEqual([status, 'nosniff']);
    expect(response.headers.get('content-security-policy')).not.toContain('upgrade-insecure-requests');
  }
});
