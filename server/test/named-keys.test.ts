import { waitFor } from '@roomcast/testing';
import { expect, test } from 'vitest';
import { UserFrames } from '../src/connections/user-frames.ts';
import { parseSettings } from '../src/gateway/settings/settings.ts';
import { ADMIN_TOKEN, API_KEY, dataUntil, metric, startRig } from './rig.ts';

const keyOf = (name) => `the-secret-key-of-${name}`;
const as = (name) => ({ authorization: `Bearer ${keyOf(name)}` });
const entry = (name, fields = {}) => ({ name, key: keyOf(name), ...fields });
const to = (room, data: unknown = null) => ({ rooms: [room], data });
const SHOP = entry('shop', { rooms: [{ customer: 1 }, { target: 'chat', id: '*' }] });
const QUIET = entry('quiet', { commands: false });

const get = ({ url }, path, headers = { authorization: `Bearer ${ADMIN_TOKEN}` }) =>
  fetch(`${url}/api/v1${path}`, { headers });

test('a key reaches only its rooms, on each entrance, alone or in a list, in either wildcard mode', async () => {
  const rig = await startRig({ namedKeys: [SHOP] });
  const staff = await rig.socketIo('staff');
  await staff.subscribe({ customer: '*' }, 1);
  const outside = [
    to({ customer: 2 }),
    to({ customer: '1' }),
    to({ customer: 1, more: 1 }),
    { ...to({ customer: '*' }), wildcards: 'expand' },
    { ...to({ customer: '*' }), wildcards: 'literal' },
    to({ target: '*', id: 1 }),
    { rooms: [{ customer: 1 }, { customer: 2 }], data: null },
    [to({ customer: 1 }), to({ customer: 2 })],
    [...Array(600).fill(to({ customer: 1 })), to({ customer: 2 })],
    '{"rooms":[{"customer":1}],"data":null,"r\\u006foms":[{"customer":2}]}',
  ];
  // A path with a query goes through Express, and one without takes the fast route.
  for (const path of ['/api/v1/triggers?a', '/api/v1/triggers', '/trigger/?a', '/trigger/']) {
    for (const body of outside) {
      const response = await rig.post(path, body, as('shop'));
      expect([response.status, (await response.json()).error.message]).toEqual([
        403,
        expect.stringContaining('the key "shop" may not send to the room'),
      ]);
    }
    expect((await rig.post(path, to({ target: 'chat', id: '*' }), as('shop'))).ok).toBe(true);
  }
  const { id } = await rig.send(to({ customer: 1 }, 'inside'), as('shop'));
  await rig.send(to({ customer: 2 }, 'usual'));
  expect(await dataUntil(staff, 'usual')).toEqual(['inside', 'usual']);

  expect((await (await get(rig, `/triggers/${id}`)).json()).data).toMatchObject({
    entrance: 'http',
    key_name: 'shop',
  });
  expect(await metric(rig, 'key_triggers_total{key="shop"}')).toBe(5);
  expect(await metric(rig, 'key_refusals_total{key="shop"}')).toBe(4 * outside.length);
});

test('rooms close the routes that read, and commands: false those that revoke', async () => {
  const rig = await startRig({ namedKeys: [SHOP, QUIET] });
  const room = encodeURIComponent('{"customer":1}');
  for (const path of ['/users/1', `/rooms/members?room=${room}`, `/rooms/presence?room=${room}`]) {
    expect((await get(rig, path, as('shop'))).status).toBe(403);
    expect((await get(rig, path, as('quiet'))).status).toBe(200);
  }
  expect((await get(rig, '/connections', as('quiet'))).status).toBe(403);
  for (const path of ['/api/v1/users/1/refresh', '/api/v1/users/1/disconnect']) {
    const refused = await rig.post(path, undefined, as('quiet'));
    expect(refused.status).toBe(403);
    expect((await refused.json()).error.message).toContain('the key "quiet" may not send commands');
    expect((await rig.post(path, undefined, as('shop'))).status).toBe(202);
  }
  expect(await metric(rig, 'key_commands_total{key="shop"}')).toBe(2);
});

test('/trigger/ keeps for a retry only what a limited key may send', async () => {
  const rig = await startRig({ namedKeys: [{ ...SHOP, trigger_limit: 2 }, QUIET] });
  const status = async (body, name, path = '/trigger/') => (await rig.post(path, body, as(name))).status;
  const command = { command: 'disconnect', user_id: 1 };
  expect(await status(command, 'quiet')).toBe(400);
  expect(await status(command, 'quiet', '//trigger/')).toBe(404);
  expect(await status(to({ customer: 2 }), 'shop')).toBe(403);
  expect(await status({ ...to({ customer: 2 }), expires_at: 'soon' }, 'shop')).toBe(400);
  expect(await status(to({ customer: 2 }), 'shop')).toBe(429);
  expect(await status(to({ customer: 1 }, 'allowed'), 'shop')).toBe(429);
  expect((await rig.post('/trigger/', 'the marker')).status).toBe(400);

  const categories = async () =>
    (await (await get(rig, '/dead-letters')).json()).data.map(({ category }) => category).sort();
  await waitFor(async () => (await categories()).includes('invalid-json'));
  await expect.poll(categories, { timeout: 15_000 }).toEqual(['invalid-json', 'rate-limited']);
});

test('each key has its own rate, which both of a rotation share', async () => {
  const rig = await startRig({
    triggerLimit: 1,
    namedKeys: [
      { name: 'two', key: [keyOf('two'), keyOf('next')], trigger_limit: 2 },
      entry('free', { trigger_limit: 0 }),
      entry('usual'),
    ],
  });
  const send = (name) => rig.post('/api/v1/triggers', to({ customer: 1 }), as(name));
  const statuses = [];
  for (const name of ['two', 'next', 'free', 'free', 'usual', 'usual'])
    statuses.push((await send(name)).status);
  expect(statuses).toEqual([202, 202, 202, 202, 202, 429]);
  const refused = await send('two');
  expect(refused.headers.get('retry-after')).toMatch(/^\d+$/);
  expect((await refused.json()).error.message).toContain('the key "two": the limit is 2 in a minute');
});

test("a user's connections share a rate of handshakes and one of frames", async () => {
  const rig = await startRig({ userConnectLimit: 2, userFrameLimit: 2 });
  const [one, two] = [await rig.socketIo('ann'), await rig.socketIo('ann')];
  await expect(rig.plain('ann')).rejects.toThrow(/429/);
  expect(await one.subscribe({ customer: 1 }, 1)).toMatchObject({ code: 'success' });
  expect(await two.subscribe({ customer: 1 }, 1)).toMatchObject({ code: 'success' });
  expect(await two.subscribe({ customer: 1 }, 2)).toMatchObject({
    message: 'rate-limited',
    detail: expect.stringContaining('ROOMCAST_USER_FRAME_LIMIT'),
  });
  expect(await (await rig.socketIo('bob')).subscribe({ customer: 2 }, 1)).toMatchObject({ code: 'success' });
});

test("a user's frames are counted afresh after a minute", () => {
  const frames = new UserFrames(1);
  expect([0, 59_999, 60_000, 60_001].map((now) => frames.spend('7', now))).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

const KEY = keyOf('a');
test.each([
  [`[{"name":"a","key":"${KEY}"`, 'must be a JSON list'],
  [[KEY], 'entry 1 must be an object'],
  [[{ key: KEY }], 'entry 1: "name"'],
  [[{ name: KEY, key: 'short' }], 'entry 1: "key" must be'],
  [[{ name: KEY, key: KEY }], '"name" is a key'],
  [[entry('a', { room: [] })], 'entry 1 ("a"): "room" is none of'],
  [[entry('a', { [KEY]: 1 })], 'a field is none of'],
  [[entry('a', { rooms: { customer: 1 } })], '"rooms" must be a list'],
  [[entry('a', { rooms: undefined })], '"rooms" must be a list'],
  [[entry('b'), entry('a', { rooms: [{}, 'chat'] })], 'entry 2 ("a"): "rooms[1]"'],
  [[entry('a', { commands: 'false' })], '"commands" must be'],
  [[entry('a', { trigger_limit: -1 })], '"trigger_limit" must be'],
  [[entry('a'), entry('a')], 'entry 2 ("a"): "name" is that of entry 1'],
  [[entry('a'), { name: 'b', key: KEY }], 'entry 2 ("b"): "key" is that of entry 1'],
  [[{ name: 'a', key: API_KEY }], '"key" is also in ROOMCAST_API_KEYS'],
])('bad keys stop the start, and none is shown: %#', (namedKeys, problem) => {
  const start = () => parseSettings({ apiUrl: 'http://127.0.0.1/', apiKeys: [API_KEY], namedKeys });
  expect(start).toThrow(problem);
  expect(start).not.toThrow(new RegExp(`${KEY}|${API_KEY}`));
});
