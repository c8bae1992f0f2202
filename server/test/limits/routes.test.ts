import { expect, test } from 'vitest';
import { ADMIN_TOKEN, API_KEY, startRig } from '../rig.ts';
import { from, statuses } from './attempts.ts';

const TRIGGER = { rooms: [], data: 1 };
const OTHER_KEY = 'another-api-key-for-tests';
const bearer = (secret) => ({ authorization: `Bearer ${secret}` });

test('wrong keys get 401, then 429, while the right key from that address still passes', async () => {
  const { post } = await startRig({ wrongKeyLimit: 3 });
  const paths = ['/api/v1/triggers', '/trigger/', '/API/V1/Triggers/', '/api/v1/users/1/refresh', '/trigger'];
  const wrong = (index) => post(paths[index], TRIGGER, bearer(`a-stale-key-number-${index}`));
  expect(await statuses(5, wrong)).toEqual([401, 401, 401, 429, 429]);
  expect(await statuses(5, (index) => post(paths[index], TRIGGER))).toEqual([202, 200, 202, 202, 200]);

  const refused = await post('/trigger/', TRIGGER, { authorization: `Basic ${btoa('roomcast:stale')}` });
  expect(Object.fromEntries(refused.headers)).toMatchObject({
    'ratelimit-policy': '3;w=900',
    'ratelimit-remaining': '0',
    'retry-after': expect.stringMatching(/^\d+$/),
  });
  expect((await refused.json()).error).toEqual({
    code: 'rate-limited',
    message: expect.stringContaining('ROOMCAST_WRONG_KEY_LIMIT'),
    request_id: expect.any(String),
  });
});

test('triggers and revocations count against no limit by default', async () => {
  const { post } = await startRig({ dashboardLimit: 1 });
  for (const secret of [API_KEY, ADMIN_TOKEN]) {
    for (const path of ['/api/v1/triggers', '/api/v1/users/1/disconnect']) {
      expect(await statuses(3, () => post(path, TRIGGER, bearer(secret)))).toEqual([202, 202, 202]);
    }
  }
});

test('with a trigger limit each key has its own count, and can still revoke', async () => {
  const { post, parts } = await startRig({ triggerLimit: 2, apiKeys: [API_KEY, OTHER_KEY] });
  const paths = ['/api/v1/triggers', '/trigger/', '/api/v1/TRIGGERS/'];
  expect(await statuses(3, (index) => post(paths[index], TRIGGER))).toEqual([202, 200, 429]);
  expect(parts.delivery.counters.outcomes.accepted).toBe(2);
  expect((await post('/trigger/', TRIGGER, bearer(OTHER_KEY))).status).toBe(200);
  expect((await post('/api/v1/users/1/refresh')).status).toBe(202);
});

test('strangers are limited by address, apart from operators and from health probes', async () => {
  const { url } = await startRig({ dashboardLimit: 2, trustProxy: 1 });
  const get = (path, options) => fetch(url + path, options);
  expect(await statuses(3, () => get('/api/v1/nothing', from('192.0.2.1')))).toEqual([404, 404, 429]);
  expect((await get('/api/v1/nothing', from('192.0.2.2'))).status).toBe(404);
  expect((await get('/readyz', from('192.0.2.1'))).status).toBe(200);
  const operator = { headers: { ...from('192.0.2.1').headers, ...bearer(ADMIN_TOKEN) } };
  expect(await statuses(3, () => get('/api/v1/nothing', operator))).toEqual([404, 404, 429]);
});
