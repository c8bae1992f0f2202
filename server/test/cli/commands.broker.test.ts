import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { runCommand, startProxy, tempDir, uniquePrefix, waitFor } from '@roomcast/testing';
import { nodeUrl } from '../../src/cli/find-node.ts';
import { API_KEY, dataUntil, startRig } from '../rig.ts';

const ROOM = '{"customer":1}';

async function setUp(options = {}) {
  const rig = await startRig(options);
  const client = await rig.socketIo('ann');
  await client.subscribe({ customer: 1 }, 1);
  return { ...rig, client, env: { ROOMCAST_URL: rig.url, ROOMCAST_API_KEYS: API_KEY } };
}

async function proxyTo(url) {
  const proxy = await startProxy(Number(new URL(url).port));
  onTestFinished(() => proxy.stop());
  return { ...proxy, url: `http://127.0.0.1:${proxy.port}` };
}

it('starts without loading the gateway', () => {
  const importsOf = (file) =>
    [...readFileSync(resolve('dist', file), 'utf8').matchAll(/^(?:import|\}).*"(.+)";$/gm)].flatMap(
      ([, name]) => (name.startsWith('.') ? importsOf(name) : name),
    );
  const imports = importsOf('cli.js');
  expect(imports).toContain('commander');
  expect(imports.filter((name) => /express|socket\.io|amqplib|undici|libsql|pino|prom/.test(name))).toEqual(
    [],
  );
});

it.each([
  [{ host: '0.0.0.0', port: '9000' }, 'http://127.0.0.1:9000'],
  [{ host: '::1', port: 9000, tlsCert: 'cert.pem' }, 'https://[::1]:9000'],
  [{ url: 'https://live.example.com/roomcast/', port: 9000 }, 'https://live.example.com/roomcast'],
])('finds the node of %j', (options, url) => expect(nodeUrl(options)).toBe(url));

describe('roomcast publish', () => {
  it('sends its arguments to the node that .env describes', async () => {
    const { url, client } = await setUp();
    const cwd = tempDir();
    writeFileSync(join(cwd, '.env'), `ROOMCAST_PORT=${new URL(url).port}\nROOMCAST_API_KEYS=${API_KEY}\n`);
    const result = await runCommand(['publish', ROOM, '"hi"', '--id', 'one', '--json'], { cwd });
    expect(result).toEqual({ code: 0, stdout: '{"id":"one"}\n', stderr: '' });
    expect(await dataUntil(client, 'hi')).toEqual(['hi']);
  });

  it('sends more than one request can hold from standard input, in order', async () => {
    const { env, client } = await setUp();
    const texts = Array.from({ length: 300 }, (_, index) => `${index} ${'é'.repeat(2000)}`);
    const input = texts.map((data) => JSON.stringify({ rooms: [{ customer: 1 }], data })).join('\n');
    const { code, stdout } = await runCommand(['publish'], { env, input });
    expect([code, new Set(stdout.trim().split('\n')).size]).toEqual([0, 300]);
    expect(await dataUntil(client, texts.at(-1))).toEqual(texts);
  });

  it('sends through RabbitMQ, and leaves a trigger the mode that it states', async () => {
    const [amqpUrl, prefix] = [inject('amqpUrl'), uniquePrefix()];
    const { client } = await setUp({ amqpUrl, prefix });
    const rooms = [{ customer: '*' }];
    const input = JSON.stringify([
      { rooms, data: 'literal' },
      { rooms, data: 'stated', wildcards: 'expand' },
    ]);
    const env = { ROOMCAST_AMQP_URL: amqpUrl, ROOMCAST_PREFIX: prefix };
    const args = ['publish', '-', '--amqp', '--wildcards', 'literal', '--expires-in', '1h'];
    expect(await runCommand(args, { env, input })).toMatchObject({ code: 0, stderr: '' });
    expect(await dataUntil(client, 'stated')).toEqual(['stated']);
  });

  it('exits with 2 for wrong input and 1 for a failure, having sent nothing', async () => {
    const { env, url, client, send } = await setUp();
    const closed = await proxyTo(url);
    closed.refuse();
    const good = `{"rooms":[${ROOM}],"data":1}`;
    for (const [args, input, code, cause] of [
      [[ROOM, 'hello'], '', 2, 'the data is not JSON: hello'],
      [[], `${good}\n{"rooms":[]}`, 2, 'standard input, line 2: "data" is missing'],
      [['--id', 'x'], `[${good},${good}]`, 2, '--id names one trigger'],
      [[good, '--token', 'wrong'], '', 1, '401: wrong credential'],
      [[good, '--url', closed.url, '--retry-for', '0'], '', 1, closed.url],
    ]) {
      const result = await runCommand(['publish', ...args], { env, input });
      expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(cause) });
    }
    await send({ rooms: [{ customer: 1 }], data: 'last' });
    expect(await dataUntil(client, 'last')).toEqual(['last']);
  });
});

describe('roomcast listen', () => {
  it("prints a user's rooms with exact numbers, and misses nothing across a reconnect", async () => {
    const { api, url, post } = await startRig();
    const room = '{"customer":9007199254740993}';
    api.users.set('big', `{"allowed_rooms":[${room}]}`);
    const proxy = await proxyTo(url);
    const args = ['--url', proxy.url, '--cookie', 'sessionid=big', '--count', '2', '--json'];
    const listening = runCommand(['listen', ...args]);
    await waitFor(() => listening.stderr().includes(`listening to ${room}`));
    proxy.cut();
    for (const data of ['1.0', '[9007199254740993]', '3']) {
      await post('/api/v1/triggers', `{"rooms":[${room}],"data":${data}}`);
    }
    expect(await listening).toMatchObject({
      code: 0,
      stdout: `{"room":${room},"data":1.0}\n{"room":${room},"data":[9007199254740993]}\n`,
    });
  });

  it('prints the data alone, and stops on Ctrl-C', async () => {
    const { url, send } = await startRig();
    const listening = runCommand(['listen', ROOM, '--url', url, '--token', 'ann']);
    await waitFor(() => listening.stderr().includes('listening to'));
    listening.child.stdout.once('data', () => listening.child.kill('SIGINT'));
    await send({ rooms: [{ customer: 1 }], data: { a: 1 } });
    expect(await listening).toMatchObject({ code: 0, stdout: '{"a":1}\n' });
  });

  it('starts with the latest triggers, less one that publish excepts it from', async () => {
    const { url, send, parts } = await startRig();
    await send([1, 2, 3].map((data) => ({ rooms: [{ customer: 1 }], data })));
    const dry = await runCommand(['publish', ROOM, '4', '--except-client', 'me', '--dry-run']);
    await send(JSON.parse(dry.stdout));
    await waitFor(() => parts.delivery.timeline.history.length === 4);
    const args = ['--url', url, '--token', 'ann', '--last', '2', '--client-id', 'me', '--count', '2'];
    expect(await runCommand(['listen', ROOM, ...args])).toMatchObject({ code: 0, stdout: '2\n3\n' });
  });

  it('says why it can not listen', async () => {
    const { url } = await startRig();
    const closed = await proxyTo(url);
    closed.refuse();
    for (const [args, code, cause] of [
      [[ROOM], 1, /the API denied this user/],
      [['{"customer":"1"}', '--header', 'Authorization: Token ann'], 1, /room-not-found.*as a number/],
      [[ROOM, '--token', 'ann', '--count', '1', '--timeout', '300ms'], 1, /the time ran out/],
      [[ROOM, '--url', closed.url], 1, /Is a node running there/],
      [['{customer:1}'], 2, /the room is not JSON/],
    ]) {
      const result = await runCommand(['listen', ...args], { env: { ROOMCAST_URL: url } });
      expect(result).toEqual({ code, stdout: '', stderr: expect.stringMatching(cause) });
    }
  });
});
