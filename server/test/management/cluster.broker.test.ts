import { expect, onTestFinished, test } from 'vitest';
import * as schemas from '@roomcast/shared/api';
import { startProxy, waitFor } from '@roomcast/testing';
import { dataUntil, openChannel } from '../rig.ts';
import { brokerOptions, startOperated, startPair } from './operator.ts';

test('a login holds on every node, and a logout ends it on all, on a later one too', async () => {
  const { a, b, options } = await startPair();
  const { cookie, csrf, headers } = await a.login();
  expect((await b.call('POST /users/1/refresh', { headers })).status).toBe(202);
  const { socket } = await b.open('/dashboard', { cookie }, { csrf_token: csrf });
  await a.call('POST /logout', { headers });
  await waitFor(() => socket.disconnected);
  expect((await b.call('GET /session', { headers })).status).toBe(401);

  await Promise.all([a.node.close(), b.node.close()]);
  const later = await startOperated(options);
  await waitFor(async () => (await later.get('/audit')).data.length === 3);
  expect((await later.get('/audit')).data.map(({ action }) => action)).toEqual([
    'logout',
    'user.refresh',
    'login',
  ]);
  expect((await later.call('GET /session', { headers })).status).toBe(401);
});

test('queues show the lag of each node and the depth of watched queues, without taking a message', async () => {
  const base = brokerOptions();
  const [mail, absent] = [`${base.prefix}-mail`, `${base.prefix}-absent`];
  const channel = await openChannel(base.amqpUrl);
  await channel.assertQueue(mail);
  for (const text of ['1', '2', '3']) channel.sendToQueue(mail, Buffer.from(text));
  await channel.waitForConfirms();
  const { a, b } = await startPair({ ...base, watchQueues: [mail, absent], queueDepthWarning: 3 });

  const read = async (kind) =>
    schemas
      .pageOf(schemas.queue)
      .parse(await a.get('/queues'))
      .data.filter((queue) => queue.kind === kind);
  await expect
    .poll(() => read('watched'), { timeout: 20_000 })
    .toMatchObject([
      { name: absent, depth: null, status: 'warning', detail: 'RabbitMQ has no such queue' },
      { name: mail, depth: 3, consumers: 0, status: 'warning' },
    ]);
  await expect
    .poll(() => read('log'), { timeout: 20_000 })
    .toMatchObject([a.id, b.id].sort().map((node) => ({ node, status: 'ok', lag_ms: expect.any(Number) })));
  expect((await channel.get(mail)).fields.redelivered).toBe(false);
});

test('charts sum the nodes, and a new node inherits them; a node that stops is gone at once', async () => {
  const { a, b, options } = await startPair();
  const client = await b.socketIo('ann');
  await a.plain('bob');
  await client.subscribe({ customer: 1 }, 1);
  const points = async (node) => schemas.series.parse((await node.get('/series')).data).points;
  const busy = await waitFor(async () => {
    await a.send({ rooms: [{ customer: 1 }], data: 1 });
    return (await points(a)).find((point) => point.connections === 2 && point.deliveries_per_second > 0);
  });
  expect(busy).toMatchObject({ subscriptions: 1, delay_max_ms: expect.any(Number) });
  await dataUntil(client, 1);

  await b.node.close();
  await expect
    .poll(() => a.get('/nodes'), { timeout: 5000 })
    .toMatchObject({ data: [{ id: a.id }], meta: { missing_nodes: [] } });
  const later = await startOperated(options);
  await expect.poll(() => points(later), { timeout: 20_000 }).toContainEqual(busy);
});

test('cut off from the broker, a node answers for itself, says so, and stores its audit entries later', async () => {
  const options = brokerOptions();
  const direct = new URL(options.amqpUrl);
  const proxy = await startProxy(Number(direct.port));
  onTestFinished(() => proxy.stop());
  const a = await startOperated({ ...options, amqpUrl: options.amqpUrl.replace(direct.port, proxy.port) });
  const b = await startOperated(options, a.api);
  await a.plain('ann');
  await b.plain('bob');
  await waitFor(async () => (await a.get('/connections')).data.length === 2);
  const [onB] = (await a.get('/connections', { node: b.id })).data;

  proxy.refuse();
  proxy.cut();
  await waitFor(() => a.parts.log.status.writeProblem);
  expect(await a.get('/connections')).toMatchObject({
    data: [{ node: a.id }],
    meta: { missing_nodes: [b.id] },
  });
  expect((await a.call(`GET /connections/${onB.id}`)).status).toBe(503);
  const { status, components } = schemas.health.parse((await a.get('/health')).data);
  expect(status).toBe('critical');
  expect(components.filter(({ name }) => name === 'broker' || name === 'cluster')).toMatchObject([
    { name: 'broker', status: 'critical', nodes: [a.id] },
    { name: 'cluster', status: 'warning', nodes: [b.id] },
  ]);
  await a.login();

  proxy.refuse(false);
  await waitFor(async () => (await b.get('/audit')).data[0]?.action === 'login');
  await waitFor(async () => (await a.get('/connections')).data.length === 2);
});

test('stray messages on the exchange harm no node', async () => {
  const { a, options } = await startPair();
  const channel = await openChannel(options.amqpUrl);
  const question = { version: 1, type: 'question', from: 'x', id: 1 };
  for (const stray of [
    '',
    '\x1f',
    'null',
    '{"version":2}',
    { ...question, name: 'new' },
    { ...question, name: 'rooms' },
  ]) {
    const text = typeof stray === 'string' ? stray : JSON.stringify(stray);
    channel.publish(`${options.prefix}.cluster`, '', Buffer.from(text));
  }
  await channel.waitForConfirms();
  expect(schemas.pageOf(schemas.nodeStatus).parse(await a.get('/nodes')).data).toHaveLength(2);
});
