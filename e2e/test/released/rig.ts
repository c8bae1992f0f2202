// What surrounds the nodes in these tests. It knows only what a user can know, and runs without Vitest too.
import { text } from 'node:stream/consumers';
import { connectPlain, connectSocketIo, startApi, startNode, uniquePrefix, waitFor } from '@roomcast/testing';
import { connect } from 'amqplib';
import { Webhook } from 'standardwebhooks';

const ADMIN_TOKEN = 'an-admin-token-for-tests';
export const API_KEY = 'an-api-key-for-these-tests';
export const ROOM = { customer: 1 };
const SECRET = `whsec_${Buffer.alloc(32, 'secret').toString('base64')}`;

export const dataOf = (client) => client.publishes.map(({ data }) => data);

/** An API that takes webhooks and alerts too, and the nodes and clients that use it. `stop()` ends them all. */
export async function startRig(amqpUrl?: string) {
  const api = await startApi();
  const prefix = uniquePrefix();
  const endings: (() => unknown)[] = [() => api.stop()];
  const amqp = amqpUrl ? await connect(amqpUrl) : undefined;
  if (amqp) endings.push(() => amqp.close());
  const channel = await amqp?.createConfirmChannel();

  const rig = {
    api,
    prefix,
    channel,
    /** Every attempt, with the status that it got. */
    webhooks: [],
    alerts: [],
    answerWebhook: (() => 204) as (webhook) => number,

    /** The types of the webhooks about a user that the API has taken. */
    story: (user) =>
      rig.webhooks
        .filter(({ data, status }) => data.user_id === user && status === 204)
        .map(({ type }) => type),

    async start(cli, env = {}) {
      const settings = {
        ROOMCAST_API_URL: api.url,
        ROOMCAST_API_KEYS: API_KEY,
        ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
        ROOMCAST_AMQP_URL: amqpUrl,
        ROOMCAST_PREFIX: prefix,
        ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
        ROOMCAST_WEBHOOK_URL: `${api.url}webhook/`,
        ROOMCAST_WEBHOOK_SECRET: SECRET,
        ROOMCAST_ALERT_WEBHOOK_URL: `${api.url}alert/`,
        ROOMCAST_SHUTDOWN_SPREAD: '100ms',
      };
      const node = await startNode({ ...settings, ...env }, { cli });
      endings.push(node.stop);
      await node.ready();
      return operate(node);
    },

    grant: (user, ...rooms) => api.users.set(user, { user_id: user, allowed_rooms: rooms }),

    async connectSocketIo(node, user) {
      if (!api.users.has(user)) rig.grant(user, ROOM);
      const client = await connectSocketIo(node.url, { token: user, reconnection: false });
      endings.push(client.close);
      return client;
    },

    async connectPlain(node, user) {
      if (!api.users.has(user)) rig.grant(user, ROOM);
      const client = await connectPlain(node.url, { token: user });
      endings.push(() => client.ws.terminate());
      return client;
    },

    /** A client of each protocol in `ROOM`. Neither reconnects. */
    async listen(node, user) {
      const [io, plain] = [await rig.connectSocketIo(node, user), await rig.connectPlain(node, user)];
      const { position } = await io.subscribe(ROOM, 1);
      await plain.request({ type: 'subscribe', room: ROOM, requestId: 1 });
      return { io, plain, position };
    },

    /** Resolves once RabbitMQ has confirmed it. */
    async publish(exchange, body) {
      const content = Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body));
      channel.publish(`${prefix}.${exchange}`, '*', content);
      await channel.waitForConfirms();
    },

    async stop() {
      for (const end of endings.splice(0).reverse()) await end();
    },
  };

  api.handler = async (request, response) => {
    if (request.method !== 'POST') return false;
    // A node that is stopped may leave a request unfinished.
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return true;
    if (request.url === '/alert/') rig.alerts.push(JSON.parse(body).text);
    else {
      const event = new Webhook(SECRET).verify(body, request.headers) as object;
      const webhook = { ...event, id: request.headers['webhook-id'], body, headers: request.headers };
      response.statusCode = rig.answerWebhook(webhook);
      rig.webhooks.push({ ...webhook, status: response.statusCode });
    }
    response.end();
    return true;
  };
  return rig;
}

/** Adds an operator's calls to a node. Those that change something wait out a 503, as a caller is told to. */
function operate(node) {
  const request = (method, path, body?, headers = { authorization: `Bearer ${ADMIN_TOKEN}` } as object) =>
    fetch(node.url + path, {
      method,
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      redirect: 'manual',
    });

  async function call(method, path, body?, headers?) {
    const { response, answer } = await waitFor(async () => {
      const response = await request(method, path, body, headers);
      const answer = await response.text();
      return response.status !== 503 && { response, answer };
    }, `${method} ${path} to be available`);
    if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${answer}`);
    return answer;
  }
  const parse = (answer) => answer && JSON.parse(answer).data;
  const post = async (path, body?, headers?) => parse(await call('POST', `/api/v1${path}`, body, headers));

  return {
    ...node,
    request,
    post,
    get: async (path) => parse(await call('GET', `/api/v1${path}`)),
    delete: (path) => call('DELETE', `/api/v1${path}`),
    send: (data) => post('/triggers', { rooms: [ROOM], data, id: data }),
    scrape: () => call('GET', '/metrics'),
    metric: async (name) => parseFloat((await call('GET', '/metrics')).split(`\nroomcast_${name} `)[1]),
    importLetters: (lines) =>
      post('/dead-letters/import', lines, {
        authorization: `Bearer ${ADMIN_TOKEN}`,
        'content-type': 'application/x-ndjson',
      }),
    /** Every dead letter with all its fields, oldest first. */
    letters: async () =>
      (await call('GET', '/api/v1/dead-letters/export?format=jsonl'))
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
    /** Gives the headers with which a browser would go on. */
    async logIn() {
      const response = await request('POST', '/api/v1/login', { token: ADMIN_TOKEN }, {});
      const cookie = response.headers.get('set-cookie').split(';')[0];
      return { cookie, 'x-csrf-token': (await response.json()).data.csrf_token };
    },
  };
}

/** A line of an archive, with what is hardest to keep: bytes that are no text, and typed headers. */
export const letterLine = (id, origin = 'orders') =>
  `${JSON.stringify({
    version: 1,
    id,
    source: 'queue',
    origin,
    category: 'rejected',
    reason: 'its consumer rejected it ✗',
    attempts: 2,
    first_failed_at: new Date(Date.now() - 120_000).toISOString(),
    failed_at: new Date(Date.now() - 60_000).toISOString(),
    properties: { message_id: `message-${id}` },
    headers: { tenant: 'acme', key: { '!': 'bytes', value: 'AQI=' } },
    body: '/woA',
    body_encoding: 'base64',
  })}\n`;
