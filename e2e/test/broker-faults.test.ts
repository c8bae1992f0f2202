import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectSocketIo, startBroker, tempDir, uniquePrefix, waitFor } from '@roomcast/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectRetryLater, launch, listenOn, onBroker, owned, publish, ROOM, urlOf } from './fault-rig.ts';

const ODD_PASSWORD = 'p@s#/%é';
let broker;

beforeAll(async () => {
  const accounts = [
    { name: 'guest', password: 'guest', may: '.*' },
    { name: 'odd', password: ODD_PASSWORD, may: '.*' },
    { name: 'powerless', password: 'powerless-secret', may: '^$' },
  ];
  const definitions = join(tempDir(), 'definitions.json');
  writeFileSync(
    definitions,
    JSON.stringify({
      vhosts: [{ name: '/' }, { name: 'closed' }],
      users: accounts.map(({ name, password }) => ({ name, password, tags: '' })),
      permissions: accounts.map(({ name, may }) => ({
        user: name,
        vhost: '/',
        configure: may,
        write: may,
        read: may,
      })),
    }),
  );
  broker = await startBroker({ config: [`load_definitions = ${definitions}`] });
});
afterAll(() => broker?.stop());

describe('logging in', () => {
  test.each([
    ['as it is', ODD_PASSWORD],
    ['percent-encoded', encodeURIComponent(ODD_PASSWORD)],
  ])('takes a password with URL syntax and an accent %s, and never logs it', async (_, written) => {
    const node = await launch(urlOf(broker.port, `odd:${written}`), { ROOMCAST_LOG_LEVEL: 'debug' });
    await node.ready();
    expect(node.output()).not.toMatch(/p@s|p%40s|%é/);
  });

  test.each([
    ['a wrong password', 'odd:wrong-secret', '', /password/i],
    ['a missing permission', 'powerless:powerless-secret', '', /permission/i],
    ['a virtual host that is not open to it', 'powerless:powerless-secret', '/closed', /vhost/i],
  ])('reports %s as that, without the password', async (_, account, vhost, cause) => {
    const node = await launch(urlOf(broker.port, account) + vhost);
    await waitFor(() => cause.test(node.output()), `${cause} in the log`);
    expect(await node.status('/readyz')).toBe(503);
    expect(node.output()).not.toContain('-secret');
  });
});

describe('a broken broker', { timeout: 120_000 }, () => {
  test('outlives a SIGKILL with its clients, rebuilds the topology, and lets a new node wait', async () => {
    const prefix = uniquePrefix();
    const legacy = `${prefix}.legacy`;
    // As high-templar declares it: gone after a restart.
    await onBroker(broker.url, (channel) => channel.assertExchange(legacy, 'direct', { durable: false }));
    const node = await launch(broker.url, { ROOMCAST_PREFIX: prefix });
    const { io, hear } = await listenOn(node);
    await node.sendUntilTaken('before');
    await hear('before');

    await broker.kill();
    let early;
    try {
      early = await launch(broker.url, { ROOMCAST_PREFIX: prefix });
      for (const each of [node, early]) {
        expectRetryLater(await each.send('refused'));
        expect([await each.status('/healthz'), await each.status('/readyz')]).toEqual([200, 503]);
      }
    } finally {
      await broker.start();
    }
    await Promise.all([node.ready(), early.ready()]);
    // RabbitMQ would refuse high-templar if the exchange had come back durable.
    await onBroker(broker.url, (channel) => channel.assertExchange(legacy, 'direct', { durable: false }));
    await publish(broker.url, legacy, 'legacy');
    await hear('before', 'legacy');

    const moved = await owned(connectSocketIo(early.url, { token: 'user' }));
    expect(await moved.subscribe(ROOM, 1, io.publishes[0].position)).toMatchObject({ recovered: true });
    await expect.poll(() => moved.publishes, { timeout: 20_000 }).toEqual([io.publishes[1]]);
  });

  test('under a memory alarm answers 503 and can shut down, and goes on afterwards', async () => {
    const env = { ROOMCAST_CONFIRM_TIMEOUT: '2s' };
    const [node, leaving] = await Promise.all([launch(broker.url, env), launch(broker.url, env)]);
    const { hear } = await listenOn(node);
    await leaving.ready();

    await broker.ctl('set_vm_memory_high_watermark', '0');
    try {
      const refusal = ({ send }) =>
        waitFor(() => send('repeated').then((response) => response.status !== 202 && response), 'a refusal');
      (await Promise.all([node, leaving].map(refusal))).forEach(expectRetryLater);
      expect(await leaving.kill('SIGTERM')).toEqual({ code: 0, signal: null });
    } finally {
      await broker.ctl('set_vm_memory_high_watermark', '0.4');
    }
    await node.sendUntilTaken('repeated');
    await node.sendUntilTaken('after');
    await hear('repeated', 'after');
  });

  test('tells both kinds of client that a deleted stream took the history with it', async () => {
    const node = await launch(broker.url);
    const { io, plain, hear } = await listenOn(node);
    await node.sendUntilTaken('before');
    await hear('before');

    await onBroker(broker.url, (channel) => channel.deleteQueue(`${node.prefix}.log`));
    await plain.closed;
    await waitFor(() => io.unsubscribed.length > 0, 'history-lost');
    expect(io.unsubscribed).toEqual([{ requestId: 1, reason: 'history-lost' }]);
    await node.ready();
    expect(await io.subscribe(ROOM, 2, io.publishes[0].position)).toMatchObject({ recovered: false });
    await node.sendUntilTaken('after');
    await waitFor(() => io.publishes.length > 1);
    expect(io.publishes.map(({ data }) => data)).toEqual(['before', 'after']);
  });

  test('puts a lost binding back while triggers keep coming', async () => {
    const node = await launch(broker.url);
    const { hear } = await listenOn(node);
    const { prefix } = node;
    await onBroker(broker.url, (channel) => channel.unbindQueue(`${prefix}.log`, `${prefix}.triggers`, ''));
    const deadline = AbortSignal.timeout(20_000);
    async function insist() {
      while ((await node.send('again')).status === 503) deadline.throwIfAborted();
    }
    await Promise.all([insist(), insist(), insist()]);
    await hear('again');
  });

  // RabbitMQ confirms without storing here: see amqp/src/ordered-confirms.ts.
  test('loses nothing confirmed when the stream changes its leader after some triggers were returned', async () => {
    const node = await launch(broker.url, { ROOMCAST_CONFIRM_TIMEOUT: '2s' });
    const stream = `${node.prefix}.log`;
    const { hear } = await listenOn(node);
    await onBroker(broker.url, (channel) => channel.unbindQueue(stream, `${node.prefix}.triggers`, ''));
    expectRetryLater(await node.send(...Array(50).fill('returned')));
    await node.sendUntilTaken('before');

    const queue = `element(2, rabbit_amqqueue:lookup(rabbit_misc:r(<<"/">>, queue, <<"${stream}">>)))`;
    const leader = `amqqueue:get_pid(${queue})`;
    await broker.ctl('eval', `sys:suspend(${leader}).`);
    expectRetryLater(await node.send('in flight'));
    await broker.ctl('eval', `exit(${leader}, kill).`);
    for (const data of ['in flight', 'after']) await node.sendUntilTaken(data);
    await hear('before', 'in flight', 'after');
  });
});
