import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { connectSocketIo, startApi } from '@roomcast/testing';
import { takeCookies } from '../../src/access/set-cookie.ts';
import { startRig } from '../rig.ts';
import { check, owned, serve, SOON, visit } from './rig.ts';

/** Takes only the latest session, from this header, and replaces it on each call. */
async function startRotatingApi(header = 'cookie') {
  const api = await owned(startApi());
  const session = { number: 1, cookie: () => `sid=s${session.number}` };
  api.handler = ({ headers }, response) => {
    if (!headers[header]?.endsWith(`s${session.number}`)) return false;
    session.number++;
    response.setHeader('set-cookie', [`${session.cookie()}; Path=/; HttpOnly`, 'roomcast_session=theirs']);
    return Boolean(
      response.end(JSON.stringify({ user_id: 7, allowed_rooms: [{ session: session.number }] })),
    );
  };
  return { api, session };
}

test('later calls use a rotated session, and a client on /ws/ gets it', async () => {
  const { api, session } = await startRotatingApi();
  const env = { ROOMCAST_API_URL: api.url };
  const node = await serve(env);
  const { setCookie } = await node.visit({ cookie: session.cookie() });
  expect(setCookie).toEqual(['sid=s2; Path=/; HttpOnly']);
  for (const number of [3, 4]) {
    await node.refresh(7);
    await expect.poll(() => session.number, SOON).toBe(number);
  }
  await expect.poll(() => node.warnings().match(/gave a cookie a new value/g), SOON).toHaveLength(1);
  expect(await check('api', env, '--cookie', session.cookie())).toContain(
    'warning: it gives the cookie sid a new value',
  );
});

test('a client on long polling gets it', async () => {
  const { api, session } = await startRotatingApi();
  const { url } = await serve({ ROOMCAST_API_URL: api.url });
  const polling = `${url}/socket.io/?EIO=4&transport=polling`;
  const { sid } = JSON.parse(
    (await (await fetch(polling, { headers: { cookie: session.cookie() } })).text()).slice(1),
  );
  await fetch(`${polling}&sid=${sid}`, { method: 'POST', body: '40' });
  const poll = await fetch(`${polling}&sid=${sid}`);
  expect([poll.headers.getSetCookie(), await poll.text()]).toEqual([
    ['sid=s2; Path=/; HttpOnly'],
    expect.stringMatching(/^40/),
  ]);
});

test('an upgrade that comes during the call waits, so that the poll can carry it', async () => {
  const { api, session } = await startRotatingApi();
  const { url } = await startRig({}, api);
  const rotate = api.handler;
  let release;
  api.handler = (...exchange) =>
    new Promise((resolve) => (release = resolve)).then(() => rotate(...exchange));
  const polling = `${url}/socket.io/?EIO=4&transport=polling`;
  const opened = await fetch(polling, { headers: { cookie: session.cookie() } });
  const { sid } = JSON.parse((await opened.text()).slice(1));
  await fetch(`${polling}&sid=${sid}`, { method: 'POST', body: '40' });
  await expect.poll(() => release, SOON).toBeDefined();

  const ws = new WebSocket(`${url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket&sid=${sid}`);
  onTestFinished(() => ws.terminate());
  const sessionAtUpgrade = once(ws, 'open').then(() => session.number);
  // A later upgrade has its answer, so the node has seen this one.
  await once(new WebSocket(`${url.replace('http', 'ws')}/nowhere`), 'error');
  release();
  expect((await fetch(`${polling}&sid=${sid}`)).headers.getSetCookie()).toEqual(['sid=s2; Path=/; HttpOnly']);
  expect(await sessionAtUpgrade).toBe(2);
});

test('a header that is mapped from the cookie follows it', async () => {
  const { api, session } = await startRotatingApi('authorization');
  const node = await serve({
    ROOMCAST_API_URL: api.url,
    ROOMCAST_API_HEADERS: 'Authorization=Bearer cookie:sid',
  });
  const client = await connectSocketIo(node.url, {
    extraHeaders: { cookie: session.cookie() },
    reconnection: false,
  });
  onTestFinished(() => client.close());
  for (const number of [3, 4]) {
    await node.refresh(7);
    await expect.poll(() => client.hellos.at(-1).allowed_rooms, SOON).toEqual([{ session: number }]);
  }
});

test("the hooks' calls follow it too", async () => {
  const { api, session } = await startRotatingApi();
  const hooks = {
    authenticate: async ({ fetch, askApi }) => (await fetch('first/')) && askApi(),
    onConnect: async ({ fetch }) => (await fetch('second/')) && fetch('third/'),
  };
  const { url } = await startRig({ hooks }, api);
  expect((await visit(url, { cookie: session.cookie() })).setCookie).toEqual(['sid=s3; Path=/; HttpOnly']);
  await expect.poll(() => session.number, SOON).toBe(5);
});

test.each([
  ['a new value', { cookie: 'a=1; b=2' }, ['a="x%20=="; Secure'], { cookie: 'a="x%20=="; b=2' }],
  ['a new cookie', { cookie: 'a=1' }, ['b=2'], { cookie: 'a=1; b=2' }],
  ['a removal', { cookie: 'a=1; b=2' }, ['a=; Max-Age=0'], { cookie: 'b=2' }],
  ["PHP's removal", { cookie: 'a=1' }, ['a=deleted; expires=Thu, 01-Jan-1970 00:00:01 GMT'], {}],
  ["a twin's removal", { cookie: 'a=1' }, ['a=2', 'a=; Max-Age=0; Path=/old'], { cookie: 'a=2' }],
  [
    'a CSRF token',
    { cookie: 'csrftoken=1', 'x-csrftoken': '1' },
    ['csrftoken=2'],
    { cookie: 'csrftoken=2', 'x-csrftoken': '2' },
  ],
  [
    'a session for a token',
    { cookie: 'a=1', authorization: 't' },
    ['s=1'],
    { cookie: 'a=1', authorization: 't' },
  ],
  ['a client without cookies', {}, ['s=1'], {}],
  ['what is no cookie', { cookie: 'a=1' }, ['', 'word', '=1', 'a=é'], { cookie: 'a=1' }],
  ['too much', { cookie: 'a=1' }, [`b=${'x'.repeat(65_536)}`], { cookie: 'a=1' }],
])('Set-Cookie with %s', (_, credentials, lines, expected) => {
  const user = { credentials };
  takeCookies(user, lines, { apiHeaders: [] });
  expect(user.credentials).toEqual(expected);
});
