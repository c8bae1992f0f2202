import { expect, test } from 'vitest';
import { reaches, settle, startPeer, subscribed } from './peer.ts';

test('unsubscribing before the answer delivers nothing and frees the subscription', async () => {
  const { seen, subscription, connection, request } = await subscribed();
  subscription.unsubscribe();
  request.accept('p1');
  request.publish('a', 'p2');
  const { requestId } = request.payload;
  expect(await connection.next()).toMatchObject({ event: 'unsubscribe', payload: { requestId } });
  expect(seen).toEqual([]);
  expect(subscription.status.state).toBe('closed');
});

test('a rate-limited unsubscribe is repeated, and its slot goes to a subscription that waits', async () => {
  const { client, subscription, connection, request } = await subscribed();
  request.accept('p1');
  const waiting = client.subscribe({ customer: 2 }, () => {});
  (await connection.next()).refuse('too-many-subscriptions');
  await reaches(waiting, 'refused');

  subscription.unsubscribe();
  (await connection.next()).refuse('rate-limited');
  const repeated = await connection.next();
  expect(repeated.event).toBe('unsubscribe');
  repeated.accept();
  expect((await connection.next()).payload.room).toEqual({ customer: 2 });
});

test('what is done while offline reaches the next connection as one request for each subscription', async () => {
  const { peer, client, subscription, request } = await subscribed();
  request.accept('p1');
  await reaches(subscription, 'live');
  client.disconnect();
  subscription.unsubscribe();
  client.subscribe({ customer: 2 }, () => {}).unsubscribe();
  const room = { customer: 3 };
  client.subscribe(room, () => {});
  room.customer = 4;
  client.connect();

  const second = await peer.next();
  await reaches(client, 'connected');
  second.hello();
  await settle(client, second);
  await settle(client, second);
  expect(second.requests.map(({ payload }) => payload.room)).toEqual([{ customer: 3 }]);
});

test('a handler that throws or rejects is reported, and its trigger is not asked for again', async () => {
  const errors = [];
  const peer = await startPeer();
  const client = peer.client({ onError: (error) => errors.push(error.message) });
  client.subscribe({ customer: 1 }, (data) => {
    if (data === 'now') throw new Error('thrown');
    return Promise.reject(new Error('rejected'));
  });
  const connection = await peer.next();
  const request = await connection.next();
  request.accept('p1');
  request.publish('now', 'p2');
  request.publish('later', 'p3');
  connection.drop();
  expect((await (await peer.next()).next()).payload.since).toBe('p3');
  expect(errors).toEqual(['thrown', 'rejected']);
});

test('a handler that disconnects hears nothing more, and resumes right after its own trigger', async () => {
  const peer = await startPeer();
  const client = peer.client();
  const seen = [];
  client.subscribe({ customer: 1 }, (data) => {
    seen.push(data);
    client.disconnect();
  });
  const request = await (await peer.next()).next();
  request.accept('p1');
  request.publish('a', 'p2');
  request.publish('b', 'p3');
  await reaches(client, 'disconnected');
  client.connect();
  expect((await (await peer.next()).next()).payload.since).toBe('p2');
  expect(seen).toEqual(['a']);
});

test('a room above the frame limit is refused without costing the connection', async () => {
  const peer = await startPeer({ maxHttpBufferSize: 1000 });
  const client = peer.client();
  const huge = client.subscribe({ name: 'é'.repeat(600) }, () => {});
  const connection = await peer.next();
  await reaches(huge, 'refused');
  expect(huge.status.error).toMatchObject({ code: 'invalid-room', message: expect.stringContaining('1000') });
  await settle(client, connection);
  expect(peer.attempts).toBe(1);
});

test.each([['lobby'], [null], [undefined], [[{ customer: 1 }]]])('%j is not a room', async (room) => {
  const client = (await startPeer()).client({ autoConnect: false });
  expect(() => client.subscribe(room, () => {})).toThrow('A room must be an object');
});
