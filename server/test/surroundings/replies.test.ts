import zlib from 'node:zlib';
import { expect, test } from 'vitest';
import { connectSocketIo, startApi } from '@roomcast/testing';
import { parseSettings } from '../../src/gateway/settings/settings.ts';
import { ANN, startRig } from '../rig.ts';
import { check, owned, serve, SOON } from './rig.ts';

async function start(settings = {}) {
  const api = await owned(startApi());
  const env = { ROOMCAST_API_URL: api.url, ...settings };
  const node = await serve(env);
  let users = 0;
  /** Has the API give this answer from now on, and connects as a new user. */
  function answer(body, headers = {}, status = 200) {
    api.handler = (_, response) => Boolean(response.writeHead(status, headers).end(body));
    return node.rooms({ authorization: `Token ${++users}` });
  }
  return { api, env, node, answer };
}

test("with ROOMCAST_DENY_STATUSES a stock client outlasts a proxy's 404, and only those statuses deny", async () => {
  const { api, env, node, answer } = await start({ ROOMCAST_DENY_STATUSES: '401, 403,204' });
  api.users.set('ann', ANN);
  api.handler = (_, response) => api.requests.length <= 2 && Boolean(response.writeHead(404).end('no route'));
  const ann = await connectSocketIo(node.url, { token: 'ann', reconnectionDelay: 10 });
  ann.close();
  expect([ann.hellos.length, api.requests.length]).toEqual([1, 3]);
  for (const [denying, other] of [
    [401, 400],
    [403, 302],
    [204, 404],
  ]) {
    expect([await answer('', {}, denying), await answer('', {}, other)]).toEqual(['denied', 503]);
  }
  expect(await check('api', env)).toMatch(/^failed: .*add 404 to ROOMCAST_DENY_STATUSES$/);
});

test('without it a 404 denies, and the log, health and check suggest it', async () => {
  const { env, node, answer } = await start();
  expect(await check('api', env)).toMatch(/^ok: .*\nok: .*set ROOMCAST_DENY_STATUSES/);
  expect(await answer('{"code":"NotFound"}', { 'content-type': 'application/json' }, 404)).toBe('denied');
  expect(await node.health('api')).toMatch(/^ok: .*ROOMCAST_DENY_STATUSES/);
  expect(await answer('404 page not found', { 'content-type': 'text/plain' }, 404)).toBe('denied');
  expect(await node.health('api')).toMatch(/^warning: .*404.*ROOMCAST_DENY_STATUSES/);
  await expect.poll(node.warnings, SOON).toContain('ROOMCAST_DENY_STATUSES');
});

test.each(['200', '4xx', '401;403', '600', ','])('ROOMCAST_DENY_STATUSES=%s is refused', (denyStatuses) => {
  expect(() => parseSettings({ apiUrl: 'http://api.invalid/', denyStatuses })).toThrow('such as 401,403');
});

test("other languages' lists are read, and any other shape is logged with its cause", async () => {
  const { node, answer } = await start();
  expect(await answer('{"allowed_rooms":null}')).toEqual([]);
  expect(await answer('{"allowed_rooms":{}}')).toEqual([]);
  expect(await answer('{"allowed_rooms":{"0":{"a":1},"2":{"a":2}}}')).toEqual([{ a: 1 }, { a: 2 }]);
  expect(node.warnings()).not.toContain('bootstrap reply');
  for (const [body, rooms, cause] of [
    ['{"allowed_rooms":{"customer":1}}', 'denied', 'an object whose keys are not numbers'],
    ['{"allowed_rooms":"[]"}', 'denied', 'it is a string'],
    ['{"allowed_rooms":false}', 'denied', 'it is a boolean'],
    ['{"allowed_rooms":[{"a":1},null]}', 'denied', 'item 2 is null'],
    ['{"allowed_rooms":{"0":"chat"}}', 'denied', 'item 1 is a string'],
    ['null', 'denied', 'is null, not an object'],
    ['<!doctype html><form>', 503, 'such as a login page'],
    ['{"allowedRooms":[{"a":1}]}', [], '"allowedRooms", which grants nothing'],
    ['', 503, 'it is empty'],
    ['{"data":{"allowed_rooms":[{"a":1}]}}', [], '"data.allowed_rooms"'],
  ]) {
    expect([body, await answer(body)]).toEqual([body, rooms]);
    await expect.poll(node.warnings, SOON).toContain(cause);
  }
});

test("Python's NaN and Infinity are taken, and grant no room", async () => {
  const { answer } = await start();
  const rooms = String.raw`[{"a":NaN},{"a":[-Infinity]},{"a":"NaN \" Infinity \\"},{"a":1}]`;
  expect(await answer(`{"score":NaN,"most":Infinity,"allowed_rooms":${rooms}}`)).toEqual([
    { a: 'NaN " Infinity \\' },
    { a: 1 },
  ]);
  expect(await answer('{"score":NaNa}')).toBe(503);
});

test('a packed reply, or one in another charset, is read within the size limit', async () => {
  const { node, answer } = await start({ ROOMCAST_MAX_BOOTSTRAP_BYTES: '64KiB' });
  const text = '{"allowed_rooms":[{"city":"Liège"}]}';
  const latin1 = { 'content-type': 'application/json; charset=ISO-8859-1' };
  for (const [body, headers] of [
    ...Object.entries({
      gzip: zlib.gzipSync(text),
      'X-GZIP': zlib.gzipSync(`\ufeff${text}`),
      deflate: zlib.deflateSync(text),
      Deflate: zlib.deflateRawSync(text),
      br: zlib.brotliCompressSync(text),
      'gzip, br': zlib.brotliCompressSync(zlib.gzipSync(text)),
      'UTF-8': text,
      Gzip: text,
      ...(zlib.zstdCompressSync && { zstd: zlib.zstdCompressSync(text) }),
    }).map(([encoding, packed]) => [packed, { 'content-encoding': encoding }]),
    [Buffer.from(`\ufeff${text}`, 'utf16le'), {}],
    [Buffer.from(text, 'latin1'), latin1],
    [text, latin1],
  ]) {
    expect([headers, await answer(body, headers)]).toEqual([headers, [{ city: 'Liège' }]]);
  }
  for (const [body, encoding, cause] of [
    [zlib.gzipSync(`{"a":"${'x'.repeat(2 ** 20)}"}`), 'gzip', 'ROOMCAST_MAX_BOOTSTRAP_BYTES'],
    [zlib.gzipSync(text).subarray(0, 20), 'gzip', '"gzip" can\'t be read'],
    ['packed', 'compress', '"compress" can\'t be read'],
  ]) {
    expect(await answer(body, { 'content-encoding': encoding })).toBe(503);
    await expect.poll(node.warnings, SOON).toContain(cause);
    expect(await answer(body, { 'content-encoding': encoding }, 403)).toBe('denied');
  }
});

test('a hook gets such replies as ordinary ones', async () => {
  let seen;
  const rig = await startRig({
    hooks: {
      onConnect: async ({ bootstrap, fetch }) => (seen = [bootstrap, await (await fetch('other/')).text()]),
    },
  });
  const text = '{"score":NaN,"allowed_rooms":{"1":{"a":1}}}';
  rig.api.handler = (_, response) =>
    Boolean(response.writeHead(200, { 'content-encoding': 'gzip' }).end(zlib.gzipSync(text)));
  await rig.plain('ann');
  await expect.poll(() => seen, SOON).toEqual([{ score: null, allowed_rooms: [{ a: 1 }] }, text]);
});
