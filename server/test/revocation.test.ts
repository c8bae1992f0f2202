import { once } from 'node:events';
import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { ANN, dataUntil, startRig } from './rig.ts';

const [KEPT, LOST] = [{ target: 'chat', id: 1 }, { customer: 1 }];
const DEMOTED = { user: { id: 1 }, allowed_rooms: [ANN.allowed_rooms[1]] };
const both = (data) =>
  [KEPT, LOST].map((room) => ({ rooms: [room], data: `${room === KEPT ? 'kept' : 'lost'} ${data}` }));

async function subscribed(options?) {
  const rig = await startRig(options);
  const ann = await rig.socketIo('ann', { reconnection: false });
  await ann.subscribe(KEPT, 'kept');
  await ann.subscribe(LOST, 'lost');
  return { ...rig, ann, refresh: () => rig.post('/api/v1/users/1/refresh') };
}

/** Makes the API's next answer this one, and holds it back until the returned function is called. */
function delayNextAnswer(api, reply) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  api.handler = async (_, response) => {
    api.handler = undefined;
    await released;
    return Boolean(response.end(JSON.stringify(reply)));
  };
  return release;
}

test('after a refresh a lost room gets nothing, and a kept one misses nothing while the API is asked', async () => {
  const rig = await subscribed();
  await rig.send(both('before'));
  const release = delayNextAnswer(rig.api, DEMOTED);
  expect((await rig.refresh()).status).toBe(202);
  await rig.send(both('during'));
  const late = rig.ann.subscribe(LOST, 'late', rig.ann.publishes[0]?.position);
  await waitFor(() => rig.parts.connections.counters.framesReceived === 3);
  release();
  expect(await late).toMatchObject({ message: 'room-not-found' });
  await rig.send(both('after'));
  expect(await dataUntil(rig.ann, 'kept after')).toEqual([
    'kept before',
    'lost before',
    'kept during',
    'kept after',
  ]);
  expect(rig.ann.unsubscribed).toEqual([{ requestId: 'lost', reason: 'revoked' }]);
  expect(rig.ann.hellos.map((hello) => hello.allowed_rooms)).toEqual([
    ANN.allowed_rooms,
    DEMOTED.allowed_rooms,
  ]);
});

test('a /ws/ client is closed only if it lost a room that it was in', async () => {
  const rig = await startRig();
  const [keeper, loser] = [await rig.plain('ann'), await rig.plain('ann')];
  await keeper.request({ type: 'subscribe', room: KEPT, requestId: 1 });
  await loser.request({ type: 'subscribe', room: LOST, requestId: 1 });
  rig.api.users.set('ann', DEMOTED);
  await rig.post('/api/v1/users/1/refresh');
  await rig.send(both('after'));
  expect(await loser.closed).toBe(1008);
  expect(loser.publishes).toEqual([]);
  await dataUntil(keeper, 'kept after');
  expect(keeper.frames).toHaveLength(3);
});

test.each([403, 503])('a refresh that the API answers with %i closes the connection', async (status) => {
  const rig = await subscribed();
  rig.api.handler = (_, response) => Boolean(response.writeHead(status).end());
  const closed = once(rig.ann.socket, 'disconnect');
  await rig.refresh();
  await rig.send(both('after'));
  expect((await closed)[0]).toBe('transport close');
  expect(rig.ann.publishes).toEqual([]);
  expect(rig.ann.unsubscribed).toHaveLength(status === 403 ? 2 : 0);
});

test('an answer that was under way when a refresh passed is not used, at connect or later', async () => {
  const rig = await startRig();
  let release = delayNextAnswer(rig.api, ANN);
  const connecting = rig.socketIo('ann');
  await waitFor(() => rig.api.requests.length === 1);
  rig.api.users.set('ann', DEMOTED);
  await rig.post('/api/v1/users/1/refresh');
  release();
  const ann = await connecting;
  expect(ann.hellos).toEqual([{ is_authenticated: true, allowed_rooms: DEMOTED.allowed_rooms }]);

  release = delayNextAnswer(rig.api, ANN);
  await rig.post('/api/v1/users/1/refresh');
  await waitFor(() => rig.api.requests.length === 3);
  await rig.post('/api/v1/users/1/refresh');
  release();
  expect(await ann.subscribe(LOST, 1)).toMatchObject({ message: 'room-not-found' });
  expect([ann.hellos.length, rig.api.requests.length]).toEqual([1, 4]);
});

test("a refresh of one user does not repeat another user's call", async () => {
  const rig = await startRig();
  const release = delayNextAnswer(rig.api, ANN);
  const connecting = rig.socketIo('ann');
  await waitFor(() => rig.api.requests.length === 1);
  await rig.post('/api/v1/users/2/refresh');
  release();
  await connecting;
  expect(rig.api.requests).toHaveLength(1);
});

test("a refresh of one user leaves another's open connection alone", async () => {
  const rig = await subscribed();
  const bob = await rig.socketIo('bob');
  await rig.refresh();
  await waitFor(() => rig.api.requests.length >= 3);
  // A subscribe waits for any check of its connection.
  await Promise.all([rig.ann.subscribe(KEPT, 'again'), bob.subscribe({ customer: 2 }, 1)]);
  const asked = rig.api.requests.map(({ headers }) => headers.authorization);
  expect(asked).toEqual(['Token ann', 'Token bob', 'Token ann']);
});

test("disconnect closes that user's connections after what came before it", async () => {
  const rig = await subscribed();
  const bob = await rig.plain('bob');
  const closed = once(rig.ann.socket, 'disconnect');
  await rig.send(both('before'));
  await rig.post('/api/v1/users/1/disconnect');
  await rig.send(both('after'));
  await closed;
  expect(rig.ann.publishes.map(({ data }) => data)).toEqual(['kept before', 'lost before']);
  expect(await bob.request('ping')).toBe('pong');
});

test("a client's refresh brings in a new token, which later checks use too", async () => {
  const rig = await subscribed();
  rig.api.users.set('rotated', { ...DEMOTED, user: { id: 9 } });
  expect(await rig.ann.socket.emitWithAck('refresh', { token: 'rotated' })).toEqual({ code: 'success' });
  expect(rig.ann.unsubscribed).toEqual([{ requestId: 'lost', reason: 'revoked' }]);
  expect([...rig.parts.connections.userIds()]).toEqual(['9']);
  await rig.post('/api/v1/users/9/refresh');
  expect((await waitFor(() => rig.api.requests[2])).headers.authorization).toBe('Token rotated');
});

test('the routine check keeps grants through an outage, and then applies what the API says', async () => {
  const rig = await subscribed({ recheckInterval: '100ms' });
  rig.api.handler = (_, response) => Boolean(response.writeHead(500).end());
  await waitFor(() => rig.parts.bootstrap.verdicts.unavailable >= 2);
  await rig.send(both('outage'));
  expect(await dataUntil(rig.ann, 'lost outage')).toHaveLength(2);
  rig.api.users.set('ann', DEMOTED);
  rig.api.handler = undefined;
  expect(await waitFor(() => rig.ann.unsubscribed[0])).toEqual({ requestId: 'lost', reason: 'revoked' });
});

test.each(['routine', 'client'])('delivery goes on during a %s check', async (cause) => {
  const rig = await subscribed({
    bootstrapTimeout: '1m',
    ...(cause === 'routine' && { recheckInterval: '100ms' }),
  });
  const release = delayNextAnswer(rig.api, ANN);
  if (cause === 'client') rig.ann.socket.emit('refresh', { token: 'ann' });
  await waitFor(() => !rig.api.handler, 'the check to begin');
  await rig.send(both('during'));
  expect(await dataUntil(rig.ann, 'lost during')).toEqual(['kept during', 'lost during']);
  release();
});

test('a refresh that meets a routine check still needs an answer', async () => {
  const rig = await subscribed({ recheckInterval: '100ms' });
  const release = delayNextAnswer(rig.api, ANN);
  await waitFor(() => !rig.api.handler, 'the check to begin');
  rig.api.handler = (_, response) => Boolean(response.writeHead(503).end());
  await rig.refresh();
  await rig.send(both('after'));
  release();
  await waitFor(() => rig.ann.socket.disconnected || rig.ann.publishes.length > 0);
  expect(rig.ann.publishes).toEqual([]);
});

test("a client's refresh that the API can't answer closes the connection, and is not acked as a success", async () => {
  const rig = await subscribed();
  rig.api.handler = (_, response) => Boolean(response.writeHead(503).end());
  await expect(rig.ann.socket.emitWithAck('refresh', { token: 'bob' })).rejects.toThrow('disconnected');
});
