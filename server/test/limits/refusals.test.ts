// Each limit at its default, where that is quick to reach: the most passes, and one more is refused by name.
import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, startRig } from '../rig.ts';
import { PLAIN, POLLING, SOCKET_IO, statuses, tryUpgrade } from './attempts.ts';

const [KIB, MIB] = [2 ** 10, 2 ** 20];
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const naming = (limit, setting) => new RegExp(`\\b${limit}\\b.*ROOMCAST_${setting}\\b`);
const subscribe = (room, requestId = 1) => ({ type: 'subscribe', room, requestId });

async function start(options?) {
  const rig = await startRig(options);
  const warn = vi.spyOn(rig.parts.logger, 'warn');
  const warnings = (pattern) => warn.mock.calls.filter(([, text]) => pattern.test(text));
  return {
    ...rig,
    warnings,
    warned: (pattern) => waitFor(() => warnings(pattern)[0], `the line ${pattern}`),
  };
}

async function openSocketIo(url, ...frames) {
  const ws = new WebSocket(url.replace(/^http/, 'ws') + SOCKET_IO);
  await once(ws, 'message');
  for (const frame of frames) ws.send(frame);
  return ws;
}

describe('a trigger', () => {
  test.each([
    ['MAX_TRIGGER_BYTES', MIB, (size) => '{"rooms":[],"data":1}'.padEnd(size)],
    ['MAX_TRIGGER_ROOMS', 10_000, (size) => `{"rooms":[${Array(size).fill('{}')}],"data":1}`],
    ['MAX_JSON_DEPTH', 64, (size) => `{"rooms":[],"data":${nested(size - 1)}}`],
  ])('%s is %i, on both routes and when packed', async (setting, limit, body) => {
    const { post } = await start();
    for (const send of [
      (text) => post('/api/v1/triggers', text),
      (text) => post('/trigger/', gzipSync(text), { 'content-encoding': 'gzip' }),
    ]) {
      expect((await send(body(limit))).ok).toBe(true);
      const refused = await send(body(limit + 1));
      expect(refused.status).toBe(413);
      expect((await refused.json()).error.message).toMatch(naming(limit, setting));
    }
  });
});

describe('a bootstrap reply', () => {
  test.each([
    ['MAX_BOOTSTRAP_BYTES', 8 * MIB, (size) => '{}'.padEnd(size)],
    ['MAX_JSON_DEPTH', 64, (size) => `{"more":${nested(size - 1)}}`],
  ])('%s is %i', async (setting, limit, reply) => {
    const { url, api, warned } = await start();
    api.users.set('ann', reply(limit));
    expect((await tryUpgrade(url)).status).toBe(101);
    api.users.set('ann', reply(limit + 1));
    expect((await tryUpgrade(url)).status).toBe(503);
    await warned(naming(limit, setting));
  });

  test('is waited for until BOOTSTRAP_TIMEOUT', async () => {
    const { url, api, warned } = await start({ bootstrapTimeout: 50 });
    api.handler = () => true;
    expect((await tryUpgrade(url)).status).toBe(503);
    await warned(naming(50, 'BOOTSTRAP_TIMEOUT'));
  });
});

describe("a client's frames", () => {
  test('MAX_FRAME_BYTES is 64 KiB on each transport', async () => {
    const { url, plain, warnings } = await start();
    const refusal = naming(64 * KIB, 'MAX_FRAME_BYTES');
    const legacy = await plain('ann');
    expect(await legacy.request('{"type":"status"}'.padEnd(64 * KIB))).toHaveProperty('open_connections');
    for (const ws of [legacy.ws, await openSocketIo(url)]) {
      ws.send(' '.repeat(64 * KIB + 1));
      const [code, reason] = await once(ws, 'close');
      expect([code, String(reason)]).toEqual([1009, expect.stringMatching(refusal)]);
    }
    const { sid } = JSON.parse((await (await fetch(url + POLLING)).text()).slice(1));
    const post = (size) => fetch(`${url}${POLLING}&sid=${sid}`, { method: 'POST', body: '6'.padEnd(size) });
    expect((await post(64 * KIB)).status).toBe(200);
    const { status, headers } = await post(64 * KIB + 1);
    expect([status, headers.get('connection')]).toEqual([413, 'close']);
    await waitFor(() => warnings(refusal).length === 3);
  });

  test('MAX_JSON_DEPTH is 64', async () => {
    const { plain, socketIo, warned } = await start();
    const [legacy, client] = [await plain('staff'), await socketIo('staff')];
    const room = (depth) => ({ customer: JSON.parse(nested(depth - 2)) });
    expect(await client.subscribe(room(64), 1)).toMatchObject({ code: 'success' });
    expect((await client.subscribe(room(65), 2)).detail).toMatch(naming(64, 'MAX_JSON_DEPTH'));
    expect(await legacy.request(subscribe(room(64)))).toEqual({ code: 'success' });
    expect(await legacy.request(subscribe(room(65)))).toEqual({ code: 'error', message: 'invalid-room' });
    await warned(naming(64, 'MAX_JSON_DEPTH'));
  });

  test.each([
    ['MAX_SUBSCRIPTIONS', 5000, 5000, (id) => ({ customer: id })],
    ['MAX_SUBSCRIPTION_BYTES', 4 * MIB, 65, (id) => ({ customer: String(id).padEnd(64_000) })],
  ])('%s is %i', async (setting, limit, count, room) => {
    const { plain, socketIo, warned } = await start();
    const [legacy, client] = [await plain('staff'), await socketIo('staff')];
    const ids = Array.from({ length: count + 1 }, (_, id) => id);
    const acks = await Promise.all(ids.map((id) => client.subscribe(room(id), id)));
    expect(acks.filter(({ code }) => code !== 'success')).toMatchObject([
      {
        requestId: count,
        message: 'too-many-subscriptions',
        detail: expect.stringMatching(naming(limit, setting)),
      },
    ]);
    for (const id of ids) legacy.ws.send(JSON.stringify(subscribe(room(id), id)));
    await waitFor(() => legacy.frames.length > ids.length);
    expect(legacy.frames.indexOf('{"code":"error","message":"too-many-subscriptions"}')).toBe(ids.length);
    await warned(naming(limit, setting));
  });

  test('past FRAME_RATE they are refused, and a client that keeps on is closed', async () => {
    const { plain, socketIo, warned } = await start({ frameRate: 1, frameBurst: 30 });
    const [legacy, client] = [await plain('ann'), await socketIo('ann')];
    const refusal = /\b1 a second.*\b30\b.*ROOMCAST_FRAME_RATE, ROOMCAST_FRAME_BURST/;
    const acks = await Promise.all(Array.from({ length: 100 }, () => client.subscribe({ customer: 1 }, 1)));
    expect(acks.findIndex(({ message }) => message === 'rate-limited')).toBeGreaterThanOrEqual(30);
    expect(acks.findLast(({ detail }) => detail).detail).toMatch(refusal);

    for (let sent = 0; sent < 21_000; sent++) legacy.ws.send('ping');
    expect(await legacy.closed).toBe(1008);
    expect(legacy.frames).toContain('{"code":"error","message":"rate-limited"}');
    await warned(refusal);
    await warned(/sent too much.*ROOMCAST_FRAME_RATE/);
  });
});

test('a client that stops reading is closed at MAX_WAITING_BYTES', async () => {
  const { parts, plain, send, warned } = await start({ stallTimeout: 100 });
  const client = await plain('ann');
  await client.request(subscribe({ customer: 1 }));
  client.ws.pause();
  const trigger = { rooms: [{ customer: 1 }], data: 'x'.repeat(MIB / 2) };
  await waitFor(() => send(trigger).then(() => parts.connections.size === 0));
  await warned(naming(4 * MIB, 'MAX_WAITING_BYTES'));
});

test('LOGIN_LIMIT is five failures; right logins use none of them, and are refused after them', async () => {
  const { url } = await start();
  const login = (token) => fetch(`${url}/api/v1/login`, { method: 'POST', body: JSON.stringify({ token }) });
  expect(await statuses(6, () => login(ADMIN_TOKEN))).toEqual(Array(6).fill(200));
  expect(await statuses(6, () => login('wrong'))).toEqual([401, 401, 401, 401, 401, 429]);
  const refused = await login(ADMIN_TOKEN);
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
  expect((await refused.json()).error.message).toMatch(naming(5, 'LOGIN_LIMIT'));
});

test('the log line for a refused origin names it and the setting, on each transport', async () => {
  const { url, warnings } = await start();
  const options = { headers: { origin: 'https://other.example', cookie: 'sessionid=ann' } };
  for (const path of [PLAIN, SOCKET_IO]) expect((await tryUpgrade(url, path, options)).status).toBe(403);
  expect((await fetch(url + POLLING, options)).status).toBe(403);
  const origins = warnings(/ROOMCAST_ALLOWED_ORIGINS/).map(([{ origin }]) => origin);
  expect(origins).toEqual(Array(3).fill('https://other.example'));
});

test('a connection that never finishes its handshake is closed, wherever it stops', async () => {
  const { url, api } = await start({ handshakeTimeout: 500, bootstrapTimeout: '10m' });
  api.handler = () => true;
  const tcp = (text) => {
    const socket = connect(Number(new URL(url).port), '127.0.0.1').resume();
    socket.write(text);
    return once(socket, 'close');
  };
  const socketIo = async (...frames) => once(await openSocketIo(url, ...frames), 'close');
  await Promise.all([
    tcp(''),
    tcp('GET /ws/ HTTP/1.1\r\nHost: local'),
    socketIo(),
    socketIo('40{"token":"ann"}'),
    expect(tryUpgrade(url)).rejects.toThrow('socket hang up'),
  ]);
});

test('a Socket.IO client that answers no ping is closed', async () => {
  const { url, parts } = await start({ pingInterval: '1s' });
  const closed = once(parts.connections, 'closed');
  await once(await openSocketIo(url, '40{"token":"ann"}'), 'close');
  expect((await closed)[1]).toBe('silent');
});
