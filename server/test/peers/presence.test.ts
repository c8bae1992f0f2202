import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { startOperated } from '../management/operator.ts';
import { dataUntil, metric } from '../rig.ts';
import { holdAnswers, OTHER, reply, ROOM, visit } from './helpers.ts';

const start = (options = {}) => startOperated({ presenceInterval: 10, presenceLeaveDelay: '1m', ...options });
const refresh = (rig, user) => rig.post(`/api/v1/users/${user}/refresh`);

test('a member is a user, however many tabs they have, and only their info is shown', async () => {
  const rig = await start();
  const amy = await visit(rig, 'amy');
  expect(amy.ack).toMatchObject({ members: [{ user_id: 'amy', info: { name: 'amy' } }], total: 1 });
  const tabs = [await visit(rig, 'ben'), await visit(rig, 'ben', { transports: ['polling'] })];
  await visit(rig, 'elsewhere', { room: OTHER });
  const onlooker = await visit(rig, 'onlooker', { presence: false });
  await amy.sees('amy', 'ben');
  expect(amy.events).toEqual([
    { requestId: 'r', joined: [{ user_id: 'ben', info: { name: 'ben' } }], left: [], total: 2 },
  ]);

  await tabs[0].socket.emitWithAck('unsubscribe', { requestId: 'r' });
  await visit(rig, 'cy');
  for (const client of [amy, tabs[1]]) await client.sees('amy', 'ben', 'cy');
  await tabs[1].socket.emitWithAck('unsubscribe', { requestId: 'r' });
  await amy.sees('amy', 'cy');
  expect([onlooker.ack.members, onlooker.events]).toEqual([undefined, []]);
  onlooker.socket.emit('subscribe', { room: OTHER, requestId: 'no ack', presence: true });
  await onlooker.sees('elsewhere', 'onlooker');
  await onlooker.socket.emitWithAck('unsubscribe', { requestId: 'no ack' });
  await expect.poll(() => metric(rig, 'presence_members')).toBe(3);
  expect((await rig.get('/rooms/presence', { room: JSON.stringify(ROOM) })).data).toEqual({
    members: ['amy', 'cy'].map((name) => ({ user_id: name, info_text: JSON.stringify({ name }) })),
    total: 2,
  });
});

test('a reconnect shows no leave, but a revocation meanwhile does', async () => {
  const rig = await start();
  const amy = await visit(rig, 'amy');
  const drop = async (client) => {
    await amy.sees('amy', 'ben');
    client.close();
    await waitFor(() => rig.parts.connections.countOfUser('ben') === 0);
  };
  await drop(await visit(rig, 'ben'));
  await drop(await visit(rig, 'ben'));
  await visit(rig, 'cy');
  await amy.sees('amy', 'ben', 'cy');
  expect(amy.left()).toEqual([]);
  await refresh(rig, 'ben');
  await rig.post('/api/v1/users/cy/disconnect');
  await amy.sees('amy');
});

test('one who does not come back leaves, and frees all that they held', async () => {
  const rig = await start({ presenceLeaveDelay: 20, maxPresenceBytes: 2500 });
  const [amy, ben] = [await visit(rig, 'amy'), await visit(rig, 'ben')];
  expect((await visit(rig, 'cy')).ack).toMatchObject({
    message: 'too-many-subscriptions',
    detail: expect.stringContaining('ROOMCAST_MAX_PRESENCE_BYTES'),
  });
  await amy.sees('amy', 'ben');
  ben.close();
  await amy.sees('amy');
  await visit(rig, 'cy');
  await amy.sees('amy', 'cy');
});

test('refusals name their cause, subscribe to nothing, and are on the record', async () => {
  const rig = await start();
  const cases = [
    [{ presence_rooms: [OTHER] }, ROOM, 'presence-not-allowed', 'presence_rooms'],
    [{ presence_rooms: 'all' }, ROOM, 'presence-not-allowed', 'not a list'],
    [{ user: {} }, ROOM, 'presence-not-allowed', 'user id'],
    [{}, { doc: '*' }, 'presence-not-allowed', 'wildcard'],
    [{ allowed_rooms: [OTHER] }, ROOM, 'room-not-found', 'allowed_rooms'],
  ];
  for (const [at, [more, room, message, words]] of cases.entries()) {
    rig.api.users.set(`u${at}`, reply(`u${at}`, more));
    const detail = expect.stringContaining(words);
    expect((await visit(rig, `u${at}`, { room })).ack).toMatchObject({ message, detail });
    const { data } = await rig.get(`/connections/${[...rig.parts.connections.all()].at(-1).id}`);
    expect(data).toMatchObject({ subscriptions: [], refusals: [{ code: message, detail }] });
  }

  rig.api.users.set('wordy', reply('wordy', { presence_info: 'é'.repeat(512) }));
  expect((await visit(rig, 'wordy')).ack.members).toEqual([{ user_id: 'wordy', info: null }]);
  expect((await rig.get(`/connections/${rig.parts.connections.ofUser('wordy')[0].id}`)).data).toMatchObject({
    subscriptions: [{ presence: true }],
    peer_grants: { presence_keys: ['{"doc":"*"}'] },
    refusals: [{ code: 'too-large', detail: expect.stringContaining('ROOMCAST_MAX_PRESENCE_INFO_BYTES') }],
  });
});

test('while the API is asked a user is told nothing, and then all that changed if they may still know', async () => {
  const rig = await start({ bootstrapTimeout: '1m' });
  const [amy, ben, cy] = [await visit(rig, 'amy'), await visit(rig, 'ben'), await visit(rig, 'cy')];
  await amy.sees('amy', 'ben', 'cy');
  let release = holdAnswers(rig.api, 'amy');
  rig.api.users.set('amy', reply('amy', { presence_info: 'renamed' }));
  await refresh(rig, 'amy');
  const before = amy.events.length;
  const brief = await visit(rig, 'brief');
  await ben.sees('amy', 'ben', 'cy', 'brief');
  for (const { socket } of [brief, cy]) socket.emit('unsubscribe', { requestId: 'r' });
  await visit(rig, 'dee');
  await ben.sees('amy', 'ben', 'dee');
  expect(amy.events).toHaveLength(before);
  release();
  await amy.sees('amy', 'ben', 'dee');
  await waitFor(() => [amy, ben].every(({ members }) => members.get('amy') === 'renamed'));
  expect([amy.joined().includes('brief'), ben.left().includes('amy')]).toEqual([false, false]);

  release = holdAnswers(rig.api, 'amy');
  rig.api.users.set('amy', reply('amy', { presence_rooms: [] }));
  await refresh(rig, 'amy');
  await visit(rig, 'secret');
  await ben.sees('amy', 'ben', 'dee', 'secret');
  release();
  await ben.sees('ben', 'dee', 'secret');
  await rig.send({ rooms: [ROOM], data: 'still subscribed' });
  await dataUntil(amy, 'still subscribed');
  expect([amy.joined().includes('secret'), amy.members.size]).toEqual([false, 0]);

  rig.api.users.set('amy', reply('amy'));
  await refresh(rig, 'amy');
  for (const client of [amy, ben]) await client.sees('amy', 'ben', 'dee', 'secret');
});

test('a crowd is told in rounds, and an ack lists only so many', async () => {
  const rig = await start({ presenceInterval: 300, maxPresenceMembers: 5 });
  const startedAt = performance.now();
  const first = await visit(rig, 'first');
  const names = Array.from({ length: 30 }, (_, at) => `u${at}`);
  await Promise.all(names.map((name) => visit(rig, name)));
  await first.sees('first', ...names);
  expect(first.events.length).toBeLessThanOrEqual(2 + (performance.now() - startedAt) / 290);
  const { ack } = await visit(rig, 'last');
  expect([ack.members.length, ack.members.at(-1).user_id, ack.total]).toEqual([5, 'last', 32]);
});
