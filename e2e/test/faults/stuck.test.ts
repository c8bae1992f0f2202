// Once a fault is over, a node gets well by itself.
import { readdirSync, rmSync } from 'node:fs';
import { connect as connectTcp, createServer } from 'node:net';
import { join } from 'node:path';
import {
  connectPlain,
  connectSocketIo,
  listen,
  startNode,
  startProxy,
  startRedis,
  tempDir,
  waitFor,
} from '@roomcast/testing';
import { connect } from 'amqplib';
import { Redis } from 'ioredis';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import {
  dataOf,
  deploy,
  listenOn,
  onBroker,
  owned,
  range,
  receiveWebhooks,
  routesOf,
  SOON,
  subscribe,
  triggerBody,
} from './rig.ts';

const amqpUrl = inject('amqpUrl');

describe('what a node has declared', () => {
  /** Longer than the time between a node's checks of its declarations. */
  const REPAIRED = { timeout: 45_000, interval: 250 };

  /** Those of the names that the broker does not have. */
  async function missing(check, names) {
    const connection = await connect(amqpUrl);
    const absent = [];
    for (const name of names) {
      const channel = await connection.createChannel();
      channel.on('error', () => {});
      await channel[check](name).catch(() => absent.push(name));
    }
    await connection.close();
    return absent;
  }

  // One test, since each part may have to wait for the same periodic check.
  test('comes back with its bindings when the exchanges and idle queues are deleted', async () => {
    const { api, addUser, prefix, start } = await deploy();
    const { env, received } = receiveWebhooks(api, 'user.online');
    const [one, other] = await Promise.all([start(env), start(env)]);
    const named = (...names) => names.map((name) => `${prefix}.${name}`);
    const exchanges = named('cluster', 'cluster.direct', 'presence', 'audit', 'dead', 'dead-letters');
    const queues = named('webhooks.delay.1s', 'webhooks.delay.256s');
    const allMissing = async () => [
      ...(await missing('checkExchange', exchanges)),
      ...(await missing('checkQueue', queues)),
    ];
    await expect.poll(allMissing, SOON).toEqual([]);
    await expect.poll(async () => (await one.get('/nodes')).data.length, SOON).toBe(2);

    await onBroker(amqpUrl, async (channel) => {
      for (const name of exchanges) await channel.deleteExchange(name);
      for (const name of queues) await channel.deleteQueue(name);
    });
    addUser('newcomer');
    await owned(connectPlain(other.url, { token: 'newcomer' }));

    const state = async () => ({
      missing: await allMissing(),
      seenByTheOtherNode: (await one.get('/users/newcomer')).data?.online,
      announced: received().map(({ data }) => data.user_id),
    });
    await expect
      .poll(state, REPAIRED)
      .toEqual({ missing: [], seenByTheOtherNode: true, announced: ['newcomer'] });
  });

  test('takes triggers, once each, although the first binding of a recreated exchange does not route', async () => {
    const { prefix, start } = await deploy();
    const node = await start();
    const client = await subscribe(node);
    const exchange = `${prefix}.triggers`;
    await onBroker(amqpUrl, (channel) => channel.deleteExchange(exchange));
    await node.send('declared again');

    // Removing the usual binding before each try stands for one that is there and passes nothing on.
    async function isRouted() {
      let isReturned = false;
      await onBroker(amqpUrl, async (channel) => {
        channel.on('return', () => (isReturned = true));
        await channel.unbindQueue(`${prefix}.log`, exchange, '');
        channel.publish(exchange, '', triggerBody('by the spare'), { mandatory: true });
      });
      return !isReturned;
    }
    await expect.poll(isRouted, REPAIRED).toBe(true);
    await onBroker(amqpUrl, async (channel) => {
      await channel.bindQueue(`${prefix}.log`, exchange, '');
      channel.publish(exchange, '', triggerBody('by both'));
    });
    await node.send('last');
    await waitFor(() => dataOf(client).includes('last'), 'the last trigger');
    expect(dataOf(client)).toEqual(['declared again', 'by the spare', 'by both', 'last']);
  });
});

test('a node that has lost 1,000 markers gets ready when they arrive again', async () => {
  const { prefix, settings } = await deploy();
  const markers = `${prefix}.markers`;
  await onBroker(amqpUrl, async (channel) => {
    await channel.assertExchange(markers, 'direct');
    await channel.assertQueue(`${prefix}.full`, {
      maxLength: 0,
      arguments: { 'x-overflow': 'reject-publish' },
    });
    await channel.bindQueue(`${prefix}.full`, markers, 'astray');
  });

  // A link that changes each marker's routing key to that of the full queue. The last bytes end a publish frame.
  const publishTo = (key) => `${markers}\x06${key}\x01\xce`;
  let [isLosing, lost] = [true, 0];
  function misroute(chunk) {
    const parts = chunk.toString('latin1').split(publishTo('marker'));
    lost += parts.length - 1;
    return Buffer.from(parts.join(publishTo('astray')), 'latin1');
  }
  const url = new URL(amqpUrl);
  const target = { host: url.hostname, port: Number(url.port), noDelay: true };
  const link = createServer({ noDelay: true }, (node) => {
    const broker = connectTcp(target);
    node.on('data', (chunk) => broker.write(isLosing ? misroute(chunk) : chunk));
    broker.pipe(node);
    for (const [end, otherEnd] of [
      [node, broker],
      [broker, node],
    ]) {
      end.on('error', () => {}).on('close', () => otherEnd.destroy());
    }
  });
  url.port = String(await listen(link));
  onTestFinished(() => void link.close());

  // The shortest history has the most frequent markers: 40 a second.
  const node = await owned(
    startNode({ ...settings, ROOMCAST_AMQP_URL: url.href, ROOMCAST_HISTORY: '100ms' }),
  );
  await waitFor(() => lost > 1010, 'over 1,000 markers to be lost', 90_000);
  isLosing = false;
  const { hear } = await listenOn(node);
  await routesOf(node.url).send('after');
  await hear('after');
});

test('workers still pass long polling to each other after the temp folder was cleaned', async () => {
  const temp = tempDir();
  const node = await (await deploy()).start({ TMPDIR: temp }, { args: ['--workers', '2'] });
  const caughtUp = () => node.logs.filter(({ msg }) => msg === 'caught up with the log').length;
  await waitFor(() => caughtUp() === 2, 'both workers');
  for (const name of readdirSync(temp)) rmSync(join(temp, name), { recursive: true });

  const clients = await Promise.allSettled(
    range(20).map(() => owned(connectSocketIo(node.url, { token: 'user', reconnection: false }))),
  );
  expect(clients.filter(({ status }) => status === 'fulfilled').length, 'clients that got in').toBe(20);
});

test('a node finds the new primary when Redis is demoted and keeps its connections', async () => {
  const [demoted, promoted] = await Promise.all([owned(startRedis()), owned(startRedis())]);
  const [toDemoted, toPromoted] = [demoted, promoted].map(({ url }) => new Redis(url));
  onTestFinished(() => [toDemoted, toPromoted].forEach((client) => client.disconnect()));
  // As a name in DNS does, it leads only new connections to the new primary.
  let primary = demoted;
  const address = await owned(startProxy(() => primary.port));
  const { prefix, start } = await deploy('');
  const node = await start({
    ROOMCAST_REDIS_URL: `redis://127.0.0.1:${address.port}`,
    ROOMCAST_CONNECT_LIMIT: '10000',
  });
  await expect.poll(node.problems, SOON).toBe('');

  primary = promoted;
  await toDemoted.replicaof('127.0.0.1', promoted.port);
  async function state() {
    await (await connectPlain(node.url, { token: 'user' })).close();
    const keys = await toPromoted.keys(`${prefix}*`);
    return { usesNewPrimary: keys.length > 0, problems: await node.problems() };
  }
  await expect.poll(state, { ...SOON, interval: 250 }).toEqual({ usesNewPrimary: true, problems: '' });
});
