import { expect, test } from 'vitest';
import * as schemas from '@roomcast/shared/api';
import { waitFor } from '@roomcast/testing';
import { Grants, parseRoom } from '@roomcast/shared';
import { decodeMessage } from '../../src/platform/cluster/bus.ts';
import { Account, MemoryBudget } from '../../src/platform/memory-budget.ts';
import { openChannel } from '../rig.ts';
import { startOperated, startPair } from './operator.ts';

const subscribe = (client, room, requestId = 1) =>
  client.request(`{"type":"subscribe","requestId":${requestId},"room":${room}}`);

test('lists, counts and actions cover both nodes and both protocols', async () => {
  const { a, b } = await startPair();
  const annOnA = await a.socketIo('ann');
  const annOnB = await b.plain('ann', { headers: { 'user-agent': 'Kiosk/1.0' } });
  const staff = await b.socketIo('staff');
  await annOnA.subscribe({ customer: 1 }, 'a');
  await annOnA.subscribe({ customer: 1 }, 'b');
  await subscribe(annOnB, '{"customer":1}');
  for (const customer of [2, '*']) await staff.subscribe({ customer }, customer);

  const all = schemas.pageOf(schemas.connectionSummary).parse(await a.get('/connections'));
  expect(all.meta).toEqual({ has_more: false, next: null, previous: null, total: 3, missing_nodes: [] });
  const [third, second, first] = all.data;
  expect(second).toMatchObject({ node: b.id, user_id: '1', protocol: 'ws', subscription_count: 1 });
  expect(await b.walk('/connections', { limit: 1 })).toMatchObject(
    [third, second, first].map(({ id }) => ({ id })),
  );
  for (const [query, expected] of [
    [{ user: 1 }, [second, first]],
    [{ node: b.id }, [third, second]],
    [{ protocol: 'socket.io' }, [third, first]],
    [{ room: '{"customer":1.0}' }, [second, first]],
    [{ user: 3, room: '{"customer":1}' }, []],
    [{ search: 'kiosk' }, [second]],
  ]) {
    expect((await a.get('/connections', query)).data.map(({ id }) => id)).toEqual(
      expected.map(({ id }) => id),
    );
  }

  const members = schemas
    .pageOf(schemas.member)
    .parse(await b.get('/rooms/members', { room: '{"customer":1}' }));
  expect(members.data.map(({ connection_id }) => connection_id)).toEqual([second.id, first.id]);
  const presence = schemas.userPresence.parse((await a.get('/users/1')).data);
  expect(presence).toMatchObject({ online: true, nodes: [a.id, b.id], connection_count: 2 });
  expect((await a.get('/users/2')).data).toMatchObject({ online: false, nodes: [] });

  const trigger = '{"rooms":[{"customer":1}],"data":1}';
  const reach = schemas.reach.parse((await a.call('POST /console/reach', { body: { trigger } })).data);
  expect(reach).toMatchObject({
    subscriptions: 4,
    connections: 3,
    rooms: [{ subscriptions: 3 }, { subscriptions: 1 }],
  });
  const explained = await a.call('POST /console/explain', { body: { user_id: '3', room: '{"customer":9}' } });
  expect(schemas.explanation.parse(explained.data).verdict).toBe('delivered');
  await a.send([JSON.parse(trigger), { rooms: [{ customer: 2 }], data: 2 }]);
  await waitFor(() => staff.publishes.length === 3 && annOnA.publishes.length === 2);
  const rooms = async (query) =>
    (await a.walk('/rooms', { limit: 1, ...query }))
      .map((row) => schemas.roomSummary.parse(row))
      .map(({ room, subscriptions, triggers_per_minute }) => [
        room.customer,
        subscriptions,
        triggers_per_minute,
      ]);
  const [one, two, any] = [
    [1, 3, 1],
    [2, 1, 1],
    ['*', 1, 2],
  ];
  expect(await rooms({})).toEqual([one, any, two]);
  expect(await rooms({ order: 'asc' })).toEqual([two, any, one]);
  expect(await rooms({ sort: 'rate' })).toEqual([any, one, two]);
  expect(await rooms({ sort: 'room', order: 'desc' })).toEqual([two, one, any]);

  expect((await a.call(`DELETE /connections/${second.id}`)).status).toBe(200);
  await annOnB.closed;
  expect((await a.call(`DELETE /connections/${second.id}`)).status).toBe(404);
  const [entry] = await waitFor(async () => {
    const { data } = await b.get('/audit');
    return data.length > 0 && data;
  });
  expect(schemas.auditEntry.parse(entry)).toMatchObject({
    action: 'connection.disconnect',
    target: second.id,
    node: a.id,
  });
});

test('a search puts the user with that very id first, across nodes and pages', async () => {
  const { a, b } = await startPair();
  // Oldest first, which is the reverse of a list without a search. Every address has a 7 in it.
  for (const [node, id] of [
    [b, 7],
    [a, 7],
    [b, 17],
    [a, 70],
    [b, 1],
    [a, 2],
  ]) {
    a.api.users.set(`user-${id}`, { user: { id }, allowed_rooms: [] });
    await node.plain(`user-${id}`);
    const connected = Date.now();
    await waitFor(() => Date.now() > connected);
  }
  const users = (rows) => rows.map(({ user_id }) => user_id);
  const ranked = ['7', '7', '70', '17', '2', '1'];
  expect(users(await a.walk('/connections', { search: '7', limit: 1 }))).toEqual(ranked);
  const { meta } = await b.get('/connections', { search: '7', limit: 3 });
  const second = await b.get('/connections', { search: '7', limit: 3, starting_after: meta.next });
  const back = await b.get('/connections', { search: '7', limit: 3, ending_before: second.meta.previous });
  expect(users([...back.data, ...second.data])).toEqual(ranked);
});

test("another node's connection is shown with exact numbers, its refusals and no credential", async () => {
  const { a, b } = await startPair();
  const room = '{"id":9007199254740993}';
  a.api.users.set('secret-token', `{"user_id":9007199254740995,"allowed_rooms":[${room}]}`);
  const client = await b.plain('secret-token', { headers: { cookie: 'sessionid=secret-cookie' } });
  await subscribe(client, room);
  await subscribe(client, '{"id":"9007199254740993"}', 2);

  const [{ id }] = (await a.get('/connections', { room, user: '9007199254740995' })).data;
  const { data, text } = await a.get(`/connections/${id}`);
  expect(schemas.connectionDetail.parse(data)).toMatchObject({
    grants: [{ key: room }],
    subscriptions: [{ key: room, request_id: 1 }],
    refusals: [
      { code: 'room-not-found', detail: expect.stringContaining('as a number and asked for a string') },
    ],
  });
  expect(text).toContain(`"room":${room}`);
  expect(text).not.toContain('secret');
  expect((await a.get('/rooms')).text).toContain(`"room":${room}`);
});

/** Real connections in the registry and the room index, on a wire that leads nowhere. */
function addConnections({ parts }, count) {
  const dialect = { protocol: 'ws', greeting: () => 'hello' };
  const wire = { dialect, transport: 'websocket', write() {}, close() {}, destroy() {} };
  const askedAt = { revocationsBefore: Infinity };
  for (let user = 0; user < count; user++) {
    const id = parts.connections.nextId();
    const client = {
      id,
      userId: String(user),
      grants: new Grants([]),
      address: '',
      credentials: {},
      askedAt,
      account: new Account(new MemoryBudget(Infinity)),
      baseBytes: 0,
    };
    parts.connections.open(wire, client).subscriber.subscribe('1', parseRoom({ user }));
  }
}

test('a page over 10,000 connections ships one page between the nodes', async () => {
  const { a, b, options } = await startPair();
  addConnections(b, 10_000);
  addConnections(a, 2);
  const channel = await openChannel(options.amqpUrl);
  const { queue } = await channel.assertQueue('', { exclusive: true });
  await channel.bindQueue(queue, `${options.prefix}.cluster.direct`, a.id);
  const shipped = [];
  await channel.consume(queue, async ({ content }) => {
    const { payload } = await decodeMessage(content);
    if (payload?.rows) shipped.push(payload.rows.length);
  });

  expect(await a.get('/connections')).toMatchObject({ data: { length: 50 }, meta: { total: 10_002 } });
  expect((await a.get('/rooms', { sort: 'room' })).data).toHaveLength(50);
  await waitFor(() => shipped.length === 2);
  expect(shipped).toEqual([51, 51]);
  expect(new Set((await a.walk('/connections', { limit: 1000 })).map(({ id }) => id)).size).toBe(10_002);
  expect(await a.get('/rooms', { limit: 3 })).toMatchObject({
    data: [{ subscriptions: 2 }, { subscriptions: 2 }, { subscriptions: 1 }],
    meta: { total: 10_000 },
  });
});

test('embedded, a trigger is delivered while a page over 10,000 connections is being read', async () => {
  const node = await startOperated();
  await subscribe(await node.plain('ann'), '{"customer":1}');
  addConnections(node, 10_000);
  const { connections, reader, log } = node.parts;
  const text = '{"rooms":[{"customer":1}],"data":1}';
  let read = 0;
  let readAtDelivery;
  reader.once('delivered', () => (readAtDelivery = read));
  // Only the list reads this field. Its first row sets the trigger off.
  function get() {
    if (++read === 1) void log.append([{ text, id: 'during', wildcards: 'expand' }]);
    return 0;
  }
  for (const connection of connections.all()) Object.defineProperty(connection, 'connectedAt', { get });

  expect((await node.get('/connections')).meta).toMatchObject({ total: 10_001, missing_nodes: [] });
  expect(readAtDelivery).toBeLessThanOrEqual(2000);
});

test('embedded, the same routes answer for the one node', async () => {
  const { id: node, call, get, plain } = await startOperated();
  const client = await plain('ann');
  await subscribe(client, '{"customer":1}');
  const [{ connection_id: id }] = (await get('/rooms/members', { room: '{"customer":1}' })).data;
  expect((await get(`/connections/${id}`)).data).toMatchObject({ node, subscription_count: 1 });
  expect((await get('/nodes')).data).toMatchObject([{ id: node, leader: true, connections: 1 }]);
  expect((await get('/queues')).data[0]).toMatchObject({ kind: 'log', node, status: 'ok' });
  expect((await get('/users/1')).data).toMatchObject({ online: true, nodes: [node] });
  await call(`DELETE /connections/${id}`);
  await client.closed;
  expect((await get('/users/1')).data.online).toBe(false);
  expect((await call('GET /connections/another-1')).status).toBe(404);
});
