// Where a node listens, and what happens at the door: unix sockets, busy ports, large headers, the health check.
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { Agent, createServer, get } from 'node:http';
import { connect as connectHttp2 } from 'node:http2';
import { join } from 'node:path';
import {
  connectPlain,
  connectSocketIo,
  freePort,
  listen,
  makeCertificates,
  runCommand,
  startNode,
  tempDir,
  waitFor,
} from '@roomcast/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createPublisher } from '../../../publisher/src/index.ts';
import { startRig } from '../../../server/test/rig.ts';
import { dataOf, deploy, KEY, owned, ROOM } from '../faults/rig.ts';

const socketPath = () => join(tempDir(), 'run', 'node.sock');
const logged = (node, text) => node.logs.filter(({ msg }) => String(msg).includes(text));

describe('ROOMCAST_SOCKET', () => {
  test.each([1, 2])('serves clients and commands with %i workers, also after a kill', async (workers) => {
    const { settings } = await deploy();
    const socket = socketPath();
    const env = {
      ...settings,
      ROOMCAST_SOCKET: socket,
      ROOMCAST_PATH_PREFIX: '/live',
      ROOMCAST_WORKERS: String(workers),
    };
    async function start() {
      const node = await owned(startNode(env));
      await waitFor(() => node.logs.filter(({ msg }) => msg === 'listening').length === workers);
      return node;
    }
    await (await start()).kill();
    expect(existsSync(socket)).toBe(true);
    const node = await start();
    await waitFor(async () => (await runCommand(['ready'], { env })).code === 0, 'the node to be ready');
    expect(node.url).toBe(`http://unix:${socket}:/live`);
    expect(statSync(socket).mode & 0o666).toBe(0o666);

    const clients = [];
    for (const transports of [
      ['polling'],
      ['websocket'],
      ['polling', 'websocket'],
      ['polling', 'websocket'],
    ]) {
      const options = { token: 'user', path: '/live/socket.io', agent: new Agent({ socketPath: socket }) };
      const io = await owned(connectSocketIo('http://localhost', { ...options, transports }));
      await waitFor(() => io.socket.io.engine.transport.name === transports.at(-1));
      await io.subscribe(ROOM, 1);
      clients.push(io);
    }
    const listening = runCommand(['listen', '--token', 'user', '--count', '2'], { env });
    await waitFor(() => listening.stderr().includes('listening to'));
    const publisher = await owned(createPublisher({ url: node.url, apiKey: KEY }));
    await publisher.publish({ rooms: [ROOM], data: 1 });
    expect(await runCommand(['publish', JSON.stringify(ROOM), '2'], { env })).toMatchObject({ code: 0 });
    expect(await listening).toMatchObject({ code: 0, stdout: '1\n2\n' });
    await waitFor(() => clients.every(({ publishes }) => publishes.length === 2));
    expect(clients.map(dataOf)).toEqual(clients.map(() => [1, 2]));
    const elsewhere = { ...settings, ROOMCAST_URL: node.url };
    expect(await runCommand(['dead-letters', 'list', '--json'], { env: elsewhere })).toMatchObject({
      stdout: '[]\n',
    });

    expect(await runCommand(['serve'], { env })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('another program uses that socket'),
    });
    expect(await runCommand(['ready'], { env })).toMatchObject({ code: 0 });
    expect(await node.kill('SIGTERM')).toMatchObject({ code: 0 });
    expect(existsSync(socket)).toBe(false);
  });

  test('removes no other file, and refuses a path that the system would cut short', async () => {
    const { settings } = await deploy('');
    const file = join(tempDir(), 'notes.txt');
    writeFileSync(file, 'kept');
    for (const [path, cause] of [
      [file, 'something other than a socket'],
      [join(tempDir(), 'x'.repeat(100)), 'at most 103 bytes'],
    ]) {
      const result = await runCommand(['serve'], { env: { ...settings, ROOMCAST_SOCKET: path } });
      expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
    }
    expect(readFileSync(file, 'utf8')).toBe('kept');
  });

  test("under attach(), a server's own socket gives a URL and clients' addresses too", async () => {
    const { node, api } = await startRig({ trustProxy: 1 });
    const socket = join(tempDir(), 'host.sock');
    const server = createServer().listen(socket);
    onTestFinished(() => server.close().closeAllConnections());
    await node.attach(server, '/live');
    const options = { agent: new Agent({ socketPath: socket }), headers: { 'x-forwarded-for': '192.0.2.1' } };
    (await connectPlain('http://localhost/live', { token: 'ann', ...options })).ws.terminate();
    expect(api.requests[0].headers['x-real-ip']).toBe('192.0.2.1');
  });
});

test('a busy port ends the start with a code that the systemd unit retries, and a wrong setting does not', async () => {
  const { settings } = await deploy('');
  const unit = readFileSync('deploy/roomcast.service', 'utf8');
  const finalCodes = /^RestartPreventExitStatus=(.*)$/m.exec(unit)[1].split(' ').map(Number);
  expect(unit).toMatch(/^StartLimitIntervalSec=0$[^]*^\[Service\]$[^]*^Restart=always$/m);
  const other = createServer();
  onTestFinished(() => void other.close());

  const busy = await runCommand(['serve', '--port', String(await listen(other))], { env: settings });
  expect(busy).toMatchObject({ code: 1, stderr: expect.stringContaining('another program uses that port') });
  expect(finalCodes).not.toContain(busy.code);
  expect(finalCodes).toContain((await runCommand(['serve', '--port', 'none'], { env: settings })).code);
});

test("the Dockerfile's health check follows a node under TLS and a prefix", async () => {
  const [program, ...check] = JSON.parse(
    /^HEALTHCHECK .* CMD (.*)$/m.exec(readFileSync('deploy/Dockerfile', 'utf8'))[1],
  );
  expect(program).toBe('roomcast');
  const { settings, api } = await deploy('');
  const { certFile, keyFile } = makeCertificates();
  const env = {
    ...settings,
    ROOMCAST_TLS_CERT: certFile,
    ROOMCAST_TLS_KEY: keyFile,
    ROOMCAST_PATH_PREFIX: '/live',
    ROOMCAST_URL: api.url,
  };
  const checkOn = ({ port }) => runCommand(check, { env: { ...env, ROOMCAST_PORT: String(port) } });
  const node = await owned(startNode(env));
  await waitFor(async () => (await checkOn(node)).code === 0, 'the check to pass');
  await node.kill();
  expect(await checkOn(node)).toMatchObject({ code: 1 });

  const unready = await owned(
    startNode({ ...env, ROOMCAST_AMQP_URL: `amqp://127.0.0.1:${await freePort()}` }),
  );
  expect(await checkOn(unready)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/not ready: .*RabbitMQ/),
  });
});

describe('cookies', () => {
  const cookieOf = (kib) => 'sessionid=user; large='.padEnd(kib * 1024, 'x');

  test.each([1, 2])('of up to 64 KiB reach the API from %i workers, and more is logged', async (workers) => {
    const { start, api } = await deploy();
    const node = await start({ ROOMCAST_WORKERS: String(workers) });
    await waitFor(() => node.logs.filter(({ msg }) => msg === 'listening').length === workers);
    for (const cookie of [cookieOf(17), cookieOf(64)]) {
      const plain = await connectPlain(node.url, { headers: { cookie } });
      expect(await plain.next()).toMatchObject({ is_authorized: true });
      plain.ws.terminate();
      for (const transports of [['polling'], ['polling', 'websocket']]) {
        const io = await owned(
          connectSocketIo(node.url, { transports, reconnection: false, extraHeaders: { cookie } }),
        );
        await waitFor(() => io.socket.io.engine.transport.name === transports.at(-1));
        expect(await io.subscribe(ROOM, 1)).toMatchObject({ code: 'success' });
      }
      expect(api.requests.at(-1).headers.cookie).toBe(cookie);
    }

    await expect(connectPlain(node.url, { headers: { cookie: cookieOf(65) } })).rejects.toThrow(
      /431|ECONNRESET/,
    );
    await waitFor(() => logged(node, 'ROOMCAST_MAX_HEADER_BYTES').length > 0);
    expect(JSON.stringify(node.logs)).not.toContain('xxxx');
  });

  test("past the limit of an attached server are logged with that server's option", async () => {
    const { node } = await startRig();
    const warn = vi.spyOn(node.logger, 'warn');
    const server = createServer();
    onTestFinished(() => server.close().closeAllConnections());
    await node.attach(server, '/live');
    const url = `http://127.0.0.1:${await listen(server)}/live/readyz`;
    const [response] = await once(
      get(url, { headers: { cookie: cookieOf(17) } }).on('error', () => {}),
      'response',
    );
    expect(response.resume().statusCode).toBe(431);
    expect(warn).toHaveBeenCalledWith(expect.anything(), expect.stringContaining('maxHeaderSize'));
  });
});

test('a client that begins in HTTP/2 is logged with the cure', async () => {
  const node = await (await deploy('')).start();
  const session = connectHttp2(node.url).on('error', () => {});
  onTestFinished(() => session.destroy());
  await waitFor(() => logged(node, 'use HTTP/1.1').length > 0);
});
