// Over plain HTTP, Java's HttpClient and curl --http2 offer an upgrade to HTTP/2 with every request.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { listen, PROGRAMS, requireProgram, waitFor } from '@roomcast/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { API_KEY, startRig } from '../../../server/test/rig.ts';

const ROOM = { customer: 1 };
/** More than one read of a socket takes. */
const DATA = 'x'.repeat(100_000);
const BODY = JSON.stringify({ rooms: [ROOM], data: DATA });
const ACCEPTED = expect.stringMatching(/"id".* 202$/);
const ECHOED = `host got ${BODY.length} 200`;

async function linesOf(program, args) {
  const { stdout } = await promisify(execFile)(requireProgram(program), args);
  return stdout.trim().split('\n');
}

function curl(urls, format = ' %{http_code}\n') {
  const flags = ['-q', '-sS', '--http2', '--noproxy', '*', '--max-time', '20', '-w', format];
  return linesOf(PROGRAMS.curl, [...flags, '-H', `Authorization: Bearer ${API_KEY}`, '-d', BODY, ...urls]);
}

function java(urls) {
  const source = fileURLToPath(new URL('SendTriggers.java', import.meta.url));
  return linesOf(PROGRAMS.java, ['-XX:TieredStopAtLevel=1', source, API_KEY, BODY, ...urls]);
}

async function startHost(node, prepare?) {
  const server = createServer(async (request, response) => {
    response.end(`host got ${Buffer.concat(await request.toArray()).length}`);
  });
  onTestFinished(() => server.close().closeAllConnections());
  await node.attach(server, '/live');
  prepare?.(server);
  return `http://127.0.0.1:${await listen(server)}`;
}

describe.each([
  ["Java's HttpClient", java],
  ['curl --http2', curl],
])('%s', (_, post) => {
  test("sends triggers to a node's port and under attach(), and reaches the host's own routes", async () => {
    const { url, node, socketIo } = await startRig();
    const client = await socketIo('ann');
    await client.subscribe(ROOM, 1);
    const bare = await startHost(node);
    const withWebSockets = await startHost(node, (server) => new WebSocketServer({ server }));
    const gateways = [url, url, `${bare}/live`, `${bare}/live`, `${withWebSockets}/live`];

    const answers = await post([...gateways.map((base) => `${base}/api/v1/triggers`), `${bare}/orders`]);
    expect(answers).toEqual([...gateways.map(() => ACCEPTED), ECHOED]);
    await waitFor(() => client.publishes.length === gateways.length);
    expect(client.publishes.every(({ data }) => data === DATA)).toBe(true);
  });
});

test("a node's port keeps such a connection open", async () => {
  const { url } = await startRig();
  const answers = await curl([`${url}/trigger/`, `${url}/trigger/`], ' %{http_code} %{num_connects}\n');
  expect(answers.map((line) => line.split(' ').slice(-2).join(' '))).toEqual(['200 1', '200 0']);
});

test('two gateways on one server each get their upgrades, and the host its own kind', async () => {
  const [first, second] = [await startRig(), await startRig()];
  let host;
  const origin = await startHost(first.node, (server) => (host = server));
  await second.node.attach(host, '/other');
  for (const path of ['/live', '/other']) {
    const ws = new WebSocket(`${origin}${path}/ws/?token=ann`);
    expect(JSON.parse((await once(ws, 'message'))[0]).is_authorized).toBe(true);
    ws.terminate();
  }
  const urls = [`${origin}/live/api/v1/triggers`, `${origin}/other/api/v1/triggers`];
  expect(await curl([...urls, `${origin}/orders`])).toEqual([ACCEPTED, ACCEPTED, ECHOED]);

  host.on('upgrade', (_request, socket) =>
    socket.resume().end('HTTP/1.1 426 No\r\nContent-Length: 4\r\n\r\nmine'),
  );
  expect(await curl([...urls, `${origin}/orders`])).toEqual([ACCEPTED, ACCEPTED, 'mine 426']);
});
