import {
  connectPlain,
  connectSocketIo,
  freePort,
  startProxy,
  uniquePrefix,
  waitFor,
} from '@roomcast/testing';
import { describe, expect, inject, test } from 'vitest';
import { expectRetryLater, launch, listenOn, owned, publish, ROOM, urlOf } from './fault-rig.ts';

const amqpUrl = inject('amqpUrl');
const brokerPort = Number(new URL(amqpUrl).port);

describe('a broken link', () => {
  test('moves to another listed host, and resumes where it stopped', async () => {
    const links = [await owned(startProxy(brokerPort)), await owned(startProxy(brokerPort))];
    links[1].refuse();
    const hosts = [await freePort(), ...links.map(({ port }) => port)];
    const node = await launch(hosts.map((port) => urlOf(port)).join(','));
    const { hear } = await listenOn(node);
    await node.sendUntilTaken('before');

    links[0].refuse();
    links[0].cut();
    await publish(amqpUrl, `${node.prefix}.triggers`, 'meanwhile');
    links[1].refuse(false);
    await node.sendUntilTaken('after');
    await hear('before', 'meanwhile', 'after');
  });

  test('notices a stall that never ends, and takes a repeated trigger once', async () => {
    const [stalled, spare] = [await owned(startProxy(brokerPort)), await owned(startProxy(brokerPort))];
    spare.refuse();
    const node = await launch([stalled, spare].map(({ port }) => `${urlOf(port)}`).join(','), {
      ROOMCAST_AMQP_HEARTBEAT: '1s',
      ROOMCAST_CONFIRM_TIMEOUT: '1s',
    });
    const { hear } = await listenOn(node);

    stalled.stall();
    await publish(amqpUrl, `${node.prefix}.triggers`, 'meanwhile');
    expectRetryLater(await node.send('repeated'));
    await waitFor(async () => (await node.status('/readyz')) === 503, 'the node to notice');
    spare.refuse(false);
    await node.sendUntilTaken('repeated');
    stalled.resume();
    await node.sendUntilTaken('after');
    await hear('meanwhile', 'repeated', 'after');
  });
});

describe('recovery', () => {
  test('a client that moves to a node that is behind gets no duplicate and no gap', async () => {
    const link = await owned(startProxy(brokerPort));
    const env = { ROOMCAST_PREFIX: uniquePrefix(), ROOMCAST_AMQP_HEARTBEAT: '1m' };
    const [quick, behind] = await Promise.all([launch(amqpUrl, env), launch(urlOf(link.port), env)]);
    const { io, hear } = await listenOn(quick);
    await behind.ready();
    link.stall();
    for (const data of ['one', 'two', 'three']) await quick.sendUntilTaken(data);
    await hear('one', 'two', 'three');

    const moved = await owned(connectSocketIo(behind.url, { token: 'user' }));
    const { position } = io.publishes[1];
    expect(await moved.subscribe(ROOM, 1, position)).toMatchObject({ recovered: true, position });
    link.resume();
    await behind.sendUntilTaken('four');
    await waitFor(() => moved.publishes.at(-1)?.data === 'four');
    expect([moved.publishes.map(({ data }) => data), moved.unsubscribed]).toEqual([['three', 'four'], []]);
  });

  test('the only node, killed and started with other settings, has the history once it is ready', async () => {
    const first = await launch(amqpUrl);
    const { io, hear } = await listenOn(first);
    await first.sendUntilTaken('before');
    await hear('before');
    await first.kill();
    await publish(amqpUrl, `${first.prefix}.legacy`, 'meanwhile');

    const changed = { ROOMCAST_STREAM_BYTES: '32MiB', ROOMCAST_HISTORY: '2d' };
    const second = await launch(amqpUrl, { ROOMCAST_PREFIX: first.prefix, ...changed });
    await second.ready();
    const back = await owned(connectSocketIo(second.url, { token: 'user' }));
    expect(await back.subscribe(ROOM, 1, io.publishes[0].position)).toMatchObject({ recovered: true });
    // The first node's ids are known too.
    for (const data of ['before', 'after']) await second.sendUntilTaken(data);
    await waitFor(() => back.publishes.at(-1)?.data === 'after');
    expect(back.publishes.map(({ data }) => data)).toEqual(['meanwhile', 'after']);
  });
});

describe('ending', () => {
  test('a shutdown turns not ready, refuses newcomers, then spreads closes that clients return from', async () => {
    const spreadMs = 3000;
    const prefix = uniquePrefix();
    const env = { ROOMCAST_PREFIX: prefix, ROOMCAST_SHUTDOWN_SPREAD: `${spreadMs}ms` };
    const [leaving, staying] = await Promise.all([launch(amqpUrl, env), launch(amqpUrl, env)]);
    await Promise.all([leaving.ready(), staying.ready()]);
    let target = leaving;
    const balancer = await owned(startProxy(() => target.port));
    const url = `http://127.0.0.1:${balancer.port}`;
    const several = (open) => Promise.all(Array.from({ length: 10 }, () => owned(open())));
    const ios = await several(() =>
      connectSocketIo(url, { token: 'user', transports: ['websocket'], reconnectionDelay: 50 }),
    );
    const plains = await several(() => connectPlain(url, { token: 'user' }));
    const closedAt = [];
    for (const { socket } of ios) socket.once('disconnect', () => closedAt.push(performance.now()));
    for (const { ws } of plains) ws.once('close', () => closedAt.push(performance.now()));

    target = staying;
    const exit = leaving.kill('SIGTERM');
    await waitFor(async () => (await leaving.status('/readyz')) === 503, 'the node to drain');
    await expect(connectPlain(leaving.url, { token: 'user' })).rejects.toThrow('503');
    await expect(connectSocketIo(leaving.url, { token: 'user', reconnection: false })).rejects.toThrow();
    expect(await leaving.status('/healthz')).toBe(200);
    expect(closedAt.length).toBeLessThan(20);

    expect(await exit).toEqual({ code: 0, signal: null });
    await waitFor(() => ios.every(({ hellos }) => hellos.length === 2), 'the stock clients to return');
    for (const { closed } of plains) expect(await closed).toBe(1012);
    expect(closedAt.at(-1) - closedAt[0]).toBeGreaterThan(spreadMs / 2);
  });

  test.each([
    ['exception', 'throw new Error("planted")'],
    ['rejection', 'Promise.reject(new Error("planted"))'],
  ])('an unhandled %s is logged and exits non-zero', async (_, statement) => {
    const nodeArgs = ['--import', `data:text/javascript,process.on("SIGUSR2", () => { ${statement} })`];
    const node = await launch(amqpUrl, {}, { nodeArgs });
    await node.ready();
    expect(await node.kill('SIGUSR2')).toEqual({ code: 1, signal: null });
    expect(JSON.stringify(node.logs.filter(({ level }) => level === 'fatal'))).toContain('planted');
  });
});
