import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import {
  connectPlain,
  connectSocketIo,
  openSse,
  startApi,
  startNode,
  tempDir,
  uniquePrefix,
  waitFor,
} from '@roomcast/testing';
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished } from 'vitest';

const KEY = 'an-api-key-for-workers';
const ROOM = { target: 'chat' };
const UPGRADE_HEADERS = `Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${'A'.repeat(22)}==\r\n`;
/** Engine.IO's first frame on a new WebSocket, under a mask of zeros. */
const PROBE_FRAME = Buffer.from('\x81\x86\0\0\0\x002probe', 'latin1');
let api;

beforeAll(async () => {
  api = await startApi();
  api.users.set('ada', { user: { id: 1 }, allowed_rooms: [ROOM] });
});
afterAll(() => api.stop());

const logsOf = (node, msg) => node.logs.filter((log) => log.msg === msg);
const pidOf = (node, worker) => logsOf(node, 'listening').findLast((log) => log.worker === worker).pid;
const slotOf = (client) => parseInt(client.socket.io.engine.id);
const statusOf = (pid) => readFileSync(`/proc/${pid}/status`, 'utf8');
const openFiles = (pid) => readdirSync(`/proc/${pid}/fd`).length;

function isRunning(pid) {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

async function startWorkers(env = {}) {
  const prefix = uniquePrefix();
  const node = await startNode(
    {
      ROOMCAST_API_URL: api.url,
      ROOMCAST_AMQP_URL: inject('amqpUrl'),
      ROOMCAST_PREFIX: prefix,
      ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
      ROOMCAST_API_KEYS: KEY,
      TMPDIR: tempDir(),
      ...env,
    },
    { args: ['--workers', '2'] },
  );
  await waitFor(() => logsOf(node, 'all workers are listening')[0], 'both workers', 60_000);
  return node;
}

async function subscriber(node, options = {}) {
  const client = await connectSocketIo(node.url, { token: 'ada', reconnectionDelay: 50, ...options });
  onTestFinished(() => client.close());
  expect(await client.subscribe(ROOM, 1)).toMatchObject({ code: 'success' });
  return client;
}

/** Connections are dealt in turn, so a few tries give a client on each worker. */
async function oneOnEachWorker(node, options) {
  const bySlot = new Map();
  await waitFor(async () => {
    const client = await subscriber(node, options);
    bySlot.set(slotOf(client), client);
    return bySlot.size === 2;
  });
  return [bySlot.get(1), bySlot.get(2)];
}

/** Each call is a new connection unless it has an agent. */
async function call(url, { body, ...options } = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(body), 'response');
  return { status: response.statusCode, text: (await response.toArray()).join('') };
}

async function trigger(node, data) {
  const body = JSON.stringify({ rooms: [ROOM], data });
  const headers = { authorization: `Bearer ${KEY}` };
  expect((await call(`${node.url}/api/v1/triggers`, { method: 'POST', headers, body })).status).toBe(202);
}

/** A connection of its own, on which a long-polling session has been opened. */
async function rawSession(node) {
  const socket = connect({ port: node.port, host: '127.0.0.1', noDelay: true });
  onTestFinished(() => socket.destroy());
  let heard = '';
  socket.on('data', (bytes) => (heard += bytes.toString('latin1')));
  const hear = (pattern) => waitFor(() => pattern.exec(heard), `an answer like ${pattern}`);
  const get = (path, headers = '') => {
    heard = '';
    socket.write(`GET ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n${headers}\r\n`);
  };
  get('/socket.io/?EIO=4&transport=polling');
  const [, sid] = await hear(/"sid":"(.+?)"/);
  return { socket, sid, slot: parseInt(sid), get, hear };
}

async function freeze(pid) {
  process.kill(pid, 'SIGSTOP');
  onTestFinished(() => process.kill(pid, 'SIGCONT'));
  await waitFor(() => /^State:\tT/m.test(statusOf(pid)));
}

const gets = (client, data) => waitFor(() => client.publishes.some((publish) => publish.data === data));

describe('two workers on one port', () => {
  let node;
  const dataDir = tempDir();
  const temp = tempDir();
  beforeAll(async () => {
    node = await startWorkers({ ROOMCAST_DATA_DIR: dataDir, TMPDIR: temp });
  });
  afterAll(() => node.stop());

  it('deliver to every protocol on both workers', async () => {
    const clients = await oneOnEachWorker(node, { transports: ['websocket'] });
    const plain = await connectPlain(node.url, { token: 'ada' });
    onTestFinished(() => plain.close());
    await plain.request({ type: 'subscribe', room: ROOM, requestId: 1 });
    const stream = await openSse(node.url, [ROOM], { query: { token: 'ada' } });
    onTestFinished(stream.close);
    await trigger(node, 'to all');
    await Promise.all([...clients, plain, stream].map((client) => gets(client, 'to all')));
  });

  it('serve long polling whichever worker a request reaches', async () => {
    const clients = await oneOnEachWorker(node, { transports: ['polling'], reconnection: false });
    for (const data of ['one', 'two', 'three']) {
      await trigger(node, data);
      await Promise.all(clients.map((client) => gets(client, data)));
    }
  });

  it('fail no request of polling clients that close their connection after each', async () => {
    const connectMany = async () => {
      for (let count = 0; count < 40; count++) {
        (await subscriber(node, { transports: ['polling'], reconnection: false })).close();
      }
    };
    await Promise.all([connectMany(), connectMany(), connectMany()]);
  });

  it("serve both workers' sessions over one connection, as a proxy sends them", async () => {
    const polling = `${node.url}/socket.io/?EIO=4&transport=polling`;
    const sessions = new Map();
    await waitFor(async () => {
      const { sid } = JSON.parse((await call(polling)).text.slice(1));
      return sessions.set(sid[0], sid).size === 2;
    });
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    onTestFinished(() => agent.destroy());
    for (const sid of sessions.values()) {
      await call(`${polling}&sid=${sid}`, { agent, method: 'POST', body: '40{"token":"ada"}' });
      expect((await call(`${polling}&sid=${sid}`, { agent })).text).toMatch(/^40\{"sid"/);
    }
    for (const sid of ['1-gone', '2-gone', '3-gone', '0', '../1']) {
      expect(await call(`${polling}&sid=${sid}`, { agent })).toEqual({
        status: 400,
        text: '{"code":1,"message":"Session ID unknown"}',
      });
    }
  });

  it("tell the API each client's own address", async () => {
    api.requests.length = 0;
    const agent = new Agent({ localAddress: '127.0.0.9' });
    await oneOnEachWorker(node, { transports: ['polling'], agent });
    expect(new Set(api.requests.map(({ headers }) => headers['x-real-ip']))).toEqual(new Set(['127.0.0.9']));
  });

  it("leave a client's frames unread while its socket is on the way to its worker", async () => {
    const sessions = { 1: [], 2: [] };
    await waitFor(async () => {
      const session = await rawSession(node);
      sessions[session.slot].push(session);
      return sessions[1].length >= 2 && sessions[2].length >= 1;
    });
    const [[moved, bystander], [{ sid }]] = [sessions[1], sessions[2]];
    const firstWorkerHasLooked = () => {
      bystander.get('/healthz');
      return bystander.hear(/^HTTP\/1.1 200/);
    };
    await Promise.all([freeze(node.pid), freeze(pidOf(node, 2))]);
    moved.get(`/socket.io/?EIO=4&transport=websocket&sid=${sid}`, UPGRADE_HEADERS);
    await firstWorkerHasLooked();
    moved.socket.write(PROBE_FRAME);
    await firstWorkerHasLooked();

    const held = openFiles(pidOf(node, 1));
    process.kill(node.pid, 'SIGCONT');
    await waitFor(() => openFiles(pidOf(node, 1)) < held, 'the supervisor to take the socket');
    process.kill(pidOf(node, 2), 'SIGCONT');
    expect((await moved.hear(/3probe/)).input).toMatch(/^HTTP\/1.1 101/);
  });

  it('pass SIGHUP on and keep running', async () => {
    // A stopped process keeps a signal pending, where it can be seen.
    const pid = pidOf(node, 1);
    await freeze(pid);
    process.kill(node.pid, 'SIGHUP');
    await waitFor(() => /^ShdPnd:\t0+1$/m.test(statusOf(pid)));
    process.kill(pid, 'SIGCONT');
    await oneOnEachWorker(node, { transports: ['websocket'] });
    expect(logsOf(node, 'a worker ended; starting another')).toEqual([]);
  });

  it('replace a killed worker, whose death costs the other no upgraded client', async () => {
    const before = openFiles(node.pid);
    const clients = await Promise.all(Array.from({ length: 16 }, () => subscriber(node)));
    await waitFor(() => clients.every(({ socket }) => socket.io.engine.transport.name === 'websocket'));
    await waitFor(() => openFiles(node.pid) <= before, 'the supervisor to keep no socket');
    const doomed = slotOf(clients[0]);
    const survivors = clients.filter((client) => slotOf(client) !== doomed);
    const killed = pidOf(node, doomed);
    process.kill(killed, 'SIGKILL');

    await waitFor(() => pidOf(node, doomed) !== killed, 'the replacement', 60_000);
    await waitFor(() => clients[0].hellos.length === 2, 'a client of the dead worker to return');
    const fresh = await oneOnEachWorker(node, { transports: ['polling'] });
    await trigger(node, 'after');
    await Promise.all([...survivors, ...fresh].map((client) => gets(client, 'after')));
    expect(survivors.map((client) => client.hellos.length)).toEqual(survivors.map(() => 1));
  });

  it('say once that the port is taken', async () => {
    const error = await startWorkers({ ROOMCAST_PORT: String(node.port) }).catch((cause) => cause);
    expect(error.message).toContain('ended (1)');
    expect(error.message.match(/another program uses that port/g)).toHaveLength(1);
  });

  it('shut down gracefully and leave nothing behind', async () => {
    const clients = await oneOnEachWorker(node, { transports: ['websocket'], reconnection: false });
    for (const client of clients) client.checkpoints.length = 0;
    const pids = [pidOf(node, 1), pidOf(node, 2)];
    expect(await node.kill('SIGTERM')).toEqual({ code: 0, signal: null });
    await waitFor(() => clients.every(({ socket, checkpoints }) => !socket.connected && checkpoints[0]));
    expect(
      logsOf(node, 'shutting down')
        .map((log) => log.worker)
        .sort(),
    ).toEqual([1, 2, undefined]);
    expect(pids.filter(isRunning)).toEqual([]);
    expect(readdirSync(temp)).toEqual([]);
  });
});

it.each([
  ['2', 'workers share their log through RabbitMQ; set ROOMCAST_AMQP_URL'],
  ['0', 'ROOMCAST_WORKERS must be auto or a whole number from 1 to 128'],
])('refuses %s workers without RabbitMQ', async (workers, message) => {
  await expect(startNode({ ROOMCAST_API_URL: api.url, ROOMCAST_WORKERS: workers })).rejects.toThrow(message);
});
