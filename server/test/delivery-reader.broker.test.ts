import { connect, createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Connector, Session } from '@roomcast/amqp';
import { parseBrokerAddresses } from '@roomcast/amqp/address';
import { listen, uniquePrefix, waitFor } from '@roomcast/testing';
import fc from 'fast-check';
import { expect, inject, onTestFinished, test } from 'vitest';
import { openChannel } from './rig.ts';

const amqpUrl = inject('amqpUrl');
const [address] = parseBrokerAddresses(amqpUrl);
const FROM_FIRST = { arguments: { 'x-stream-offset': 'first' } };

/** Passes on what the broker sends in pieces of these sizes, one in each turn. Gives its port. */
async function startCutter(sizes) {
  let pieces = 0;
  const server = createServer({ noDelay: true }, async (client) => {
    const broker = connect(address.port, address.hostname);
    client.on('error', () => broker.destroy()).pipe(broker);
    try {
      for await (const chunk of broker) {
        for (let at = 0; at < chunk.length; await nextTurn())
          client.write(chunk.subarray(at, (at += sizes[pieces++ % sizes.length])));
      }
    } catch {
      client.destroy();
    }
  });
  onTestFinished(() => void server.close());
  return listen(server);
}

async function openStream() {
  const [channel, name] = [await openChannel(amqpUrl), uniquePrefix()];
  await channel.assertQueue(name, { arguments: { 'x-queue-type': 'stream' } });
  await channel.assertExchange(name, 'fanout');
  await channel.bindQueue(name, name, '');
  return { channel, name };
}

/** `byLibrary` counts the messages that amqplib has decoded. */
async function consume(stream, port = address.port, heartbeatMs = 60_000) {
  const connector = new Connector([{ ...address, port }], { name: 'test', heartbeatMs });
  const session = new Session(connector.connection());
  onTestFinished(() => session.close());
  const reading = { session, messages: [], byLibrary: 0 };
  const channel = (await session.channel()).on('delivery', () => reading.byLibrary++);
  await channel.prefetch(1000);
  await session.consume(channel, stream, (message) => reading.messages.push(message), FROM_FIRST);
  return reading;
}

const text = fc.constantFrom('', 'a', 'b', 'é', 'Ã©', '€uro', '__proto__', 'x'.repeat(255));
const usualValue = fc.oneof(text, fc.boolean(), fc.constantFrom(0, 127, 2 ** 31 - 1, 2 ** 31, 2 ** 53 - 1));
const oddValue = fc.constantFrom(-1, -(2 ** 40), 300, 1.5, 2 ** 60, Buffer.from('bytes'), {
  '!': 'timestamp',
  value: 1,
});
const message = fc.record({
  routingKey: text,
  size: fc.oneof({ weight: 20, arbitrary: fc.nat(300) }, fc.constantFrom(0, 16_300, 16_400, 140_000)),
  properties: fc.record(
    {
      ...Object.fromEntries(
        'contentType contentEncoding correlationId replyTo messageId type appId'
          .split(' ')
          .map((name) => [name, text]),
      ),
      headers: fc.dictionary(text, fc.oneof({ weight: 8, arbitrary: usualValue }, oddValue), { maxKeys: 3 }),
      persistent: fc.boolean(),
      priority: fc.nat(9),
      expiration: fc.constant('60000'),
      timestamp: fc.constantFrom(1, 1_790_000_000),
      userId: fc.constant(address.username),
    },
    { requiredKeys: [] },
  ),
});

test.each([
  ['as they come', [2 ** 20]],
  ['cut at any byte', [1, 2, 3, 5, 8, 13, 50, 400, 3000]],
])('deliveries are what amqplib alone makes of them, and in its order, %s', async (_, sizes) => {
  const { channel, name } = await openStream();
  const reading = await consume(name, await startCutter(sizes));
  const expected = [];
  await channel.prefetch(1000);
  await channel.consume(name, (delivery) => expected.push(delivery), FROM_FIRST);
  const sent = fc.sample(message, { seed: 3, numRuns: 600 });
  for (const [index, { routingKey, size, properties }] of sent.entries())
    channel.publish(name, routingKey, Buffer.alloc(size, `\xce${index}`, 'latin1'), properties);
  await waitFor(() => Math.min(expected.length, reading.messages.length) === sent.length, 'all deliveries');

  const comparable = ({ fields, properties, content }) => [
    { ...fields, consumerTag: typeof fields.consumerTag },
    properties,
    content.toString('latin1'),
  ];
  expect(reading.messages.map(comparable)).toStrictEqual(expected.map(comparable));
  expect(reading.byLibrary).toBeGreaterThan(sent.length / 20);
  expect(reading.byLibrary).toBeLessThan(sent.length / 2);
});

test('deliveries alone keep a connection alive, and a cancel comes after them', async () => {
  const { channel, name } = await openStream();
  const reading = await consume(name, address.port, 1000);
  // RabbitMQ sends no heartbeat while it delivers, and amqplib gives up after two that are missing.
  const timer = setInterval(() => channel.publish(name, '', Buffer.from('.')), 20);
  onTestFinished(() => clearInterval(timer));
  const { signal } = reading.session;
  await waitFor(() => reading.messages.length >= 200 || signal.aborted, 'four seconds of deliveries');
  clearInterval(timer);
  expect([signal.reason, reading.byLibrary]).toEqual([undefined, 0]);
  await channel.deleteQueue(name);
  await waitFor(() => signal.aborted, 'the cancel');
  expect(signal.reason.message).toContain('cancelled the consumer');
});

test('a consumer that throws ends its own session, and no other on the connection', async () => {
  const { channel, name } = await openStream();
  const other = await consume(name);
  const session = new Session(other.session.connection);
  const fault = new Error('a fault of the consumer');
  const own = await session.channel();
  await own.prefetch(10);
  await session.consume(
    own,
    name,
    () => {
      throw fault;
    },
    FROM_FIRST,
  );
  channel.publish(name, '', Buffer.from('first'));
  await waitFor(() => session.signal.aborted, 'the session to end');
  expect(session.signal.reason).toBe(fault);
  channel.publish(name, '', Buffer.from('second'));
  await waitFor(() => other.messages.length === 2, 'the other session to read on');
});
