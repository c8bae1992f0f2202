import { expect, test } from 'vitest';
import { API_KEY, startRig } from './rig.ts';

const APP = 'https://app.example.com';
const POLLING = '/socket.io/?EIO=4&transport=polling';

const sharing = ({ headers }) => [
  headers.get('access-control-allow-origin'),
  headers.get('access-control-allow-credentials'),
];

test.each([
  ['OPTIONS', '/api/v1/triggers'],
  ['POST', '/api/v1/triggers'],
  ['GET', '/readyz'],
  ['OPTIONS', POLLING],
  ['GET', POLLING],
])('%s %s is shared with the allowed origins only', async (method, path) => {
  const { url } = await startRig({ allowedOrigins: [APP, 'https://*.tenants.example'] });
  const ask = (origin) =>
    fetch(url + path, { method, headers: { origin, 'access-control-request-method': 'POST' } });
  for (const origin of [APP, 'https://one.tenants.example']) {
    expect(sharing(await ask(origin))).toEqual([origin, 'true']);
  }
  for (const origin of [
    'null',
    `${APP}.other.example`,
    'http://app.example.com',
    'https://xtenants.example',
  ]) {
    expect(sharing(await ask(origin)), origin).toEqual([null, null]);
  }
});

test("an allowed origin can't read what an operator's cookie gives", async () => {
  const { url } = await startRig({ allowedOrigins: [APP] });
  const ask = (headers) => fetch(`${url}/api/v1/session`, { headers: { origin: APP, ...headers } });
  const cookie = 'sessionid=ann; roomcast_session=anything';
  expect(sharing(await ask({ cookie }))).toEqual([null, null]);
  expect(sharing(await ask({ cookie, authorization: 'Unknown scheme' }))).toEqual([null, null]);
  expect(sharing(await ask({ cookie, authorization: `Bearer ${API_KEY}` }))).toEqual([APP, 'true']);
});

test.each([
  [undefined, 'https', false],
  [1, 'http', false],
  [1, 'https', true],
])('trusting %s proxy that says %s, browsers are held to TLS: %s', async (trustProxy, scheme, isHeld) => {
  const { url } = await startRig({ trustProxy });
  const { headers } = await fetch(`${url}/healthz`, { headers: { 'x-forwarded-proto': scheme } });
  expect(headers.has('strict-transport-security')).toBe(isHeld);
  expect(headers.get('content-security-policy').includes('upgrade-insecure-requests')).toBe(isHeld);
});
