import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, API_KEY } from '../rig.ts';
import { startOperated, VIEWER_TOKEN } from './operator.ts';

const APP = 'https://app.example';

test('a login sets a guarded cookie that holds no token and never reaches the API', async () => {
  const { api, call, login, plain } = await startOperated();
  const { setCookie, cookie, csrf } = await login();
  expect(setCookie).toMatch(/Max-Age=43200; Path=\/; Expires=.*; HttpOnly; SameSite=Strict$/);
  expect(setCookie).not.toContain(ADMIN_TOKEN);
  expect((await call('GET /session', { headers: { cookie } })).data).toMatchObject({
    role: 'admin',
    csrf_token: csrf,
  });
  await plain('ann', { headers: { cookie: `theme=dark; ${cookie}` } });
  expect(api.requests.at(-1).headers.cookie).toBe('theme=dark');
});

test('behind a proxy that ends TLS the cookie is Secure', async () => {
  const { call } = await startOperated({ trustProxy: 1 });
  const { headers } = await call('POST /login', {
    body: { token: ADMIN_TOKEN },
    headers: { 'x-forwarded-proto': 'https' },
  });
  expect(headers.get('set-cookie')).toContain('; Secure');
});

test('only an operator token logs in, and a closed door says so', async () => {
  const open = await startOperated();
  for (const token of ['wrong', API_KEY]) {
    const { status, headers } = await open.call('POST /login', { body: { token }, headers: {} });
    expect([status, headers.get('set-cookie')]).toEqual([401, null]);
  }
  const closed = await startOperated({ adminToken: undefined, viewerToken: undefined });
  const { error } = await closed.call('POST /login', { body: { token: 'any' }, headers: {} });
  expect(error.message).toContain('ROOMCAST_ADMIN_TOKEN');
});

test("a change needs the admin role, the session's CSRF token and the dashboard's own origin", async () => {
  const { url, call, login } = await startOperated({ allowedOrigins: [APP] });
  const [admin, other, viewer] = [await login(), await login(), await login(VIEWER_TOKEN)];
  async function outcome(headers) {
    const { status, error } = await call('POST /triggers', { body: { rooms: [], data: 1 }, headers });
    return error?.code ?? status;
  }
  expect(await outcome({ ...admin.headers, origin: url })).toBe(202);
  expect(await outcome({ cookie: admin.cookie })).toBe('bad-csrf-token');
  expect(await outcome({ ...other.headers, cookie: admin.cookie })).toBe('bad-csrf-token');
  expect(await outcome({ ...admin.headers, origin: APP })).toBe('origin-not-allowed');
  expect(await outcome(viewer.headers)).toBe('forbidden');
  expect(await outcome({ ...viewer.headers, cookie: viewer.cookie.replace('viewer', 'admin') })).toBe(
    'unauthorized',
  );
  for (const [route, body] of [['GET /session'], ['POST /logout'], ['POST /login', { token: ADMIN_TOKEN }]]) {
    expect((await call(route, { body, headers: { ...admin.headers, origin: APP } })).status).toBe(403);
  }
});

test('the live namespace needs the cookie, the CSRF token and the own origin', async () => {
  const { url, login, open } = await startOperated({ allowedOrigins: [APP] });
  const { cookie, csrf } = await login(VIEWER_TOKEN);
  for (const [headers, auth] of [
    [{}, { csrf_token: csrf }],
    [{ cookie }, {}],
    [{ cookie }, { csrf_token: [csrf] }],
    [{ cookie, origin: APP }, { csrf_token: csrf }],
  ]) {
    await expect(open('/dashboard', headers, auth)).rejects.toThrow('not-authenticated');
  }
  expect((await open('/dashboard', { cookie, origin: url }, { csrf_token: csrf })).socket.connected).toBe(
    true,
  );
});

test("an app's client can't step over to the live namespace", async () => {
  const { socket } = await (await startOperated()).socketIo('ann');
  const error = await new Promise((resolve) => socket.io.socket('/dashboard').on('connect_error', resolve));
  expect(error.message).toBe('not-authenticated');
});

test('a login expires, on an open socket too', async () => {
  const { call, login, open } = await startOperated({ sessionLifetime: '3s' });
  const { cookie, csrf } = await login();
  const { socket } = await open('/dashboard', { cookie }, { csrf_token: csrf });
  await waitFor(() => socket.disconnected);
  expect((await call('GET /session', { headers: { cookie } })).status).toBe(401);
});

test('after a restart a login holds, unless it was ended or its token has changed', async () => {
  const first = await startOperated();
  const logins = [await first.login(), await first.login(), await first.login(VIEWER_TOKEN)];
  await first.call('POST /logout', { headers: logins[1].headers });
  await first.node.close();
  const { call } = await startOperated({
    dataDir: first.parts.options.dataDir,
    viewerToken: 'a-new-viewer-token',
  });
  const answers = await Promise.all(logins.map(({ headers }) => call('GET /session', { headers })));
  expect(answers.map(({ status }) => status)).toEqual([200, 401, 401]);
});
