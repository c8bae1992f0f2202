// Real nodes and their clients, for the tests that break things one at a time.
import { connectPlain, connectSocketIo, startApi, startNode, uniquePrefix, waitFor } from '@roomcast/testing';
import { connect } from 'amqplib';
import { expect, onTestFinished } from 'vitest';

const KEY = 'broker-faults-key-0123456789';
export const ROOM = { customer: 1 };

export const urlOf = (port, account = 'guest:guest') => `amqp://${account}@127.0.0.1:${port}`;

export async function owned(starting) {
  const part = await starting;
  onTestFinished(() => (part.stop ?? part.close)());
  return part;
}

export async function launch(amqpUrl, env = {}, options = {}) {
  const api = await owned(startApi());
  api.users.set('user', { user: { id: 1 }, allowed_rooms: [ROOM] });
  const prefix = env.ROOMCAST_PREFIX ?? uniquePrefix();
  const settings = {
    ROOMCAST_API_URL: api.url,
    ROOMCAST_API_KEYS: KEY,
    ROOMCAST_AMQP_URL: amqpUrl,
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
    ROOMCAST_SHUTDOWN_SPREAD: '100ms',
  };
  const node = await owned(startNode({ ...settings, ...env }, options));
  const send = (...batch) =>
    fetch(`${node.url}/api/v1/triggers`, {
      method: 'POST',
      headers: { authorization: `Bearer ${KEY}` },
      body: JSON.stringify(batch.map((data) => ({ rooms: [ROOM], data, id: data }))),
    });
  return {
    ...node,
    prefix,
    send,
    sendUntilTaken: (data) => waitFor(async () => (await send(data)).status === 202, `${data} to be taken`),
    status: async (path) => (await fetch(node.url + path)).status,
    output: () => JSON.stringify(node.logs),
  };
}

/** One subscribed client of each protocol. Neither subscribes again, so what they hear proves they were kept. */
export async function listenOn(node) {
  await node.ready();
  const io = await owned(connectSocketIo(node.url, { token: 'user', reconnection: false }));
  const plain = await owned(connectPlain(node.url, { token: 'user' }));
  await io.subscribe(ROOM, 1);
  await plain.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  async function hear(...expected) {
    for (const { publishes } of [io, plain]) {
      await waitFor(
        () => publishes.at(-1)?.data === expected.at(-1),
        `the trigger ${expected.at(-1)}`,
        40_000,
      );
      expect(publishes.map(({ data }) => data)).toEqual(expected);
    }
  }
  return { io, plain, hear };
}

export async function onBroker(amqpUrl, action) {
  const connection = await connect(amqpUrl);
  const channel = await connection.createConfirmChannel();
  await action(channel);
  await channel.waitForConfirms();
  await connection.close();
}

export const publish = (amqpUrl, exchange, data) =>
  onBroker(amqpUrl, (channel) =>
    channel.publish(exchange, '*', Buffer.from(JSON.stringify({ rooms: [ROOM], data }))),
  );

export function expectRetryLater(response) {
  expect(response.status).toBe(503);
  expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(0);
}
