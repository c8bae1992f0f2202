import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  connectPlain,
  connectSocketIo,
  freePort,
  startApi,
  startBroker,
  startNode,
  startProxy,
  tempDir,
  uniquePrefix,
  waitFor,
} from '@roomcast/testing';
import { connect } from 'amqplib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';

const KEY = 'broker-faults-key-0123456789';
const ODD_PASSWORD = 'p@s#/%é';
const ROOM = { customer: 1 };
let api, broker;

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
  [api, broker] = await Promise.all([
    startApi(),
    startBroker({ config: [`load_definitions = ${definitions}`] }),
  ]);
  api.users.set('user', { user: { id: 1 }, allowed_rooms: [ROOM] });
});
afterAll(() => Promise.all([api?.stop(), broker?.stop()]));

const urlOf = (port, account = 'guest:guest') => `amqp://${account}@127.0.0.1:${port}`;

async function owned(starting) {
  const part = await starting;
  onTestFinished(() => (part.stop ?? part.close)());
  return part;
}

async function launch(amqpUrl, env = {}, options = {}) {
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
  const send = (data) =>
    fetch(`${node.url}/api/v1/triggers`, {
      method: 'POST',
      headers: { authorization: `Bearer ${KEY}` },
      body: JSON.stringify({ rooms: [ROOM], data, id: data }),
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
async function listenOn(node) {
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

async function onBroker(action) {
  const connection = await connect(broker.url);
  const channel = await connection.createConfirmChannel();
  await action(channel);
  await channel.waitForConfirms();
  await connection.close();
}

const publish = (exchange, data) =>
  onBroker((channel) => channel.publish(exchange, '*', Buffer.from(JSON.stringify({ rooms: [ROOM], data }))));

function expectRetryLater(response) {
  expect(response.status).toBe(503);
  expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(0);
}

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

describe('a broken link', () => {
  test('moves to another listed host, and resumes where it stopped', async () => {
    const links = [await owned(startProxy(broker.port)), await owned(startProxy(broker.port))];
    links[1].refuse();
    const hosts = [await freePort(), ...links.map(({ port }) => port)];
    const node = await launch(hosts.map((port) => urlOf(port)).join(','));
    const { hear } = await listenOn(node);
    await node.send('before');

    links[0].refuse();
    links[0].cut();
    await publish(`${node.prefix}.triggers`, 'meanwhile');
    links[1].refuse(false);
    await node.sendUntilTaken('after');
    await hear('before', 'meanwhile', 'after');
  });

  test('notices a stall that never ends, and takes a repeated trigger once', async () => {
    const [stalled, spare] = [await owned(startProxy(broker.port)), await owned(startProxy(broker.port))];
    spare.refuse();
    const node = await launch([stalled, spare].map(({ port }) => `${urlOf(port)}`).join(','), {
      ROOMCAST_AMQP_HEARTBEAT: '1s',
      ROOMCAST_CONFIRM_TIMEOUT: '1s',
    });
    const { hear } = await listenOn(node);

    stalled.stall();
    await publish(`${node.prefix}.triggers`, 'meanwhile');
    expectRetryLater(await node.send('repeated'));
    await waitFor(async () => (await node.status('/readyz')) === 503, 'the node to notice');
    spare.refuse(false);
    await node.sendUntilTaken('repeated');
    stalled.resume();
    await node.sendUntilTaken('after');
    await hear('meanwhile', 'repeated', 'after');
  });
});

describe('a broken broker', () => {
  test('outlives a SIGKILL with its clients, rebuilds the topology, and lets a new node wait', async () => {
    const prefix = uniquePrefix();
    const legacy = `${prefix}.legacy`;
    // As high-templar declares it: gone after a restart.
    await onBroker((channel) => channel.assertExchange(legacy, 'direct', { durable: false }));
    const node = await launch(broker.url, { ROOMCAST_PREFIX: prefix });
    const { io, hear } = await listenOn(node);
    await node.send('before');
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
    await publish(legacy, 'legacy');
    await hear('before', 'legacy');

    const moved = await owned(connectSocketIo(early.url, { token: 'user' }));
    expect(await moved.subscribe(ROOM, 1, io.publishes[0].position)).toMatchObject({ recovered: true });
    await expect.poll(() => moved.publishes).toEqual([io.publishes[1]]);
  });

  test('under a memory alarm answers 503 and can shut down, and goes on afterwards', async () => {
    const [node, leaving] = await Promise.all([launch(broker.url), launch(broker.url)]);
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
    await node.send('before');
    await hear('before');

    await onBroker((channel) => channel.deleteQueue(`${node.prefix}.log`));
    await plain.closed;
    await waitFor(() => io.unsubscribed.length > 0, 'history-lost');
    expect(io.unsubscribed).toEqual([{ requestId: 1, reason: 'history-lost' }]);
    await node.ready();
    expect(await io.subscribe(ROOM, 2, io.publishes[0].position)).toMatchObject({ recovered: false });
    await node.sendUntilTaken('after');
    await expect.poll(() => io.publishes.map(({ data }) => data)).toEqual(['before', 'after']);
  });
});

describe('ending', () => {
  test('a shutdown turns not ready, refuses newcomers, then spreads closes that clients return from', async () => {
    const spreadMs = 3000;
    const prefix = uniquePrefix();
    const env = { ROOMCAST_PREFIX: prefix, ROOMCAST_SHUTDOWN_SPREAD: `${spreadMs}ms` };
    const [leaving, staying] = await Promise.all([launch(broker.url, env), launch(broker.url, env)]);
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
    for (const { closed } of plains) expect([1001, 1012]).toContain(await closed);
    expect(closedAt.at(-1) - closedAt[0]).toBeGreaterThan(spreadMs / 2);
  });

  test.each([
    ['exception', 'throw new Error("planted")'],
    ['rejection', 'Promise.reject(new Error("planted"))'],
  ])('an unhandled %s is logged and exits non-zero', async (_, statement) => {
    const nodeArgs = ['--import', `data:text/javascript,process.on("SIGUSR2", () => { ${statement} })`];
    const node = await launch(broker.url, {}, { nodeArgs });
    await node.ready();
    expect(await node.kill('SIGUSR2')).toEqual({ code: 1, signal: null });
    expect(JSON.stringify(node.logs.filter(({ level }) => level === 'fatal' || level === 60))).toContain(
      'planted',
    );
  });
});
