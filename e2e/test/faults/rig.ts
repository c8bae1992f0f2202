// A deployment as its users and operators see it: an API, nodes that share a prefix, and stock clients.
import { connectSocketIo, startApi, startNode, uniquePrefix, waitFor } from '@roomcast/testing';
import { expect, inject } from 'vitest';
import { owned, ROOM } from '../fault-rig.ts';

export { listenOn, onBroker, owned, ROOM } from '../fault-rig.ts';

export const MiB = 2 ** 20;
export const KEY = 'fault-tests-api-key';
export const ADMIN_TOKEN = 'fault-tests-admin-token';
/** For `expect.poll`. Only a failing test waits this long. */
export const SOON = { timeout: 20_000 };
export const BACK_ENDS = [
  ['on RabbitMQ', inject('amqpUrl')],
  ['embedded', ''],
];

export const range = (length) => Array.from({ length }, (_, index) => index);
export const dataOf = ({ publishes }) => publishes.map(({ data }) => data);
export const triggerBody = (data) => Buffer.from(JSON.stringify({ rooms: [ROOM], data }));

/** The HTTP side of the node at this URL. */
export function routesOf(url) {
  const post = (path, body?, key = KEY) =>
    fetch(`${url}/api/v1${path}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${key}` },
      body: JSON.stringify(body),
    });
  async function get(path) {
    const response = await fetch(`${url}/api/v1${path}`, {
      headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
    });
    return { status: response.status, ...(await response.json()) };
  }
  /** Repeats the trigger until it is confirmed, as a sender should. */
  async function send(data, fields = {}) {
    const trigger = { rooms: [ROOM], data, id: crypto.randomUUID(), ...fields };
    await waitFor(async () => (await post('/triggers', trigger)).status === 202, 'a trigger to be confirmed');
  }
  /** One line for each component that is not ok. */
  async function problems() {
    const { components } = (await get('/health')).data;
    return components
      .filter(({ status }) => status !== 'ok')
      .map(({ name, status, detail }) => `${name} is ${status}: ${detail}`)
      .join('\n');
  }
  return { post, get, send, problems };
}

/** An empty `amqpUrl` means the embedded log. The token `user` is granted ROOM. */
export async function deploy(amqpUrl = inject('amqpUrl')) {
  const api = await owned(startApi());
  const addUser = (token, rooms = [ROOM]) => api.users.set(token, { user_id: token, allowed_rooms: rooms });
  addUser('user');
  const prefix = uniquePrefix();
  const settings = {
    ROOMCAST_API_URL: api.url,
    ROOMCAST_API_KEYS: KEY,
    ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
    ROOMCAST_AMQP_URL: amqpUrl,
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
    ROOMCAST_SHUTDOWN_SPREAD: '100ms',
    // Every client and every poll comes from one address.
    ROOMCAST_CONNECT_LIMIT: '0',
    ROOMCAST_DASHBOARD_LIMIT: '0',
  };
  async function start(env = {}, options = {}) {
    const node = await owned(startNode({ ...settings, ...env }, options));
    await node.ready();
    return { ...node, ...routesOf(node.url) };
  }
  return { api, addUser, prefix, settings, start };
}

/** A stock client in ROOM that subscribes again after `history-lost`, as the protocol asks. */
export async function subscribe(node, { token = 'user', since = undefined } = {}) {
  const io = await owned(connectSocketIo(node.url, { token, reconnection: false }));
  io.socket.on('unsubscribed', ({ reason }) => {
    if (reason === 'history-lost') io.socket.emit('subscribe', { room: ROOM, requestId: 1 }, () => {});
  });
  const ack = await io.subscribe(ROOM, 1, since);
  expect(ack).toMatchObject({ code: 'success' });
  return { ...io, ack, mustRefetch: () => ack.recovered === false || io.unsubscribed.length > 0 };
}

/** The promise itself: the client ends up with exactly these, or is told to refetch. */
export async function expectAllOrRefetch(client, expected) {
  await waitFor(
    () => client.mustRefetch() || dataOf(client).includes(expected.at(-1)),
    'the last trigger, or the word to refetch',
  );
  if (!client.mustRefetch()) expect.soft(dataOf(client), 'with no word to refetch').toEqual(expected);
}

/** Takes the API's webhooks with this status. `received` lists their bodies, once for each id. */
export function receiveWebhooks(api, events, status = 204) {
  const byId = new Map();
  api.handler = async (request, response) => {
    if (request.url !== '/webhook/') return false;
    byId.set(request.headers['webhook-id'], JSON.parse(Buffer.concat(await request.toArray()).toString()));
    response.writeHead(status).end();
    return true;
  };
  const env = {
    ROOMCAST_WEBHOOK_URL: `${api.url}webhook/`,
    ROOMCAST_WEBHOOK_SECRET: `whsec_${Buffer.alloc(32, 1).toString('base64')}`,
    ROOMCAST_WEBHOOK_EVENTS: events,
  };
  return { env, received: () => [...byId.values()] };
}
