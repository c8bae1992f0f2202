import { once } from 'node:events';
import { Redis } from 'ioredis';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { startProxy, startRedis, uniquePrefix, waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, ANN, API_KEY, dataUntil, openChannel, startRig } from '../rig.ts';
import { from, PLAIN, statuses, tryUpgrade } from './attempts.ts';

const amqpUrl = inject('amqpUrl');
const TRIGGER = { rooms: [], data: 1 };

/** Two nodes on one log, which reach one Redis through a link that can be broken. */
async function startPair(options = {}) {
  const redis = await startRedis();
  const link = await startProxy(redis.port);
  onTestFinished(() => Promise.all([link.stop(), redis.stop()]));
  const prefix = uniquePrefix();
  const redisUrl = `redis://127.0.0.1:${link.port}`;
  const settings = { amqpUrl, prefix, legacyExchange: prefix, redisUrl, trustProxy: 1, ...options };
  const first = await startRig(settings);
  const nodes = [first, await startRig(settings, first.api)];

  const redisIs = (status) =>
    waitFor(async () => {
      const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
      const { data } = await (await fetch(`${first.url}/api/v1/health`, { headers })).json();
      const health = data.components.find(({ name }) => name === 'redis');
      return health.status === status && health.nodes.length === 2 && health;
    }, `both nodes to report Redis as ${status}`);
  await redisIs('ok');
  return { nodes, redis, link, prefix, redisIs, api: first.api };
}

/** The statuses of a request that goes to each node in turn. */
const inTurn = (nodes, count, request) => statuses(count, (index) => request(nodes[index % nodes.length]));
const connects = (nodes, count, address) =>
  inTurn(nodes, count, ({ url }) => tryUpgrade(url, PLAIN, from(address)));

describe('limits', () => {
  test('each count is shared, and Redis holds no key and nothing that lasts for ever', async () => {
    const { nodes, redis, prefix } = await startPair({ connectLimit: 3, wrongKeyLimit: 3, triggerLimit: 3 });
    const wrongKey = ({ post }) => post('/trigger/', TRIGGER, { authorization: 'Bearer a-stale-key' });
    const login = ({ url }) => fetch(`${url}/api/v1/login`, { method: 'POST', body: '{"token":"wrong"}' });
    expect(await connects(nodes, 5, '192.0.2.1')).toEqual([101, 101, 101, 429, 429]);
    expect(await connects(nodes, 1, '192.0.2.2')).toEqual([101]);
    expect(await inTurn(nodes, 4, wrongKey)).toEqual([401, 401, 401, 429]);
    expect(await inTurn(nodes, 4, ({ post }) => post('/trigger/', TRIGGER))).toEqual([200, 200, 200, 429]);
    expect(await inTurn(nodes, 6, login)).toEqual([401, 401, 401, 401, 401, 429]);

    const client = new Redis(redis.url, { protocol: 2 });
    onTestFinished(() => client.disconnect());
    const keys = await client.keys('*');
    expect(keys).toContain(`${prefix}:connect:192.0.2.1`);
    for (const key of keys) {
      expect(key.startsWith(`${prefix}:`) && !key.includes(API_KEY), key).toBe(true);
      expect(await client.pttl(key), key).not.toBe(-1);
    }
  });

  test.each([
    ['dies', ({ redis }) => redis.kill(), ({ redis }) => redis.start()],
    ['stops answering', ({ link }) => link.stall(), ({ link }) => link.resume()],
  ])('when Redis %s each node limits by itself and says so, until it is back', async (_, fail, mend) => {
    const pair = await startPair({ connectLimit: 2 });
    const { nodes, redisIs } = pair;
    expect(await connects([nodes[0]], 2, '192.0.2.1')).toEqual([101, 101]);

    await fail(pair);
    expect(await connects([nodes[0]], 1, '192.0.2.1')).toEqual([429]);
    expect(await connects(nodes, 6, '192.0.2.2')).toEqual([101, 101, 101, 101, 429, 429]);
    expect((await redisIs('warning')).detail).toContain('each node limits by itself');
    expect(await inTurn(nodes, 2, ({ url }) => fetch(`${url}/readyz`))).toEqual([200, 200]);

    await mend(pair);
    await redisIs('ok');
    expect(await connects(nodes, 4, '192.0.2.3')).toEqual([101, 101, 429, 429]);
  });

  test("a user's connections count on both nodes, also after Redis has lost everything", async () => {
    const { nodes, redis, redisIs } = await startPair({ maxUserConnections: 2, connectLimit: 0 });
    const secondAnswers = (status) => waitFor(async () => (await tryUpgrade(nodes[1].url)).status === status);
    const [leaving] = [await nodes[0].plain('ann'), await nodes[0].socketIo('ann')];
    await secondAnswers(503);
    await nodes[1].plain('bob');

    await redis.kill();
    await redisIs('warning');
    expect(await inTurn(nodes, 2, ({ url }) => tryUpgrade(url))).toEqual([503, 101]);
    await redis.start();
    await secondAnswers(503);

    await leaving.close();
    await secondAnswers(101);
  });
});

describe.each(['HTTP', 'AMQP'])('a command over %s', (entrance) => {
  const [KEPT, LOST] = [{ target: 'chat', id: 1 }, { customer: 1 }];

  test('is ordered against triggers on both nodes, and needs no Redis', async () => {
    const { nodes, api, prefix, redis } = await startPair();
    const channel = await openChannel(amqpUrl);
    async function command(name) {
      if (entrance === 'HTTP') return nodes[0].post(`/api/v1/users/1/${name}`);
      channel.publish(`${prefix}.triggers`, '', Buffer.from(JSON.stringify({ command: name, user_id: 1 })));
      await channel.waitForConfirms();
    }
    const send = (when) =>
      nodes[1].send([
        { rooms: [LOST], data: `lost ${when}` },
        { rooms: [KEPT], data: `kept ${when}` },
      ]);
    const anns = await Promise.all(nodes.map((node) => node.socketIo('ann', { reconnection: false })));
    const legacies = await Promise.all(nodes.map((node) => node.plain('ann')));
    const staff = await nodes[1].socketIo('staff');
    for (const client of [...anns, staff]) await client.subscribe(LOST, 'lost');
    for (const ann of anns) await ann.subscribe(KEPT, 'kept');
    for (const legacy of legacies) await legacy.request({ type: 'subscribe', room: LOST, requestId: 1 });
    await redis.kill();

    // The API holds its answers back until both nodes have read the triggers that follow the command.
    api.handler = () =>
      waitFor(() => nodes.every(({ parts }) => parts.delivery.counters.outcomes.accepted >= 4)).then(
        () => false,
      );
    api.users.set('ann', { ...ANN, allowed_rooms: [KEPT] });
    await send('before');
    await command('refresh');
    await send('during');
    for (const ann of anns) {
      expect(await dataUntil(ann, 'kept during')).toEqual(['lost before', 'kept before', 'kept during']);
      expect(ann.unsubscribed).toEqual([{ requestId: 'lost', reason: 'revoked' }]);
      expect(ann.hellos[1].allowed_rooms).toEqual([KEPT]);
    }
    for (const legacy of legacies) {
      expect(await legacy.closed).toBe(1008);
      expect(legacy.publishes.map(({ data }) => data)).toEqual(['lost before']);
    }

    const closed = Promise.all(anns.map(({ socket }) => once(socket, 'disconnect')));
    await command('disconnect');
    await send('after');
    await closed;
    expect(anns.map(({ publishes }) => publishes.length)).toEqual([3, 3]);
    expect(await dataUntil(staff, 'lost after')).toHaveLength(3);
  });
});
