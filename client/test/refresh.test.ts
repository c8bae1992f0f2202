import { expect, test } from 'vitest';
import { reaches, startPeer } from './peer.ts';

async function connected() {
  const peer = await startPeer();
  const auth = { token: (): unknown => 'old' };
  const client = peer.client({ token: () => auth.token() });
  const connection = await peer.next();
  await reaches(client, 'connected');
  auth.token = () => 'new';
  return { peer, auth, client, connection };
}

test('sends the new token on the same connection, again if rate-limited', async () => {
  const { peer, client, connection } = await connected();
  const refreshed = client.refresh();
  (await connection.next()).refuse('rate-limited');
  const request = await connection.next();
  expect(request).toMatchObject({ event: 'refresh', payload: { token: 'new' } });
  request.accept();
  await refreshed;
  expect(peer.attempts).toBe(1);
});

test('an answer lost to a close is made up for by the next connection', async () => {
  const { peer, client, connection } = await connected();
  const refreshed = client.refresh();
  await connection.next();
  connection.drop();
  await refreshed;
  expect((await peer.next()).token).toBe('new');
});

test('rejects when the API denies the new token, and works again after a denial', async () => {
  const { peer, client, connection } = await connected();
  peer.admit = (_, next) => next(new Error('not-authenticated'));
  const refreshed = client.refresh();
  await connection.next();
  connection.drop();
  await expect(refreshed).rejects.toMatchObject({ code: 'not-authenticated' });

  peer.admit = (_, next) => next();
  await client.refresh();
  expect(client.status.state).toBe('connected');
});

test('a slow older token never replaces a newer one', async () => {
  const { auth, client, connection } = await connected();
  let give;
  auth.token = () => new Promise((resolve) => (give = resolve));
  const older = client.refresh();
  auth.token = () => 'newest';
  const newer = client.refresh();
  const request = await connection.next();
  give('stale');
  request.accept();
  await Promise.all([older, newer]);
  client.subscribe({ customer: 1 }, () => {});
  expect([request.payload.token, (await connection.next()).event]).toEqual(['newest', 'subscribe']);
});

test('a failing token callback rejects the refresh and keeps the connection', async () => {
  const { auth, client } = await connected();
  auth.token = () => Promise.reject(new Error('offline'));
  await expect(client.refresh()).rejects.toMatchObject({ code: 'token-failed' });
  expect(client.status.state).toBe('connected');
});

test('a token that is gone does not stay in use', async () => {
  const { peer, auth, client } = await connected();
  auth.token = () => null;
  await client.refresh();
  expect((await peer.next()).token).toBeUndefined();
});

test('rejects when the app disconnects', async () => {
  const { client } = await connected();
  const refreshed = client.refresh();
  client.disconnect();
  await expect(refreshed).rejects.toMatchObject({ code: 'disconnected' });
  await expect(client.refresh()).rejects.toMatchObject({ code: 'disconnected' });
});

test('a signed token is replaced over the open connection before it expires, though the callback fails once', async () => {
  const lasting = (seconds) => `e30.${btoa(JSON.stringify({ iat: 0, exp: seconds }))}.signature`;
  const answers = [() => lasting(0.1), () => Promise.reject(new Error('offline')), () => lasting(600)];
  const peer = await startPeer();
  peer.client({ jwt: () => answers.shift()() });
  const connection = await peer.next();
  expect(connection.socket.handshake.auth.jwt).toBe(lasting(0.1));
  expect(await connection.next()).toMatchObject({ event: 'refresh', payload: { jwt: lasting(600) } });
});
