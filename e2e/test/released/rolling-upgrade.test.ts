// A released node and a current one share a broker. The last test stops the released one.
import { requireCli, requireReleasedCli, waitFor } from '@roomcast/testing';
import { afterAll, beforeAll, beforeEach, describe, expect, inject, test } from 'vitest';
import { dataOf, letterLine, ROOM, startRig } from './rig.ts';

const SOON = { timeout: 20_000 };
const ENV = { ROOMCAST_OFFLINE_DELAY: '1s', ROOMCAST_WEBHOOK_EVENTS: 'user.online,user.offline' };
const CLIS = { released: requireReleasedCli(), current: requireCli() };

let rig;
const nodes = {} as Record<string, Awaited<ReturnType<typeof rig.start>>>;

beforeAll(async () => {
  rig = await startRig(inject('amqpUrl'));
  for (const [build, cli] of Object.entries(CLIS)) nodes[build] = await rig.start(cli, ENV);
  for (const node of Object.values(nodes)) {
    await waitFor(async () => (await node.get('/nodes')).length === 2, 'the nodes to find each other');
  }
});
afterAll(() => rig?.stop());

// A node that is still reading one test's triggers would give them to the next test's clients.
beforeEach(async ({ task }) => {
  const clients = await Promise.all(Object.values(nodes).map((node) => rig.listen(node, 'ann')));
  await nodes.current.send(task.id);
  await waitFor(() => clients.every(({ io }) => dataOf(io).includes(task.id)), 'both nodes to catch up');
});

const idOf = async (node) => (await node.get('/session')).node;

/** Presence is one ordered stream, so after a later user's whole visit nothing more comes of earlier ones. */
async function settlePresence(node, witness) {
  const client = await rig.connectPlain(node, witness);
  await waitFor(() => rig.story(witness).length === 1, `${witness} to be online`);
  await client.close();
  await waitFor(() => rig.story(witness).length === 2, `${witness} to be offline`);
}

test('each lists both, and they agree on the leader', async () => {
  for (const node of Object.values(nodes)) {
    await expect
      .poll(() => node.get('/nodes'), SOON)
      .toMatchObject([
        { pid: nodes.released.pid, leader: true },
        { pid: nodes.current.pid, leader: false },
      ]);
  }
});

test('both deliver what is sent to either, once and in one order', async () => {
  const listeners = [await rig.listen(nodes.released, 'ann'), await rig.listen(nodes.current, 'bob')];
  await nodes.released.send('to the released');
  await nodes.current.send('to the current');
  await nodes.current.send('to the released');
  await nodes.released.send('to the current');
  for (const [build, node] of Object.entries(nodes)) {
    const rooms = [{ customer: '*' }];
    await node.post('/triggers', { rooms, data: `expanded by the ${build}` });
    expect((await node.request('POST', '/trigger/', { rooms, data: 'literal' })).status).toBe(200);
  }
  await rig.publish('triggers', { rooms: [ROOM], data: 'over AMQP' });
  await rig.publish('legacy', { rooms: [ROOM], data: 'over the legacy exchange' });

  for (const client of listeners.flatMap(({ io, plain }) => [io, plain])) {
    await expect
      .poll(() => dataOf(client), SOON)
      .toEqual([
        'to the released',
        'to the current',
        'expanded by the released',
        'expanded by the current',
        'over AMQP',
        'over the legacy exchange',
      ]);
  }
});

describe.each([
  ['released', 'current'],
  ['current', 'released'],
])('from the %s node to the %s one', (from, to) => {
  test('a revocation holds before the next trigger', async () => {
    const user = `revoked-by-${from}`;
    const [{ io, plain }, witness] = [await rig.listen(nodes[to], user), await rig.listen(nodes[to], 'ann')];
    rig.grant(user);
    await nodes[from].post(`/users/${user}/refresh`);
    await nodes[from].send(`secret of ${from}`);

    await expect.poll(() => io.unsubscribed, SOON).toMatchObject([{ requestId: 1, reason: 'revoked' }]);
    expect(await plain.closed).toBe(1008);
    await waitFor(() => dataOf(witness.io).includes(`secret of ${from}`), 'the trigger to reach others');
    await nodes[from].post(`/users/${user}/disconnect`);
    await waitFor(() => io.socket.disconnected, 'the disconnect');
    expect([...dataOf(io), ...dataOf(plain)]).not.toContain(`secret of ${from}`);
  });

  test(`a position ${from === 'released' ? 'recovers' : 'recovers everything or says that it does not'}`, async () => {
    const sent = [1, 2, 3].map((number) => `${from} ${number}`);
    const { io, position } = await rig.listen(nodes[from], 'ann');
    for (const data of sent) await nodes[from].send(data);
    await expect.poll(() => dataOf(io), SOON).toEqual(sent);

    const resumers = [];
    for (const [seen, since] of [position, ...io.publishes.map((publish) => publish.position)].entries()) {
      const client = await rig.connectSocketIo(nodes[to], 'ann');
      const { recovered } = await client.subscribe(ROOM, 1, since);
      expect(recovered).toEqual(from === 'released' ? true : expect.any(Boolean));
      resumers.push({ client, missed: recovered ? sent.slice(seen) : [] });
    }
    await nodes[from].send(`${from} live`);
    for (const { client, missed } of resumers) {
      await expect.poll(() => dataOf(client), SOON).toEqual([...missed, `${from} live`]);
    }
  });

  test('connections and rooms are seen, and can be closed', async () => {
    const user = `seen-on-${from}`;
    const room = { only: from };
    rig.grant(user, room);
    const client = await rig.connectPlain(nodes[from], user);
    await client.request({ type: 'subscribe', room, requestId: 1 });
    const node = await idOf(nodes[from]);

    const listed = await nodes[to].get(`/connections?user=${user}`);
    expect(listed).toMatchObject([{ user_id: user, protocol: 'ws', node }]);
    expect(await nodes[to].get(`/users/${user}`)).toMatchObject({ online: true, nodes: [node] });
    expect(await nodes[to].get(`/connections/${listed[0].id}`)).toMatchObject({ subscriptions: [{ room }] });
    expect(await nodes[to].get(`/rooms?key=only&value=${from}`)).toMatchObject([{ room, subscriptions: 1 }]);
    const question = { user_id: user, room: JSON.stringify(room) };
    expect(JSON.stringify(await nodes[to].post('/console/explain', question))).toContain('"delivered"');
    await nodes[to].delete(`/connections/${listed[0].id}`);
    expect(await client.closed).toBe(1000);
  });

  test('dead letters are seen, and can be retried', async () => {
    const { queue } = await rig.channel.assertQueue(`${rig.prefix}.${from}`);
    await nodes[from].importLetters(letterLine(from, queue));
    const letters = await nodes[from].letters();
    expect(letters).toMatchObject([{ id: from }]);
    await expect
      .poll(async () => (await nodes[to].letters())[0], SOON)
      .toMatchObject({ id: from, body: '/woA' });

    expect(await nodes[to].post('/dead-letters/retry', { ids: [from] })).toMatchObject({ done: 1 });
    expect((await rig.channel.get(queue, { noAck: true })).content.toString('base64')).toBe('/woA');
    await expect.poll(() => nodes[from].letters(), SOON).toEqual([]);
  });

  test('a login, its audit entry and its end are seen', async () => {
    const login = await nodes[from].logIn();
    const status = async () => (await nodes[to].request('GET', '/api/v1/session', undefined, login)).status;
    expect(await status()).toBe(200);
    await nodes[from].post('/logout', undefined, login);
    await expect.poll(status, SOON).toBe(401);
    await expect
      .poll(async () => (await nodes[to].get('/audit?action=logout'))[0], SOON)
      .toMatchObject({ role: 'admin', node: await idOf(nodes[from]) });
  });
});

test('an invalid trigger is listed once, although both read it', async () => {
  for (const body of ['first', 'second']) await rig.publish('triggers', Buffer.from(body));
  for (const node of Object.values(nodes)) {
    await waitFor(
      async () =>
        (await node.metric('triggers_total{outcome="invalid"}')) === 2 &&
        !(await node.metric('dead_letters_waiting')),
      'both invalid triggers to be passed on',
    );
  }
  for (const node of Object.values(nodes)) {
    await expect
      .poll(async () => (await node.letters()).map(({ body }) => body).sort(), SOON)
      .toEqual(['first', 'second']);
  }
});

test('a user on both goes online and offline once', async () => {
  const clients = [
    await rig.connectPlain(nodes.released, 'cleo'),
    await rig.connectPlain(nodes.current, 'cleo'),
  ];
  await rig.connectPlain(nodes.current, 'after-cleo');
  await waitFor(() => rig.story('after-cleo').length, 'the current node to have reported its users');
  await clients[0].close();
  await settlePresence(nodes.released, 'witness-1');
  expect(rig.story('cleo')).toEqual(['user.online']);
  await clients[1].close();
  await settlePresence(nodes.current, 'witness-2');
  expect(rig.story('cleo')).toEqual(['user.online', 'user.offline']);
});

test('nothing is lost when the released node stops amid triggers', async () => {
  const { released, current } = nodes;
  const [stayer, mover] = [await rig.listen(current, 'stays'), await rig.listen(released, 'moves')];
  await rig.connectPlain(current, 'moves');
  await rig.connectPlain(released, 'leaves');
  await waitFor(() => rig.story('leaves').length, 'the user to be online');
  const letters = await released.letters();

  const sent = [];
  async function sendBothWays() {
    const [http, amqp] = [`HTTP ${sent.length}`, `AMQP ${sent.length}`];
    await current.send(http);
    await rig.publish('triggers', { rooms: [ROOM], data: amqp });
    sent.push(http, amqp);
  }
  const sendUntil = (condition, what) => waitFor(() => sendBothWays().then(condition), what);
  await sendUntil(() => mover.io.publishes.length > 0, 'a first publish');
  let exit;
  void released.kill('SIGTERM').then((result) => (exit = result));
  await sendUntil(() => exit && mover.io.socket.disconnected, 'the released node to stop');
  expect(exit.code).toBe(0);
  await sendBothWays();

  const moved = await rig.connectSocketIo(current, 'moves');
  expect(await moved.subscribe(ROOM, 1, mover.io.publishes.at(-1).position)).toMatchObject({
    recovered: true,
  });
  await sendBothWays();
  await expect.poll(() => [...dataOf(mover.io), ...dataOf(moved)], SOON).toEqual(sent);
  for (const client of [stayer.io, stayer.plain]) await expect.poll(() => dataOf(client), SOON).toEqual(sent);

  await expect.poll(() => current.get('/nodes'), SOON).toMatchObject([{ pid: current.pid, leader: true }]);
  expect(await current.letters()).toMatchObject(letters);
  await expect.poll(() => rig.story('leaves'), SOON).toEqual(['user.online', 'user.offline']);
  await settlePresence(current, 'witness-3');
  expect(['stays', 'moves', 'leaves'].map((user) => rig.story(user).length)).toEqual([1, 1, 2]);
});
