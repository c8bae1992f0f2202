import { openSse, waitFor } from '@roomcast/testing';
import { expect, test } from 'vitest';
import { ADMIN_TOKEN, ANN, dataUntil, metric, startRig } from './rig.ts';

const doc = (id) => ({ doc: id });

/** The API grants each document that `route.allows`, as things were when the call arrived. */
async function startAuthorizing(options = {}) {
  const rig = await startRig({ authorizePath: 'authorize/', authorizeRefusalTime: '1h', ...options });
  const route = { calls: [], allows: (id) => id < 1000, status: 200, extra: {}, hold: undefined };
  rig.api.handler = async ({ url, headers }, response) => {
    if (!url.startsWith('/authorize/?')) return false;
    const rooms = new URL(url, rig.api.url).searchParams.getAll('room').map((text) => JSON.parse(text));
    const body = JSON.stringify({
      allowed_rooms: rooms.filter((room) => route.allows(room.doc)),
      ...route.extra,
    });
    route.calls.push({ url, headers, ids: rooms.map((room) => room.doc) });
    await route.hold;
    return !!response.writeHead(route.status).end(body);
  };
  function hold() {
    let release;
    route.hold = new Promise((resolve) => (release = resolve));
    return release;
  }
  const asked = () => route.calls.splice(0).flatMap(({ ids }) => ids);
  return { ...rig, route, hold, asked };
}

test('a stream of server-sent events asks for its rooms together, and its status waits for the answer', async () => {
  const rig = await startAuthorizing();
  const open = (...ids) => openSse(rig.url, ids.map(doc), { query: { token: 'ann', last: '1' } });
  await rig.send({ rooms: [doc(2)], data: 'early' });
  await waitFor(() => rig.parts.delivery.timeline.history.length === 1, 'the node to read it');
  expect(await dataUntil(await open(1, 2), 'early')).toEqual(['early']);
  expect(rig.route.calls.map(({ ids }) => ids)).toEqual([[1, 2]]);
  expect((await open(1, 1000)).response.statusCode).toBe(403);
  rig.route.status = 503;
  const putOff = await open(3);
  await putOff.ended;
  expect([putOff.response.statusCode, putOff.events]).toMatchObject([200, [{ retry: expect.any(String) }]]);
});

test('rooms that wait together are asked for together, and /ws/ answers in order', async () => {
  const rig = await startAuthorizing();
  const plain = await rig.plain('ann');
  await plain.next();
  const release = rig.hold();
  const ids = Array.from({ length: 200 }, (_, index) => (index % 10 === 5 ? 1000 + index : index));
  for (const id of ids) plain.ws.send(JSON.stringify({ type: 'subscribe', room: doc(id), requestId: id }));
  plain.ws.send('ping');
  await waitFor(() => rig.parts.connections.counters.framesReceived === 201, 'every frame');
  release();
  await waitFor(() => plain.frames.at(-1) === 'pong', 'the answers');
  expect(plain.frames.slice(1, -1)).toEqual(
    ids.map((id) => (id < 1000 ? '{"code":"success"}' : '{"code":"error","message":"room-not-found"}')),
  );
  expect(rig.route.calls.length).toBeLessThanOrEqual(5);
  for (const { url, headers } of rig.route.calls) {
    expect(new URL(url, rig.api.url).href.length).toBeLessThanOrEqual(2000);
    expect(headers.authorization).toBe('Token ann');
  }
  expect(rig.asked()).toEqual(ids);
  await rig.send({ rooms: [doc(199)], data: 'hello' });
  await dataUntil(plain, 'hello');
  expect(await metric(rig, 'authorize_rooms_total{outcome="refused"}')).toBe(20);
});

test('what is granted, refused or too long needs no further call', async () => {
  const rig = await startAuthorizing();
  const client = await rig.socketIo('ann');
  rig.route.extra = { allowed_rooms: [doc(1), { folder: '*' }], presence_rooms: [doc(1)] };
  const ack = await client.socket.emitWithAck('subscribe', { room: doc(1), requestId: 'p', presence: true });
  expect(ack.code).toBe('success');
  const answers = [];
  for (const room of [{ customer: 1 }, { folder: 3 }, doc(2), doc(2), doc('x'.repeat(2000))])
    answers.push((await client.subscribe(room, answers.length)).message);
  expect(answers).toEqual([undefined, undefined, 'room-not-found', 'room-not-found', 'room-not-found']);
  expect(rig.asked()).toEqual([1, 2]);
  const [{ id }] = rig.parts.connections.all();
  const response = await fetch(`${rig.url}/api/v1/connections/${id}`, {
    headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
  });
  expect((await response.json()).data.added_grants.map(({ key }) => key)).toEqual([
    '{"doc":1}',
    '{"folder":"*"}',
  ]);
});

test('a refresh asks again for the rooms in use, and no later trigger gets past it', async () => {
  const rig = await startAuthorizing();
  const client = await rig.socketIo('ann');
  for (const id of [1, 2, 3, 1000]) await client.subscribe(doc(id), id);
  await client.socket.emitWithAck('unsubscribe', { requestId: 3 });
  rig.asked();
  rig.route.allows = (id) => id === 1 || id === 1000;
  const release = rig.hold();
  await rig.post('/api/v1/users/1/refresh');
  await rig.send([
    { rooms: [doc(2)], data: 'revoked' },
    { rooms: [doc(1)], data: 'kept' },
  ]);
  release();
  expect(await dataUntil(client, 'kept')).toEqual(['kept']);
  expect(client.unsubscribed).toEqual([{ requestId: 2, reason: 'revoked' }]);
  expect(rig.asked()).toEqual([1, 2]);
  expect((await client.subscribe(doc(3), 3)).message).toBe('room-not-found');
  expect((await client.subscribe(doc(1000), 1000)).code).toBe('success');

  rig.route.status = 500;
  client.socket.io.reconnection(false);
  await rig.post('/api/v1/users/1/refresh');
  await waitFor(() => client.socket.disconnected, 'a refresh without an answer to close it');
});

test('an answer that a revocation overtook shows nothing that followed the revocation', async () => {
  const rig = await startAuthorizing();
  const client = await rig.socketIo('ann');
  const { position } = await client.subscribe({ customer: 1 }, 'own');
  const release = rig.hold();
  const subscribing = client.subscribe(doc(1), 1, position);
  await waitFor(() => rig.route.calls.length === 1, 'the call');
  rig.route.allows = () => false;
  await rig.post('/api/v1/users/1/refresh');
  await rig.send([
    { rooms: [doc(1)], data: 'revoked' },
    { rooms: [{ customer: 1 }], data: 'marker' },
  ]);
  release();
  await subscribing;
  expect(await dataUntil(client, 'marker')).toEqual(['marker']);
  expect(client.unsubscribed).toEqual([{ requestId: 1, reason: 'revoked' }]);
});

test('a failure is unavailable, and a denial or another user refuses only the room', async () => {
  const rig = await startAuthorizing();
  const client = await rig.socketIo('ann');
  rig.route.status = 503;
  expect((await client.subscribe(doc(1), 1)).message).toBe('unavailable');
  rig.route.status = 403;
  expect((await client.subscribe(doc(2), 2)).message).toBe('room-not-found');
  Object.assign(rig.route, { status: 200, extra: { user_id: 2 } });
  expect((await client.subscribe(doc(3), 3)).message).toBe('room-not-found');
  rig.route.extra = { user_id: 1 };
  expect((await client.subscribe(doc(1), 1)).code).toBe('success');
});

test('one connection has a limit on its calls', async () => {
  const rig = await startAuthorizing({ authorizeBurst: 2, authorizeRate: 1 });
  const client = await rig.socketIo('ann');
  let [id, answer] = [1000, {}];
  while (answer.message !== 'rate-limited' && id < 1100) answer = await client.subscribe(doc(id++), 1);
  expect(answer.detail).toMatch(/ROOMCAST_AUTHORIZE_RATE/);
  expect(rig.asked()).not.toContain(id - 1);
});

test('at the limit of added grants, those that are not in use make room', async () => {
  const rig = await startAuthorizing({ maxAddedGrants: 2 });
  const client = await rig.socketIo('ann');
  for (const id of [1, 2]) await client.subscribe(doc(id), id);
  expect((await client.subscribe(doc(3), 3)).detail).toMatch(/ROOMCAST_MAX_ADDED_GRANTS/);
  await client.socket.emitWithAck('unsubscribe', { requestId: 1 });
  expect((await client.subscribe(doc(3), 3)).code).toBe('success');
  expect(client.unsubscribed).toEqual([]);
});

test('a client that always has a room to ask for still gets its routine check', async () => {
  const rig = await startAuthorizing({ recheckInterval: '100ms', authorizeRate: 10_000 });
  const client = await rig.socketIo('ann');
  await client.subscribe({ customer: 1 }, 'own');
  const [connection] = rig.parts.connections.all();
  const { handler } = rig.api;
  let id = 1000;
  async function wantAnother() {
    const { received } = connection.inbox;
    client.socket.emit('subscribe', { room: doc(++id), requestId: id });
    await waitFor(() => connection.inbox.received > received || connection.state === 'closed', 'the frame');
  }
  rig.api.handler = async (request, response) => {
    if (request.url.startsWith('/authorize/')) await wantAnother();
    return handler(request, response);
  };
  await wantAnother();
  await waitFor(() => rig.route.calls.length > 0, 'the first call');
  rig.api.users.set('ann', { ...ANN, allowed_rooms: [] });
  expect(await waitFor(() => client.unsubscribed[0])).toEqual({ requestId: 'own', reason: 'revoked' });
  rig.api.handler = handler;
});

test.each([
  ['a room', { allowed_rooms: [] }],
  ['the right to signal', { signal_rooms: [] }],
  ['the user', { user: { id: 9 } }],
])('a failing route does not keep %s that a routine check has taken away', async (_, change) => {
  const rig = await startAuthorizing({ recheckInterval: '100ms' });
  const reply = { ...ANN, signal_rooms: [{ customer: 1 }] };
  rig.api.users.set('ann', reply);
  rig.route.extra = { signal_rooms: [doc(1)] };
  const client = await rig.socketIo('ann', { reconnection: false });
  await client.subscribe(doc(1), 1);
  rig.route.status = 500;
  await waitFor(() => rig.parts.authorize.queue.verdicts.unavailable >= 2, 'two checks to fail');
  await rig.send({ rooms: [doc(1)], data: 'outage' });
  await dataUntil(client, 'outage');
  rig.api.users.set('ann', { ...reply, ...change });
  await waitFor(() => client.socket.disconnected, 'the connection to be closed');
});
