import { hostname } from 'node:os';
import { runCommand, waitFor } from '@roomcast/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { RecentCalls } from '../../src/access/recent-calls.ts';
import { startChat } from '../alerts/helpers.ts';
import { startOperated, VIEWER_TOKEN } from './operator.ts';

const SOON = { timeout: 20_000, interval: 100 };

async function start(options = {}) {
  const node = await startOperated({ connectLimit: 0, dashboardLimit: 0, alertDelay: 100, ...options });
  return {
    ...node,
    component: async (wanted) =>
      (await node.get('/health')).data.components.find(({ name }) => name === wanted),
    alerts: async () => (await node.get('/alerts')).data,
    status: (...flags) => runCommand(['status', '--url', node.url, '--token', VIEWER_TOKEN, ...flags]),
    async deny(count, status) {
      node.api.handler = (_, response) =>
        Boolean(response.writeHead(status, { 'content-type': 'application/json' }).end('{}'));
      for (let at = 0; at < count; at++)
        await expect(node.socketIo(`user-${at}`, { reconnection: false })).rejects.toThrow();
      node.api.handler = undefined;
    },
  };
}

test('logged-out users raise nothing, and 20 other answers that admit nobody reach every place', async () => {
  const chat = await startChat();
  const node = await start(chat.options);
  await node.deny(21, 401);
  await node.deny(21, 403);
  await node.deny(19, 404);
  expect(await node.status()).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Everything is healthy/),
  });
  expect(chat.texts).toEqual([]);

  await node.deny(1, 404);
  const cause = /20 calls in a row have admitted nobody.*404.*ROOMCAST_BOOTSTRAP_PATH/;
  expect(await node.component('api')).toMatchObject({
    status: 'critical',
    detail: expect.stringMatching(cause),
    hosts: [hostname()],
  });
  await chat.until(1);
  expect(chat.texts[0]).toMatch(cause);
  expect(chat.texts[0]).toMatch(new RegExp(`^Roomcast critical: api on ${hostname()}: .*\n.*roomcast check`));
  const { code, stdout } = await node.status();
  expect(code).toBe(1);
  expect(stdout).toMatch(/^critical +api +20 calls.*\n +on .*\n +-> Read the API's log/m);
  expect(stdout).toMatch(new RegExp(`^${hostname()} +${node.id} +ready`, 'm'));

  await node.plain('ann');
  await chat.until(2);
  expect(chat.headlines()[1]).toBe('Roomcast recovered: api is ok again');
});

test.each([
  ['critical', undefined],
  ['ok', '401,302'],
])('redirects to a login page are %s with the deny statuses %s', async (status, denyStatuses) => {
  const node = await start({ denyStatuses });
  await node.deny(20, 302);
  expect((await node.component('api')).status).toBe(status);
});

test('an API that hangs is named while its first call is still open', async () => {
  const node = await start({ apiSlowWarning: 50, bootstrapTimeout: '1m' });
  let answer;
  node.api.handler = () => new Promise((resolve) => (answer = resolve));
  const connecting = node.plain('ann');
  await expect
    .poll(node.alerts, SOON)
    .toMatchObject([{ id: 'health:api', level: 'warning', message: expect.stringContaining('It is slow') }]);
  (await waitFor(() => answer))(false);
  await connecting;
});

test("a program's refused trigger is named without its key, and a page's is not", async () => {
  const node = await start();
  expect((await node.post('/api/v1/triggers', '{', { origin: node.url })).status).toBe(400);
  expect((await node.component('triggers')).status).toBe('ok');
  await node.post('/trigger/', { rooms: [], data: 1 }, { authorization: 'Bearer a-key-that-is-wrong' });
  await expect.poll(node.alerts, SOON).toMatchObject([{ id: 'health:triggers' }]);
  const { code, stdout } = await node.status('--json');
  expect(code).toBe(3);
  expect(JSON.parse(stdout).components.find(({ name }) => name === 'triggers')).toMatchObject({
    detail: expect.stringContaining('127.0.0.1 was answered 401'),
    advice: expect.stringContaining('ROOMCAST_API_KEYS'),
  });
  expect(stdout).not.toContain('a-key-that-is-wrong');
});

test('an invalid trigger in the log, and the backlog that it makes, show until it is dealt with', async () => {
  const node = await start({ deadLetterWarning: 1 });
  await node.parts.log.append([{ text: '{"data":1}', wildcards: 'expand' }]);
  await expect.poll(() => node.component('backlog'), SOON).toMatchObject({ status: 'warning' });
  expect((await node.component('triggers')).detail).toMatch(/An invalid trigger.*rooms/);
  const alertIds = async () => (await node.alerts()).map(({ id }) => id).sort();
  await expect.poll(alertIds, SOON).toEqual(['dead-letters', 'health:triggers']);
  await node.call('POST /dead-letters/discard', { body: { filter: {}, confirm: true } });
  await expect.poll(async () => (await node.get('/health')).data.status, SOON).toBe('ok');
});

describe('the latest calls', () => {
  afterEach(() => void vi.useRealTimers());

  function after(seconds, verdict = { outcome: 'admitted' }) {
    vi.useFakeTimers({ toFake: ['performance'] });
    const calls = new RecentCalls();
    for (const took of seconds) {
      const call = calls.begin();
      vi.advanceTimersByTime(took * 1000);
      calls.end(call, verdict);
    }
    return calls;
  }

  test.each([
    [[], undefined],
    [[1, 1, 1, 1, 1, 8], 8000],
    [[8, 1, 1, 1, 1], undefined],
    [[8, 1, 6, 1, 1, 1], 8000],
  ])('of %j seconds are slow by %s', (seconds, expected) => {
    expect(after(seconds).slowestMs(5000)).toBe(expected);
  });

  test('are forgotten by an idle node', () => {
    const calls = after([8, 8], { outcome: 'denied', isFault: true });
    vi.advanceTimersByTime(61_000);
    expect([calls.slowestMs(5000), calls.withoutAdmission?.count]).toEqual([undefined, 2]);
    vi.advanceTimersByTime(240_000);
    expect(calls.withoutAdmission).toBeUndefined();
  });
});
