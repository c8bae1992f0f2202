// Runs the code blocks of the manual's pages, on private ports and names.
import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, onTestFinished, test } from 'vitest';
import { ADMIN_TOKEN, ANN, API_KEY, dataUntil, openChannel, startRig } from '../../server/test/rig.ts';
import { startForTest } from '../../testing/src/for-test.ts';
import {
  connectPlain,
  connectSocketIo,
  freePort,
  PROGRAMS,
  requireProgram,
  snippet,
  startApi,
  tempDir,
  uniquePrefix,
  waitFor,
} from '../../testing/src/index.ts';

const run = promisify(execFile);
const TEST_MS = 180_000;

async function startApiWithAnn() {
  const api = await startApi();
  onTestFinished(() => api.stop());
  api.users.set('ann', ANN);
  return api;
}

test('command-line.md', { timeout: TEST_MS }, async () => {
  const { api, url } = await startRig();
  const cwd = tempDir();
  symlinkSync(resolve('dist/cli.js'), join(cwd, 'roomcast'));
  const env = {
    PATH: `${cwd}:${process.env.PATH}`,
    USER_TOKEN: 'ann',
    ROOMCAST_URL: url,
    ROOMCAST_API_URL: api.url,
    ROOMCAST_API_KEYS: API_KEY,
    ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
  };
  const block = (command) => ['-ec', snippet('docs/command-line.md', `roomcast ${command}`)];
  const outputOf = async (command) => (await run('sh', block(command), { cwd, env })).stdout;

  const listener = startForTest('sh', block('listen'), { cwd, env });
  expect(await outputOf('check')).toContain('it admits user 1');
  await listener.until(() => listener.output().includes('listening to'));
  await outputOf('publish');
  expect((await listener.exited).code).toBe(0);
  expect(listener.output()).toMatch(/\{"order":7\}(\n"from a file"){3}$/);
  expect(await outputOf('trace')).toMatch(/Verdict +(sent|received)/);
  expect(await outputOf('dead-letters')).toMatch(/Would retry 0\nArchived 0 of 0/);
});

test('library.md', { timeout: TEST_MS }, async () => {
  const [api, port, cwd] = [await startApiWithAnn(), await freePort(), tempDir()];
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/roomcast'));
  function start(part) {
    const code = snippet('docs/library.md', part)
      .replace('3000', port)
      .replace('http://127.0.0.1:8000/', api.url);
    return startForTest(process.execPath, ['--input-type=module', '--eval', code], { cwd, env: { API_KEY } });
  }

  const app = start('createGateway(');
  await app.until(() => app.output().includes('attached'), 'the gateway', 60_000);
  const url = `http://127.0.0.1:${port}`;
  expect(await (await fetch(url)).text()).toBe('your app');
  const client = await connectSocketIo(url, { token: 'ann', path: '/live/socket.io' });
  onTestFinished(() => client.close());
  await client.subscribe({ customer: 1 }, 1);
  expect((await start('createPublisher(').exited).code).toBe(0);
  expect(await waitFor(() => client.publishes[0]?.data)).toEqual({ order: 7, state: 'paid' });
});

test('migrating.md', { timeout: TEST_MS }, async () => {
  const [api, cwd, prefix, amqpUrl] = [await startApiWithAnn(), tempDir(), uniquePrefix(), inject('amqpUrl')];
  const exchange = `${prefix}-legacy`;
  const block = (part) => snippet('docs/migrating.md', part).replaceAll('hightemplar', exchange);
  const settings = block('ROOMCAST_API_URL=')
    .replace('http://127.0.0.1:8000/', api.url)
    .replace(/amqp:\S+/, amqpUrl);
  writeFileSync(join(cwd, '.env'), settings);
  writeFileSync(join(cwd, 'roomcast.config.mjs'), block('hooks:'));

  async function startRoomcast() {
    const flags = ['--port', '0', '--prefix', prefix, '--legacy-exchange', exchange];
    const node = startForTest(process.execPath, [resolve('dist/cli.js'), 'serve', ...flags], { cwd });
    const [, url] = await node.until(() => /"url":"([^"]+)"/.exec(node.output()), 'the node', 60_000);
    await node.until(async () => (await fetch(`${url}/readyz`)).ok);
    return { ...node, url };
  }
  async function startHighTemplarStandIn() {
    const channel = (await openChannel(amqpUrl)).on('error', () => {});
    await channel.assertExchange(exchange, 'direct', { durable: false });
    const { queue } = await channel.assertQueue('', { exclusive: true });
    await channel.bindQueue(queue, exchange, '*');
    return { channel, next: () => waitFor(() => channel.get(queue)) };
  }

  // The wrong order, and the page's way out of it.
  await (await startRoomcast()).kill('SIGTERM');
  await expect(startHighTemplarStandIn()).rejects.toThrow('406');
  requireProgram(PROGRAMS.pika);
  await run(requireProgram(PROGRAMS.python), ['-c', block('pika')], { env: { ROOMCAST_AMQP_URL: amqpUrl } });
  const highTemplar = await startHighTemplarStandIn();
  const { url } = await startRoomcast();

  const headers = {
    cookie: 'sessionid=ann',
    origin: 'https://app.example.com',
    'x-forwarded-for': '192.0.2.7',
  };
  const client = await connectPlain(url, { headers });
  await client.request({ type: 'subscribe', room: { customer: 1 }, requestId: 1 });
  const trigger = Buffer.from(JSON.stringify({ rooms: [{ customer: 1 }], data: 'for both' }));
  highTemplar.channel.publish(exchange, '*', trigger);
  await dataUntil(client, 'for both');
  expect((await highTemplar.next()).content).toEqual(trigger);

  await client.close();
  await waitFor(() => api.requests.length === 3);
  expect(api.requests.map(({ url, headers }) => [url, headers.cookie, headers['x-real-ip']])).toEqual(
    ['bootstrap', 'user/notify_online', 'user/notify_offline'].map((path) => [
      `/api/${path}/`,
      'sessionid=ann',
      '192.0.2.7',
    ]),
  );
});
