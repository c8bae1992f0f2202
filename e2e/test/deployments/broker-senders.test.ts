// Other programs on the same RabbitMQ, with the properties and protocols that they really use.
import { once } from 'node:events';
import { freePort, startBroker, waitFor } from '@roomcast/testing';
import rhea from 'rhea';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dataOf, deploy, onBroker, ROOM, SOON, subscribe, triggerBody } from '../faults/rig.ts';
import { connectStreamClient } from './stream-client.ts';

let broker, streamPort;

beforeAll(async () => {
  streamPort = await freePort();
  broker = await startBroker({
    plugins: ['rabbitmq_stream', 'rabbitmq_amqp1_0'],
    config: [`stream.listeners.tcp.1 = 127.0.0.1:${streamPort}`],
  });
});
afterAll(() => broker?.stop());

test('offsets that a native stream client stores are no loss, live or for a node that starts later', async () => {
  const { prefix, start } = await deploy(broker.url);
  const node = await start();
  const client = await subscribe(node);
  const native = await connectStreamClient(streamPort);
  let offset = 0;
  for (const data of ['a', 'b', 'c']) {
    for (let times = 0; times < 3; times++) await native.storeOffset(`${prefix}.log`, ++offset);
    await node.send(data);
  }
  await waitFor(() => client.mustRefetch() || dataOf(client).includes('c'));
  expect([dataOf(client), client.unsubscribed]).toEqual([['a', 'b', 'c'], []]);

  const back = await subscribe(await start(), { since: client.ack.position });
  expect(back.ack.recovered).toBe(true);
  await expect.poll(() => dataOf(back), SOON).toEqual(['a', 'b', 'c']);
});

test('`expiration` runs from the timestamp, or else from when the node read the trigger', async () => {
  const { prefix, start } = await deploy(broker.url);
  const node = await start();
  const client = await subscribe(node);
  const [minuteAgo, hour] = [Date.now() - 60_000, 3_600_000];
  const sent = {
    'old, in seconds': { expiration: 1000, timestamp: Math.floor(minuteAgo / 1000) },
    'old, in milliseconds': { expiration: 1000, timestamp: minuteAgo },
    'old, by the header': { expiration: 1000, headers: { timestamp_in_ms: minuteAgo } },
    'old, with no expiration': { timestamp: minuteAgo },
    brief: { expiration: 2000 },
    lasting: { expiration: hour, timestamp: Math.floor(minuteAgo / 1000) },
  };
  await onBroker(broker.url, (channel) => {
    for (const [data, properties] of Object.entries(sent))
      channel.publish(`${prefix}.triggers`, '', triggerBody(data), properties);
  });
  await expect.poll(() => dataOf(client), SOON).toEqual(['old, with no expiration', 'brief', 'lasting']);

  async function replay() {
    const back = await subscribe(node, { since: client.ack.position });
    await waitFor(() => dataOf(back).includes('lasting'));
    return dataOf(back);
  }
  await expect.poll(replay, { ...SOON, interval: 500 }).toEqual(['old, with no expiration', 'lasting']);
});

test('over AMQP 1.0 a string or a binary is delivered, and a map is a dead letter that says what to send', async () => {
  const { prefix, start } = await deploy(broker.url);
  const node = await start();
  const client = await subscribe(node);
  const login = { host: '127.0.0.1', port: broker.port, username: 'guest', password: 'guest' };
  const connection = rhea.create_container().connect({ ...login, reconnect: false });
  await once(connection, 'connection_open');
  const isVersion3 = connection.properties.version.startsWith('3.');
  const sender = connection.open_sender(`/${isVersion3 ? 'exchange' : 'exchanges'}/${prefix}.triggers`);
  await once(sender, 'sendable');
  const long = 'é'.repeat(300);
  for (const message of [
    { body: String(triggerBody('short')) },
    { body: { rooms: [ROOM], data: 'map' } },
    { body: String(triggerBody('expired')), ttl: 1000, creation_time: new Date(Date.now() - 60_000) },
    { body: String(triggerBody(long)) },
    { body: triggerBody('binary') },
    { body: rhea.message.data_section(triggerBody('section')) },
  ]) {
    sender.send(message);
    await once(sender, 'accepted');
  }
  connection.close();
  await once(connection, 'connection_close');

  await expect.poll(() => dataOf(client), SOON).toEqual(['short', long, 'binary', 'section']);
  await expect
    .poll(async () => (await node.get('/dead-letters')).data, SOON)
    .toMatchObject([{ reason: expect.stringContaining('send the JSON as a string') }]);
});
