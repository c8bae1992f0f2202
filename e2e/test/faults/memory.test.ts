// No API reply or message within the limits may take a node's memory.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectPlain, startBroker, startNode, waitFor } from '@roomcast/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  dataOf,
  deploy,
  listenOn,
  MiB,
  onBroker,
  owned,
  range,
  ROOM,
  routesOf,
  SOON,
  subscribe,
  triggerBody,
} from './rig.ts';

/** The most that the process has ever had resident. */
const peakMiB = ({ pid }) => /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;

describe('grants', () => {
  /** A reply of about this size. No two users share a room. */
  function largeReply(user, bytes) {
    const rooms = [];
    for (let size = 0; size < bytes; size += rooms.at(-1).length + 1)
      rooms.push(`{"u${user}":${rooms.length}}`);
    return `{"user_id":${user},"allowed_rooms":[${rooms.join()}]}`;
  }

  const tryToConnect = (node, token) =>
    owned(connectPlain(node.url, { token })).then(
      (client) => client.next().then((greeting) => (greeting.is_authorized ? 'admitted' : 'denied'), String),
      (error) => (error.message.includes('503') ? 'unavailable' : error.message),
    );

  async function expectSmallUserServed(node) {
    const { hear } = await listenOn(node);
    await node.send('small');
    await hear('small');
  }

  test.each([
    [5, 7.9],
    [240, 0.2],
  ])('of %d users with %d MiB each leave room for a small user in a heap of 256 MiB', async (users, size) => {
    const { api, start } = await deploy('');
    const node = await start({}, { nodeArgs: ['--max-old-space-size=256'] });
    const outcomes = new Set();
    const atOnce = 5;
    for (let first = 0; first < users; first += atOnce) {
      const some = range(atOnce).map((index) => first + index);
      for (const user of some) api.users.set(`large-${user}`, largeReply(user, size * MiB));
      for (const outcome of await Promise.all(some.map((user) => tryToConnect(node, `large-${user}`)))) {
        outcomes.add(outcome);
      }
      expect(node.logs.map(({ msg }) => msg).filter((line) => /out of memory/.test(line))).toEqual([]);
    }
    expect(['admitted', 'unavailable']).toEqual(expect.arrayContaining([...outcomes]));
    await expectSmallUserServed(node);
  });

  test('over ROOMCAST_MAX_CLIENT_BYTES are refused by that name, and those that leave make room', async () => {
    const { api, start } = await deploy('');
    const node = await start({ ROOMCAST_MAX_CLIENT_BYTES: '16MiB' });
    const admitted = [];
    let refused;
    // The replies alone come to more than the budget.
    for (const user of range(100)) {
      const token = `large-${user}`;
      api.users.set(token, largeReply(user, 0.2 * MiB));
      const client = await owned(connectPlain(node.url, { token })).catch(() => void (refused = token));
      if (!client) break;
      admitted.push(client);
    }
    expect(await tryToConnect(node, refused)).toBe('unavailable');
    await expect
      .poll(async () => JSON.stringify(node.logs) + (await node.problems()), SOON)
      .toContain('ROOMCAST_MAX_CLIENT_BYTES');
    await expectSmallUserServed(node);

    await Promise.all(admitted.map((client) => client.close()));
    await expect.poll(() => tryToConnect(node, refused), SOON).toBe('admitted');
  });

  test('that no longer fit at a routine check close the connection, and leave no old ones in force', async () => {
    const { api, start } = await deploy('');
    const node = await start({ ROOMCAST_MAX_CLIENT_BYTES: '1MiB', ROOMCAST_RECHECK_INTERVAL: '200ms' });
    const client = await owned(connectPlain(node.url, { token: 'user' }));
    api.users.set('user', largeReply(1, 0.2 * MiB));
    expect(await client.closed).toBe(1013);
  });

  test('of 7.9 MiB fit a heap of 2 GiB', async () => {
    const { api, start } = await deploy('');
    const node = await start({}, { nodeArgs: ['--max-old-space-size=2048'] });
    api.users.set('large', largeReply(1, 7.9 * MiB));
    expect(await tryToConnect(node, 'large')).toBe('admitted');
  });
});

describe('large AMQP messages', () => {
  let broker;
  beforeAll(async () => {
    // The default of RabbitMQ 3.10.
    broker = await startBroker({ config: [`max_message_size = ${128 * MiB}`] });
  });
  afterAll(() => broker?.stop());

  const publishMany = (exchange, count, body) =>
    onBroker(broker.url, async (channel) => {
      for (let sent = 0; sent < count; sent++) {
        channel.publish(exchange, '', body);
        await channel.waitForConfirms();
      }
    });

  const untilListed = (node, count) =>
    waitFor(
      async () => (await node.get('/dead-letters?limit=1')).meta?.total >= count,
      'the dead letters',
      90_000,
    );

  test('one of 50 MB takes only a few times its size', async () => {
    const { prefix, start } = await deploy(broker.url);
    const node = await start();
    const { hear } = await listenOn(node);
    const before = peakMiB(node);

    await onBroker(broker.url, (channel) =>
      channel.publish(`${prefix}.triggers`, '', triggerBody('x'.repeat(50e6))),
    );
    await node.send('after');
    await hear('after');
    await untilListed(node, 1);
    // The AMQP client makes three copies, and the dead letter about 100 MiB more. The collector may free none in time.
    expect(peakMiB(node) - before, 'MiB of growth').toBeLessThan(6 * 50);
  });

  test('600 MB of them are not all read ahead while a slow client makes the node read slowly', async () => {
    const { prefix, start } = await deploy(broker.url);
    const node = await start({ ROOMCAST_STALL_TIMEOUT: '5m' });
    const { plain } = await listenOn(node);
    plain.ws.pause();
    // More than the sockets' buffers take.
    for (let sent = 0; sent < 20; sent++) await node.send('x'.repeat(1e6));
    const before = peakMiB(node);

    // Expired, so that history holds none of them.
    const expired = { rooms: [ROOM], data: 'x'.repeat(1e6), expires_at: '2020-01-01T00:00:00Z' };
    await publishMany(`${prefix}.triggers`, 600, Buffer.from(JSON.stringify(expired)));
    plain.ws.terminate();
    const client = await subscribe(node);
    await node.send('after');
    await waitFor(() => dataOf(client).includes('after'), 'the end of the log', 60_000);
    expect(peakMiB(node) - before, 'MiB of growth').toBeLessThan(250);
  });

  test("520 MiB of dead letters are not all read ahead while they can't be stored", async () => {
    const { prefix, settings, start } = await deploy(broker.url);
    const first = await start();
    await expect.poll(first.problems, SOON).toBe('');
    const idle = peakMiB(first);
    await first.kill();
    await publishMany(`${prefix}.dead`, 40, Buffer.alloc(13 * MiB, 'x'));

    // Under an alarm RabbitMQ delivers, but takes nothing.
    await broker.ctl('set_vm_memory_high_watermark', '0');
    const node = await owned(startNode(settings));
    // Nothing tells that a node has stopped reading, but that it has stopped growing.
    for (let last = 0; peakMiB(node) > last + 10; await sleep(3000)) last = peakMiB(node);
    const growth = peakMiB(node) - idle;
    await broker.ctl('set_vm_memory_high_watermark', '0.4');
    expect(growth, 'MiB of growth').toBeLessThan(250);
    await untilListed(routesOf(node.url), 40);
  });
});
