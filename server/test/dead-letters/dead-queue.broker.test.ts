import { uniquePrefix, waitFor } from '@roomcast/testing';
import { expect, inject, test } from 'vitest';
import { openLetters, takeAll } from './helpers.ts';
import { openChannel } from '../rig.ts';

/** A node, and another application's queue that dead-letters to it. */
async function setUp(args = {}) {
  const options = { amqpUrl: inject('amqpUrl'), prefix: uniquePrefix() };
  const node = openLetters(options);
  await waitFor(() => node.problem === undefined);
  const channel = await openChannel(options.amqpUrl);
  const [queue, dead] = [`${options.prefix}.app`, `${options.prefix}.dead`];
  await channel.assertQueue(queue, { arguments: { 'x-dead-letter-exchange': dead, ...args } });
  const next = () => waitFor(() => channel.get(queue));
  const listed = async (count) => {
    await waitFor(() => node.stats().count === count);
    return (await node.ids()).map((id) => node.index.get(id));
  };
  return { options, node, channel, queue, dead, next, listed };
}

test('a retried message returns to its own queue alone, with its properties and headers intact', async () => {
  const { node, channel, queue, next, listed } = await setUp();
  const bystander = `${queue}.bystander`;
  await channel.assertQueue(bystander);
  await channel.assertExchange(queue, 'fanout');
  await Promise.all([queue, bystander].map((name) => channel.bindQueue(name, queue, '')));
  const body = Buffer.from([0xff, 0, 0x0a]);
  const headers = {
    text: 'é',
    big: 2 ** 40,
    bytes: Buffer.from([1, 0xff]),
    list: [1.5, 'two', { three: null }],
    when: { '!': 'timestamp', value: 1_700_000_000 },
    odd: { '!': 'table', value: { '!': 'bytes', value: 'only a table' } },
  };
  const properties = {
    messageId: 'm',
    correlationId: 'c',
    contentType: 'application/x-thing',
    replyTo: 'r',
    priority: 3,
    timestamp: 5,
    type: 't',
    appId: 'a',
  };
  channel.publish(queue, '', body, { ...properties, headers, userId: 'guest', CC: [bystander] });
  channel.reject(await next(), false);

  const [first] = await listed(1);
  expect(first).toMatchObject({ source: 'queue', origin: queue, category: 'rejected', attempts: 1, body });
  expect(await node.run('retry', { ids: [first.id] })).toMatchObject({ done: 1 });
  const again = await next();
  expect(again.content).toEqual(body);
  expect(again.properties).toMatchObject(properties);
  expect(again.properties.headers).toEqual({
    ...headers,
    'x-roomcast-attempts': 1,
    'x-roomcast-first-failed-at': first.failedAt,
  });
  expect(await takeAll(channel, bystander)).toHaveLength(1);

  channel.reject(again, false);
  expect(await listed(1)).toMatchObject([{ attempts: 2, firstFailedAt: first.failedAt }]);
});

test.each([
  ['expired', { 'x-message-ttl': 0 }],
  ['maxlen', { 'x-max-length': 0 }],
])('identical messages that a queue gives up as %s are a dead letter each', async (category, args) => {
  const { channel, queue, listed } = await setUp(args);
  for (const body of ['same', 'same']) channel.sendToQueue(queue, Buffer.from(body));
  expect(await listed(2)).toMatchObject([{ category }, { category }]);
});

test("a quorum queue's delivery limit has its own category", async () => {
  const { channel, queue, next, listed } = await setUp({
    'x-queue-type': 'quorum',
    'x-delivery-limit': 0,
    'x-dead-letter-strategy': 'at-least-once',
    'x-overflow': 'reject-publish',
  });
  channel.sendToQueue(queue, Buffer.from('poison'));
  channel.reject(await next(), true);
  expect(await listed(1)).toMatchObject([{ category: 'delivery-limit' }]);
});

test('what died while every node was down is listed, and retried, in its order', async () => {
  const { options, node, channel, queue, dead } = await setUp();
  await node.stop();
  const bodies = Array.from({ length: 500 }, (_, n) => String(n));
  for (const body of bodies) channel.publish(dead, queue, Buffer.from(body));
  await channel.waitForConfirms();
  const later = openLetters(options);
  await waitFor(() => later.stats().count === 500);
  await later.run('retry', { filter: { category: 'published' } });
  expect((await takeAll(channel, queue)).map(({ content }) => String(content))).toEqual(bodies);
});

test('a dead letter whose queue is gone stays listed, and says so', async () => {
  const { node, channel, queue, listed } = await setUp({ 'x-max-length': 0 });
  channel.sendToQueue(queue, Buffer.from('x'));
  await listed(1);
  await channel.deleteQueue(queue);
  const { errors } = await node.run('retry', { filter: {} });
  expect(errors[0].message).toBe(`the queue "${queue}" does not exist; declare it, then retry`);
  expect(node.stats().count).toBe(1);
});

test('headers that make no sense hold up nothing', async () => {
  const { channel, dead, listed } = await setUp();
  const deep = Array.from({ length: 500 }).reduce((inner) => [inner], 1);
  const odd = [
    { 'x-death': 'text', 'x-roomcast-attempts': -1, deep },
    { 'x-death': [null] },
    { 'x-death': [{ queue: '', reason: '\0', count: 1e30, time: { '!': 'timestamp', value: 2 ** 60 } }] },
  ];
  for (const headers of odd) channel.publish(dead, '', Buffer.alloc(0), { headers });
  expect(await listed(3)).toMatchObject(odd.map(() => ({ attempts: 1, origin: '(none)' })));
});

test('declares its queue again when someone deletes it', async () => {
  const { node, channel, queue, dead } = await setUp({ 'x-max-length': 0 });
  await channel.deleteQueue(dead);
  await waitFor(() => channel.sendToQueue(queue, Buffer.from('x')) && node.stats().count > 0);
  expect((await channel.checkQueue(dead)).consumerCount).toBe(1);
});

test('uses a queue and a stream that exist with other arguments', async () => {
  const options = { amqpUrl: inject('amqpUrl'), prefix: uniquePrefix() };
  const channel = await openChannel(options.amqpUrl);
  await channel.assertQueue(`${options.prefix}.dead`);
  await channel.assertQueue(`${options.prefix}.dead-letters`, { arguments: { 'x-queue-type': 'stream' } });
  channel.sendToQueue(`${options.prefix}.dead`, Buffer.from('x'));
  const node = openLetters(options);
  await waitFor(() => node.stats().count === 1);
  expect(node.problem).toBeUndefined();
});

test('a node that shuts down in mid-flow leaves no message listed twice', async () => {
  const { options, node, channel, queue, dead } = await setUp();
  for (let n = 0; n < 1500; n++) channel.publish(dead, queue, Buffer.from(String(n)));
  await waitFor(() => node.stats().count > 0);
  await node.stop();
  await channel.waitForConfirms();
  const next = openLetters(options);
  channel.publish(dead, queue, Buffer.from('last'));
  await waitFor(async () => (await next.ids({ text: 'last' })).length > 0);
  expect(next.stats().count).toBe(1501);
});
