import { afterAll, expect, inject, onTestFinished, test } from 'vitest';
import { connectPlain, startApi, startNode, uniquePrefix, waitFor } from '@roomcast/testing';

const TOKEN = 'an-admin-token-for-tests';

const api = await startApi();
api.users.set('ann', { user_id: 1 });
afterAll(() => api.stop());

async function start(env = {}) {
  const node = await startNode({ ROOMCAST_API_URL: api.url, ROOMCAST_ADMIN_TOKEN: TOKEN, ...env });
  onTestFinished(() => node.stop());
  await node.ready();
  const headers = { authorization: `Bearer ${TOKEN}` };
  return { ...node, get: async (path) => (await fetch(`${node.url}/api/v1${path}`, { headers })).json() };
}

function brokerSettings() {
  const prefix = uniquePrefix();
  return {
    ROOMCAST_AMQP_URL: inject('amqpUrl'),
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_LEGACY_EXCHANGE: `${prefix}-legacy`,
  };
}

test('a scrape of a shared port has every worker behind it, and no other node', async () => {
  const env = brokerSettings();
  const [shared, other] = await Promise.all([start({ ...env, ROOMCAST_WORKERS: '2' }), start(env)]);
  await waitFor(async () => (await shared.get('/nodes')).data.length === 3, 'all nodes', 60_000);
  const clients = await Promise.all([shared, other].map(({ url }) => connectPlain(url, { token: 'ann' })));
  onTestFinished(() => clients.forEach(({ ws }) => ws.terminate()));

  const text = await waitFor(async () => {
    const response = await fetch(`${shared.url}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } });
    const scraped = await response.text();
    return scraped.includes('worker="1"') && scraped.includes('worker="2"') && scraped;
  });
  const open = [...text.matchAll(/^roomcast_connections\{protocol="ws",worker="\d"\} (\d+)$/gm)];
  expect(open.map(([, count]) => count).sort()).toEqual(['0', '1']);
  expect(text.match(/^roomcast_delivery_delay_seconds_bucket\{le="\+Inf",worker="\d"\} 0$/gm)).toHaveLength(
    2,
  );
  expect(text.match(/^process_start_time_seconds\{worker="\d"\} \d+$/gm)).toHaveLength(2);
  expect(text.match(/^# TYPE roomcast_connections gauge$/gm)).toHaveLength(1);
});

test('a killed node is named as missing, then dropped, and its duties move on', async () => {
  const env = brokerSettings();
  const [first, second] = [await start(env), await start(env)];
  await connectPlain(first.url, { token: 'ann' });
  await waitFor(
    async () => (await second.get('/nodes')).data.map(({ leader }) => leader).join() === 'true,false',
  );
  const [killed] = (await second.get('/users/1')).data.nodes;

  await first.kill();
  expect(await second.get('/connections')).toMatchObject({ data: [], meta: { missing_nodes: [killed] } });
  await expect
    .poll(() => second.get('/nodes'), { timeout: 30_000, interval: 250 })
    .toMatchObject({ data: [{ pid: second.pid, leader: true }], meta: { missing_nodes: [] } });
});

test('the package serves the dashboard under a strict policy', async () => {
  const { url } = await start();
  const page = await fetch(`${url}/admin/rooms?search=1`);
  const html = await page.text();
  expect(page.headers.get('cache-control')).toBe('no-cache');
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'self';.*frame-ancestors 'none'/);
  expect(page.headers.get('content-security-policy')).not.toMatch(/unsafe|https:|upgrade-insecure/);
  const script = await fetch(url + /src="(\/admin\/assets\/[^"]+)"/.exec(html)[1]);
  expect([script.status, script.headers.get('cache-control')]).toEqual([
    200,
    expect.stringContaining('immutable'),
  ]);
  expect((await fetch(`${url}/admin/assets/gone.js`)).status).toBe(404);
  expect((await fetch(`${url}/admin`)).url).toBe(`${url}/admin/`);
});
