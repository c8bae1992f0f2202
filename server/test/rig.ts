import { connect } from 'amqplib';
import { onTestFinished } from 'vitest';
import { connectPlain, connectSocketIo, startApi, tempDir, waitFor } from '@roomcast/testing';
import { GatewayNode } from '../src/gateway/gateway.ts';

export const API_KEY = 'an-api-key-for-tests';
export const ADMIN_TOKEN = 'an-admin-token-for-tests';

export const ANN = { user: { id: 1 }, allowed_rooms: [{ customer: 1 }, { target: 'chat', id: '*' }] };
export const BOB = { user: { id: 2 }, allowed_rooms: [{ customer: 2 }] };
export const STAFF = { user: { id: 3 }, allowed_rooms: [{ customer: '*' }] };

/** A gateway in this process, ready, with an API that knows the tokens ann, bob and staff. It ends with the test. */
export async function startRig(options = {}, givenApi?) {
  const api = givenApi ?? (await startApi());
  if (!givenApi) onTestFinished(() => api.stop());
  for (const [token, user] of Object.entries({ ann: ANN, bob: BOB, staff: STAFF })) {
    if (!api.users.has(token)) api.users.set(token, user);
  }
  const node = new GatewayNode({
    port: 0,
    apiUrl: api.url,
    apiKeys: [API_KEY],
    adminToken: ADMIN_TOKEN,
    dataDir: tempDir(),
    logLevel: 'silent',
    shutdownSpread: 0,
    ...options,
  });
  onTestFinished(() => node.close());
  await node.listen();
  await waitFor(() => node.parts.unreadiness() === undefined, 'the node to be ready');
  const { url, parts } = node;

  function post(path, body?, headers = {}) {
    const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    return fetch(url + path, {
      method: 'POST',
      headers: { authorization: `Bearer ${API_KEY}`, ...headers },
      body: isRaw ? body : JSON.stringify(body),
    });
  }

  return {
    api,
    node,
    parts,
    url,
    post,
    /** Sends triggers, and fails unless they are accepted. */
    async send(body, headers?) {
      const response = await post('/api/v1/triggers', body, headers);
      const answer = await response.json();
      if (response.status !== 202) throw new Error(JSON.stringify(answer));
      return answer.data;
    },
    async socketIo(token, clientOptions = {}) {
      const client = await connectSocketIo(url, { token, transports: ['websocket'], ...clientOptions });
      onTestFinished(() => client.close());
      return client;
    },
    async plain(token, clientOptions = {}) {
      const client = await connectPlain(url, { token, ...clientOptions });
      onTestFinished(() => client.ws.terminate());
      return client;
    },
  };
}

/** Resolves to the data of a client's publishes, once the last of them has the given data. */
export async function dataUntil(client, last) {
  await waitFor(() => client.publishes.at(-1)?.data === last, `the publish ${JSON.stringify(last)}`);
  return client.publishes.map(({ data }) => data);
}

/** A confirm channel that ends with the test. */
export async function openChannel(amqpUrl) {
  const connection = await connect(amqpUrl);
  onTestFinished(() => connection.close());
  return connection.createConfirmChannel();
}

/** The value of one series at /metrics, named without its prefix, such as `bootstrap_total{outcome="denied"}`. */
export async function metric({ url }, series) {
  const response = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  const line = (await response.text()).split('\n').find((text) => text.startsWith(`roomcast_${series} `));
  if (line === undefined) throw new Error(`/metrics has no series ${series}`);
  return Number(line.split(' ').at(-1));
}
