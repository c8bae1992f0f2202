import { expect, test } from 'vitest';
import { reaches, settle, subscribed } from './peer.ts';

test('resumes after the last publish, and needs no refetch when recovered', async () => {
  const states = [];
  const { peer, client, seen, connection, request } = await subscribed(
    {},
    { onStatus: ({ state }) => states.push(state) },
  );
  expect(request.payload).not.toHaveProperty('since');
  request.accept('p1');
  request.publish('a', 'p2');
  connection.drop();

  const second = await peer.next();
  const again = await second.next();
  expect(again.payload.since).toBe('p2');
  again.accept('p2', { recovered: true });
  again.publish('b', 'p3');
  await settle(client, second);
  expect(seen).toEqual(['a', 'b']);
  expect(states).toEqual(['live', 'subscribing', 'live']);
});

test('a checkpoint moves only the subscriptions that were acknowledged before it', async () => {
  const { peer, client, connection, request } = await subscribed();
  request.accept('p1');
  client.subscribe({ customer: 2 }, () => {});
  (await connection.next()).accept('p1');
  connection.drop();

  const second = await peer.next();
  (await second.next()).accept('p1', { recovered: true });
  await second.next();
  second.socket.emit('checkpoint', { position: 'p9' });
  second.drop();

  const third = await peer.next();
  expect((await third.next()).payload).toMatchObject({ room: { customer: 1 }, since: 'p9' });
  expect((await third.next()).payload).toMatchObject({ room: { customer: 2 }, since: 'p1' });
});

test('refetches once when not recovered, and goes on from the new position', async () => {
  const { peer, seen, connection, request } = await subscribed();
  request.accept('p1');
  connection.drop();
  const second = await peer.next();
  (await second.next()).accept('q5', { recovered: false });
  second.drop();
  expect((await (await peer.next()).next()).payload.since).toBe('q5');
  expect(seen).toEqual(['refetch']);
});

test('after history-lost, refetches only once the new subscription is live, even across a drop', async () => {
  const { peer, seen, subscription, connection, request } = await subscribed();
  request.accept('p1');
  request.end('history-lost');
  expect((await connection.next()).payload).not.toHaveProperty('since');
  connection.drop();
  const again = await (await peer.next()).next();
  expect(seen).toEqual([]);
  again.accept('q1');
  await reaches(subscription, 'live');
  expect(seen).toEqual(['refetch']);
});

test('asks for the latest triggers again, unless the handler may have had them', async () => {
  const { peer, client, connection, request } = await subscribed({}, { last: 3 });
  request.accept('p1');
  request.end('history-lost');
  const second = await connection.next();
  expect([request.payload.last, second.payload.last]).toEqual([3, 3]);
  second.accept('p2');
  second.publish('a', 'p3');
  await settle(client, connection);
  connection.drop();
  const next = await peer.next();
  const third = await next.next();
  expect(third.payload).toMatchObject({ since: 'p3', last: 3 });
  third.accept('p3', { recovered: true });
  third.end('history-lost');
  expect((await next.next()).payload).not.toHaveProperty('last');
});

test('refetches when the connection was lost before the first answer', async () => {
  const { peer, seen, subscription, connection } = await subscribed();
  connection.drop();
  (await (await peer.next()).next()).accept('p7');
  await reaches(subscription, 'live');
  expect(seen).toEqual(['refetch']);
});

test('refetchOnSubscribe asks for the first load ahead of the first publish', async () => {
  const { client, seen, connection, request } = await subscribed({}, { refetchOnSubscribe: true });
  expect(seen).toEqual([]);
  request.accept('p1');
  request.publish('a', 'p2');
  await settle(client, connection);
  expect(seen).toEqual(['refetch', 'a']);
});

test('a revoked room is tried at each hello, and comes back with a refetch instead of a replay', async () => {
  const { seen, subscription, connection, request } = await subscribed();
  request.accept('p1');
  request.end('revoked');
  await reaches(subscription, 'refused');
  expect(subscription.status.error.code).toBe('revoked');

  connection.hello();
  (await connection.next()).refuse('room-not-found');
  await expect
    .poll(() => subscription.status.error)
    .toMatchObject({ code: 'room-not-found', message: 'Because.' });

  connection.hello([{ customer: 1 }]);
  const again = await connection.next();
  expect(again.payload).not.toHaveProperty('since');
  again.accept('p8');
  await reaches(subscription, 'live');
  expect(seen).toEqual(['refetch']);
});

test('a rate-limited resume is repeated from the same position', async () => {
  const { peer, seen, subscription, connection, request } = await subscribed();
  request.accept('p1');
  connection.drop();
  const second = await peer.next();
  (await second.next()).refuse('rate-limited');
  second.socket.emit('checkpoint', { position: 'p9' });
  const again = await second.next();
  expect(again.payload.since).toBe('p1');
  again.accept('p1', { recovered: true });
  await reaches(subscription, 'live');
  expect(seen).toEqual([]);
});
