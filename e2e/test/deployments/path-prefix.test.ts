import { createClient } from '@roomcast/client';
import { createPublisher } from '../../../publisher/src/index.ts';
import { connectPlain, connectSocketIo, runCommand, waitFor } from '@roomcast/testing';
import { expect, onTestFinished, test } from 'vitest';
import { ADMIN_TOKEN, dataOf, deploy, KEY, owned, ROOM } from '../faults/rig.ts';

const PREFIXED = { ROOMCAST_PATH_PREFIX: '/apps/live/', ROOMCAST_SOCKETIO_ADMIN: 'on' };

test.each([1, 2])('%i workers serve every client and command under the prefix', async (workers) => {
  const { start, settings } = await deploy();
  const node = await start({ ...PREFIXED, ROOMCAST_WORKERS: String(workers) });
  await waitFor(() => node.logs.filter(({ msg }) => msg === 'listening').length === workers);
  const { origin } = new URL(node.url);
  expect(node.url).toBe(`${origin}/apps/live`);

  const plain = await connectPlain(node.url, { token: 'user' });
  onTestFinished(() => plain.ws.terminate());
  await plain.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  const clients = [plain];
  for (const transports of [['polling'], ['websocket'], ['polling', 'websocket']]) {
    const io = await owned(
      connectSocketIo(origin, { token: 'user', path: '/apps/live/socket.io', transports }),
    );
    await waitFor(() => io.socket.io.engine.transport.name === transports.at(-1));
    await io.subscribe(ROOM, 1);
    clients.push(io);
  }
  const library = createClient({ url: node.url, token: 'user' });
  onTestFinished(() => library.disconnect());
  const publishes = [];
  await new Promise((resolve) =>
    library.subscribe(ROOM, (data) => publishes.push({ data }), {
      onStatus: ({ state }) => state === 'live' && resolve(),
    }),
  );
  const env = { ...settings, ...PREFIXED, ROOMCAST_PORT: String(node.port) };
  const listening = runCommand(['listen', '--token', 'user', '--count', '2'], { env });
  await waitFor(() => listening.stderr().includes('listening to'));

  const publisher = await owned(createPublisher({ url: node.url, apiKey: KEY }));
  await publisher.publish({ rooms: [ROOM], data: 1 });
  expect(await runCommand(['publish', JSON.stringify(ROOM), '2'], { env })).toMatchObject({ code: 0 });
  expect(await listening).toMatchObject({ code: 0, stdout: '1\n2\n' });
  for (const client of [...clients, { publishes }]) {
    await waitFor(() => client.publishes.length === 2);
    expect(dataOf(client)).toEqual([1, 2]);
  }
  expect(await runCommand(['dead-letters', 'list', '--json'], { env })).toMatchObject({ stdout: '[]\n' });
});

test('nothing is served outside the prefix, and no answer points outside it', async () => {
  const { start } = await deploy('');
  const node = await start(PREFIXED);
  const { origin } = new URL(node.url);
  for (const path of ['/readyz', '/admin/', '/socket.io/?EIO=4&transport=polling', '/apps/lively/readyz']) {
    const response = await fetch(origin + path);
    expect([response.status, await response.text()]).toEqual([404, expect.stringContaining('PATH_PREFIX')]);
  }
  await expect(connectPlain(origin, { token: 'user' })).rejects.toThrow('404');

  for (const path of ['/admin', '/admin/socket.io/']) {
    const { headers } = await fetch(node.url + path, { redirect: 'manual' });
    expect(headers.get('location')).toBe('/apps/live/admin/');
  }
  for (const path of ['/admin/', '/admin/index.html', '/admin/no/such/page']) {
    const [, script] = /src="(.*?)"/.exec(await (await fetch(node.url + path)).text());
    expect(script).toMatch(/^\/apps\/live\/admin\/assets\//);
  }
  const login = await node.post('/login', { token: ADMIN_TOKEN });
  expect(login.headers.get('set-cookie')).toContain('Path=/apps/live;');
  expect((await login.json()).data.socketio_admin_url).toBe('/apps/live/admin/socket.io/');
  expect((await node.get('/openapi.json')).servers).toEqual([{ url: '/apps/live' }]);
});

test.each(['live', '/a b', '/live/..', '//live'])('the prefix %s is refused', async (path) => {
  const env = { ROOMCAST_API_URL: 'http://127.0.0.1/', ROOMCAST_PATH_PREFIX: path };
  expect(await runCommand(['serve'], { env })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('ROOMCAST_PATH_PREFIX must start with a slash'),
  });
});
