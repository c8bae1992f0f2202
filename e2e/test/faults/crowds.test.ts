// Many clients or senders, each within its own limits, against a node with a heap of 256 MiB.
import { once } from 'node:events';
import { connect } from 'node:net';
import { waitFor } from '@roomcast/testing';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { deploy, KEY, listenOn, MiB, range, SOON } from './rig.ts';

const SETTING = 'ROOMCAST_MAX_CLIENT_BYTES';

/** Its history is full. The token `crowd` is granted every room with the key `n`. */
async function smallNode(env = {}) {
  const { api, addUser, start } = await deploy('');
  addUser('crowd', [{ n: '*' }]);
  const node = await start(
    { ROOMCAST_BOOTSTRAP_TIMEOUT: '2m', ROOMCAST_HANDSHAKE_TIMEOUT: '2m', ...env },
    { nodeArgs: ['--max-old-space-size=256'] },
  );
  for (let sent = 0; sent < 70; sent++) await node.send('x'.repeat(1e6), { rooms: [{ nobody: 1 }] });
  const sockets = [];
  const leave = () => sockets.forEach((ws) => ws.terminate());
  onTestFinished(leave);

  /** Resolves once it is open, or to nothing if it is refused. */
  function open(path = '/ws/?token=crowd', headers = {}) {
    const ws = Object.assign(new WebSocket(node.url.replace('http', 'ws') + path, { headers }), { heard: 0 });
    sockets.push(ws.on('message', () => ws.heard++));
    return new Promise<typeof ws | undefined>((resolve) =>
      ws.on('open', () => resolve(ws)).on('error', () => resolve(undefined)),
    );
  }

  async function expectServing() {
    expect(node.logs.map(({ msg }) => msg).filter((line) => /out of memory/.test(line))).toEqual([]);
    const { hear } = await listenOn(node);
    await node.send('small');
    await hear('small');
  }

  /** Health names the limit, and once the crowd has gone others get in. */
  async function expectRecovery() {
    await expect.poll(node.problems, SOON).toContain(SETTING);
    leave();
    api.handler = undefined;
    await waitFor(() => open(), 'room for a client');
    await expectServing();
  }
  return { api, node, open, expectServing, expectRecovery };
}

/** Sends the frames, and waits for their answers or the close. */
async function ask(ws, frames) {
  if (!ws) return;
  const due = frames.length + 1;
  for (const frame of frames) ws.send(frame);
  await waitFor(() => ws.heard >= due || ws.readyState === WebSocket.CLOSED, 'the answers', 60_000);
}

const subscribeTo = (n, requestId = 1) => JSON.stringify({ type: 'subscribe', room: { n }, requestId });

/** Keeps the API's answers back until the returned function is called. */
function holdApi(api) {
  let release;
  const released = new Promise((resolve) => (release = () => resolve(false)));
  api.handler = () => released;
  return release;
}

async function inGroups(count, size, each) {
  for (let first = 0; first < count; first += size)
    await Promise.all(range(size).map((n) => each(first + n)));
}

test('64 replies at once, each 8 MiB of empty rooms', async () => {
  const { api, open, expectServing } = await smallNode();
  api.users.set('huge', `{"allowed_rooms":[${'{},'.repeat(2.7e6)}{}]}`);
  expect(await Promise.all(range(64).map(() => open('/ws/?token=huge')))).toEqual(Array(64).fill(undefined));
  await expectServing();
});

test.each([
  ['5,000 subscriptions', 60, 5000, ''],
  ['4 MiB of rooms', 40, 68, 'x'.repeat(60_000)],
])('clients with %s each', async (_, clients, rooms, padding) => {
  const { open, expectServing, expectRecovery } = await smallNode();
  await inGroups(clients, 4, async (client) =>
    ask(
      await open(),
      range(rooms).map((id) => subscribeTo(`${client}-${id}${padding}`, id)),
    ),
  );
  await expectServing();
  await expectRecovery();
});

test('clients whose large subscribes are refused', async () => {
  const { open, expectServing } = await smallNode();
  const frames = range(10).map(() => subscribeTo('x'.repeat(64_000)));
  await inGroups(400, 20, async () => ask(await open('/ws/?token=user'), frames));
  await expectServing();
});

test('clients that send frames while the API is slow', async () => {
  const { api, node, open, expectRecovery } = await smallNode();
  const clients = await Promise.all(range(80).map(() => open()));
  const release = holdApi(api);
  await node.post('/users/crowd/refresh');
  await waitFor(() => api.requests.length > clients.length, 'the refresh');
  const frame = 'x'.repeat(60_000);
  for (const ws of clients) for (let sent = 0; sent < 65; sent++) ws.send(frame);
  await waitFor(
    () => clients.filter((ws) => ws.readyState === WebSocket.OPEN).length < 10,
    'the closing',
    60_000,
  );
  release();
  await expectRecovery();
});

test.each([
  ['a handshake', (padding) => [`40{"token":"crowd","padding":${padding}}`]],
  ['a refresh', (padding) => ['40{"token":"crowd"}', `421["refresh",{"padding":${padding}}]`]],
])('Socket.IO clients that pad %s while the API is slow', async (_, framesWith) => {
  const { api, node, open, expectServing } = await smallNode();
  const frames = framesWith(`[${'{},'.repeat(21_000)}{}]`);
  const clients = await Promise.all(range(300).map(() => open('/socket.io/?EIO=4&transport=websocket')));
  if (frames.length > 1) for (const ws of clients) ws.send(frames[0]);
  await waitFor(() => clients.every(({ heard }) => heard >= 2 * frames.length - 1), 'the greetings');
  const release = holdApi(api);
  // The pong shows that the frame before it has been read.
  await Promise.all(
    clients.map(
      (ws) => (ws.send(frames.at(-1)), ws.ping(), Promise.race([once(ws, 'pong'), once(ws, 'close')])),
    ),
  );
  expect(await node.problems()).not.toContain(SETTING);
  release();
  await expectServing();
});

test('handshakes with 15 KB of cookies that give up while the API is slow', async () => {
  const { api, node, expectRecovery } = await smallNode();
  const release = holdApi(api);
  const request =
    'GET /ws/ HTTP/1.1\r\nHost: node\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n' +
    `Cookie: a=1; b=${'x'.repeat(15_000)}\r\n\r\n`;
  for (let count = 0; count < 9000; count += 200) {
    const sockets = range(200).map(() => connect(node.port, '127.0.0.1').on('error', () => {}));
    await Promise.all(sockets.map((socket) => new Promise((resolve) => socket.write(request, resolve))));
    // By the time it has answered this, the node has read them.
    await node.problems();
    for (const socket of sockets) socket.resetAndDestroy();
  }
  release();
  await expectRecovery();
});

test('more Socket.IO connections than the heap holds', async () => {
  const { open, expectRecovery } = await smallNode();
  let isFull = false;
  for (let count = 0; !isFull; count += 200) {
    expect(count).toBeLessThan(15_000);
    await inGroups(200, 200, async () => {
      const ws = await open('/socket.io/?EIO=4&transport=websocket');
      if (ws) await ask(ws, ['40{"token":"crowd"}']);
      else isFull = true;
    });
  }
  await expectRecovery();
});

/** Subscribes on long polling, and gives the session's path. */
async function pollingSession(node) {
  const base = '/socket.io/?EIO=4&transport=polling';
  const poll = async (path, init?) => (await fetch(node.url + path, init)).text();
  const path = `${base}&sid=${JSON.parse((await poll(base)).slice(1)).sid}`;
  for (const body of ['40{"token":"crowd"}', '421["subscribe",{"room":{"n":1},"requestId":1}]']) {
    await poll(path, { method: 'POST', body });
    await waitFor(async () => /hello|success/.test(await poll(path)), 'the answer');
  }
  return path;
}

const SMALL = () => range(5000).map((data) => ({ rooms: [{ n: 1 }], data }));
const LARGE = () => ({ rooms: [{ n: 1 }], data: 'x'.repeat(MiB - 100) });

test.each([
  ['WebSocket', 'small', SMALL],
  ['WebSocket', '1 MiB', LARGE],
  ['long polling', 'small', SMALL],
  ['long polling', '1 MiB', LARGE],
])('stalled readers on %s, with %s triggers', async (transport, _, body) => {
  const { node, open, expectServing } = await smallNode({ ROOMCAST_STALL_TIMEOUT: '500ms' });
  await inGroups(transport === 'WebSocket' ? 100 : 400, 20, async () => {
    if (transport !== 'WebSocket') return pollingSession(node);
    const ws = await open();
    await ask(ws, [subscribeTo(1), subscribeTo('*', 2)]);
    ws.pause();
  });
  for (let sent = 0; sent < 4; sent++) expect((await node.post('/triggers', body())).status).toBe(202);
  await expectServing();
  // On loopback the kernel takes megabytes for each WebSocket, so those may never reach the budget.
  if (transport !== 'WebSocket') await expect.poll(node.problems, SOON).toContain(SETTING);
});

test.each([
  ['lists of 1 MiB', 12, Array(47_000).fill({ rooms: [], data: 1 })],
  ['lists of 500', 600, Array(500).fill({ rooms: [], data: 1 })],
  [
    'triggers with 10,000 rooms',
    150,
    { rooms: range(10_000).map((n) => ({ n: `${n}`.padEnd(90) })), data: 1 },
  ],
])('many %s at once', async (_, count, content) => {
  const { node, expectServing } = await smallNode();
  const request = {
    method: 'POST',
    headers: { authorization: `Bearer ${KEY}` },
    body: Buffer.from(JSON.stringify(content)),
  };
  const statuses = await Promise.all(
    range(count).map(async () => {
      const response = await fetch(`${node.url}/api/v1/triggers`, request);
      await response.arrayBuffer();
      return response.status;
    }),
  );
  expect([202, 503]).toEqual(expect.arrayContaining([...new Set(statuses)]));
  expect(statuses).toContain(202);
  await expectServing();
});

test('sockets that never finish their headers', async () => {
  const { node, expectServing } = await smallNode();
  const head = `GET /ws/ HTTP/1.1\r\n${range(1500)
    .map((n) => `h${n}: ${n % 100}\r\n`)
    .join('')}`;
  const sockets = [];
  onTestFinished(() => sockets.forEach((socket) => socket.destroy()));
  await inGroups(4000, 200, () => {
    const socket = connect(node.port, '127.0.0.1').on('error', () => {});
    sockets.push(socket.resume());
    return new Promise((resolve) => socket.write(head, resolve));
  });
  await expectServing();
  await waitFor(() => sockets[0].destroyed, 'the oldest to be closed');
  expect(sockets.at(-1).destroyed).toBe(false);
});

test('triggers with wildcards in many places, over many rooms', async () => {
  const { api, node, open, expectServing } = await smallNode();
  const keys = [...'abcde'];
  const roomOf = (valueAt) => Object.fromEntries(keys.map((key, place) => [key, valueAt(place)]));
  api.users.set('wide', { user_id: 'wide', allowed_rooms: [roomOf(() => '*')] });
  const frame = (n, requestId) => JSON.stringify({ type: 'subscribe', room: roomOf(() => n), requestId });
  const clients = [];
  for (const client of range(6)) {
    clients.push(await open('/ws/?token=wide'));
    await ask(
      clients[client],
      range(5000).map((id) => frame(client * 5000 + id, id)),
    );
  }
  const before = clients[0].heard;
  for (const mask of range(16))
    await node.send(mask, {
      rooms: [roomOf((place) => (((mask + 1) >> place) & 1 ? '*' : 7))],
      wildcards: 'expand',
    });
  await waitFor(() => clients[0].heard === before + 16, 'each trigger');
  await expectServing();
});
