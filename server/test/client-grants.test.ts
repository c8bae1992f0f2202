import { createClient } from '@roomcast/client';
import { waitFor } from '@roomcast/testing';
import { expect, onTestFinished, test } from 'vitest';
import { reaches } from '../../client/test/peer.ts';
import { startRig } from './rig.ts';
import { sign, SIGNED } from './tokens.ts';

const ROOM = { customer: 1 };

function startClient({ url }, options, room = ROOM) {
  const client = createClient({ url, retryDelay: { min: 10, max: 40 }, ...options });
  onTestFinished(client.disconnect);
  const [statuses, seen] = [[], []];
  client.onStatus(({ state, error }) => statuses.push(error ? `${state}: ${error.code}` : state));
  const subscription = client.subscribe(room, (data) => seen.push(data));
  return { client, statuses, seen, subscription };
}

test('the library reconnects with the token that it has, and fetches another after a revocation', async () => {
  const rig = await startRig({ ...SIGNED, apiUrl: undefined });
  let [fetches, isLoggedIn] = [0, true];
  const { client, statuses, seen, subscription } = startClient(rig, {
    jwt: () => (fetches++, isLoggedIn ? sign() : null),
  });
  await reaches(subscription, 'live');
  for (const connection of rig.parts.connections.all()) connection.close('shutdown');
  await rig.send({ rooms: [ROOM], data: 1 });
  await waitFor(() => seen.length === 1, 'the first trigger');
  expect(fetches).toBe(1);

  await rig.post('/api/v1/users/1/refresh');
  await rig.send({ rooms: [ROOM], data: 2 });
  await waitFor(() => seen.length === 2, 'the second trigger');
  expect([seen, fetches]).toEqual([[1, 2], 2]);

  [isLoggedIn, statuses.length] = [false, 0];
  await rig.post('/api/v1/users/1/disconnect');
  await reaches(client, 'denied');
  expect(statuses).toEqual(['connecting', 'denied: not-authenticated']);

  const fixed = startClient(rig, { jwt: await sign({ exp: 1 }) });
  await reaches(fixed.client, 'denied');
  expect(fixed.statuses).toEqual(['denied: jwt-expired']);
});

test('the library takes up a new token after the API has stood in for a revoked one', async () => {
  const rig = await startRig(SIGNED);
  const { subscription, statuses } = startClient(rig, { token: 'ann', jwt: () => sign() });
  await reaches(subscription, 'live');
  await rig.post('/api/v1/users/1/refresh');
  const [connection] = rig.parts.connections.all();
  await waitFor(
    () => rig.api.requests.length > 0 && connection.signed?.expiresAt && connection.state === 'open',
    'a new token',
  );
  expect(statuses.filter((status) => status !== 'connected')).toEqual([]);
});

test.each(['refresh', 'disconnect'])(
  'a logout by %s shows no outage on the way to denied',
  async (command) => {
    const rig = await startRig();
    const { client, statuses, subscription } = startClient(rig, { token: 'ann' });
    await reaches(subscription, 'live');
    rig.api.users.delete('ann');
    await rig.post(`/api/v1/users/1/${command}`);
    await reaches(client, 'denied');
    expect(statuses).toEqual(['connected', 'connecting', 'denied: not-authenticated']);
  },
);

test('the library asks again for a room when the API was away, and after a refresh', async () => {
  const rig = await startRig({ authorizePath: 'authorize/' });
  const answers = [
    [503, []],
    [200, []],
    [200, [{ doc: 1 }]],
  ];
  rig.api.handler = ({ url }, response) => {
    if (!url.startsWith('/authorize/')) return false;
    const [status, rooms] = answers.shift();
    return !!response.writeHead(status).end(JSON.stringify({ allowed_rooms: rooms }));
  };
  const { subscription } = startClient(rig, { token: 'ann' }, { doc: 1 });
  await reaches(subscription, 'refused');
  expect(subscription.status.error.code).toBe('room-not-found');
  await rig.post('/api/v1/users/1/refresh');
  await reaches(subscription, 'live');
});
