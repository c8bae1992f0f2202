// What ROOMCAST_LOG_LEVEL=debug tells, and how many connections a node has to RabbitMQ.
import { expect, inject, onTestFinished, test } from 'vitest';
import { connectSocketIo, startApi, startNode, startProxy, uniquePrefix, waitFor } from '@roomcast/testing';

const [KEY, TOKEN, COOKIE, PAYLOAD] = ['key', 'token', 'cookie', 'payload'].map(
  (name) => `hush-${name}-0123456789`,
);
const ROOM = { customer: 1 };

async function start(env) {
  const api = await startApi();
  onTestFinished(() => api.stop());
  api.users.set(TOKEN, { user: { id: 7, name: PAYLOAD }, allowed_rooms: [ROOM] });
  const node = await startNode({ ROOMCAST_API_URL: api.url, ROOMCAST_API_KEYS: KEY, ...env });
  onTestFinished(() => node.stop());
  await node.ready();
  return node;
}

/** One client's whole life: it gets a trigger, is refused a room, is checked again, and is disconnected. */
async function live(node) {
  const post = (path, body) =>
    fetch(`${node.url}/api/v1/${path}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${KEY}` },
      body: JSON.stringify(body),
    });
  const options = { token: TOKEN, extraHeaders: { cookie: `session=${COOKIE}` }, reconnection: false };
  const client = await connectSocketIo(node.url, options);
  await client.subscribe(ROOM, 1);
  await client.subscribe({ customer: 2 }, 2);
  await post('triggers', { id: 'order-1', rooms: [ROOM], data: PAYLOAD });
  await waitFor(() => client.publishes.length === 1);
  await post('triggers', { id: 'order-1', rooms: [ROOM], data: PAYLOAD });
  await post('users/7/refresh');
  await client.subscribe(ROOM, 1);
  await post('users/7/disconnect');
  await waitFor(() => client.socket.disconnected);
  await node.kill('SIGTERM');
}

test('at debug a connection and a trigger can be followed by id, and no credential or payload shows', async () => {
  const node = await start({ ROOMCAST_LOG_LEVEL: 'debug' });
  await live(node);
  const { connection } = node.logs.find((line) => line.connection);
  expect(node.logs.filter((line) => line.connection === connection).map(({ msg }) => msg)).toEqual([
    'a handshake began',
    'asking the API',
    'the API admitted the client',
    'connection opened',
    'subscribed',
    'refused a subscribe',
    'queued a publish',
    'checking the grants again',
    'asking the API',
    'the API admitted the client',
    'connection closed',
  ]);
  const steps = node.logs.filter(({ trigger }) => trigger === 'order-1');
  expect(steps.filter(({ msg }) => msg === 'appended to the log')).toHaveLength(2);
  expect(steps.filter(({ position }) => position)).toMatchObject([
    { msg: 'read a trigger', outcome: 'accepted' },
    { msg: 'matched a trigger', subscriptions: 1 },
    { msg: 'queued a publish', connection },
    { msg: 'read a trigger', outcome: 'duplicate' },
  ]);
  expect(JSON.stringify(node.logs)).not.toContain('hush');
});

test('at the default level neither leaves a line', async () => {
  const node = await start({});
  await live(node);
  expect(node.logs.filter((line) => line.connection ?? line.trigger)).toEqual([]);
});

test('a node with every feature on has four connections to RabbitMQ', async () => {
  let connections = 0;
  const proxy = await startProxy(() => {
    connections++;
    return Number(new URL(inject('amqpUrl')).port);
  });
  onTestFinished(() => proxy.stop());
  const prefix = uniquePrefix();
  const node = await start({
    ROOMCAST_AMQP_URL: `amqp://127.0.0.1:${proxy.port}`,
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_LEGACY_EXCHANGE: `${prefix}-legacy`,
    ROOMCAST_WEBHOOK_URL: 'http://127.0.0.1:9/',
    ROOMCAST_WEBHOOK_SECRET: btoa('a secret that signs the webhooks'),
    ROOMCAST_WATCH_QUEUES: `${prefix}.dead`,
    ROOMCAST_LOG_LEVEL: 'debug',
  });
  await waitFor(() => node.logs.some(({ msg }) => msg === 'connected to RabbitMQ'), 'every job to be set up');
  expect(connections).toBe(4);
});
