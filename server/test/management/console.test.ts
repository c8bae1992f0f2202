import { expect, test } from 'vitest';
import { startOperated } from './operator.ts';

test('explain gives the reason, and agrees with what is then delivered', async () => {
  const { call, send, socketIo } = await startOperated();
  const ann = await socketIo('ann');
  await ann.subscribe({ customer: 1 }, 'a');
  const cases = [
    ['1', { customer: 1 }, 'expand', 'delivered', '{"customer":1}'],
    ['1', { customer: '*' }, 'expand', 'delivered', '{"customer":1}'],
    ['1', { customer: '*' }, 'literal', 'literal-mode', '"wildcards": "expand"'],
    ['1', { customer: '1' }, 'expand', 'type-mismatch', '"customer" is a string in the trigger and a number'],
    ['1', { target: 'chat', id: 5 }, 'literal', 'not-subscribed', '{"id":5,"target":"chat"}'],
    ['1', { customer: 2 }, 'expand', 'no-grant', 'allowed_rooms'],
    ['1', { customer: 1, extra: 1 }, 'expand', 'no-grant', 'allowed_rooms'],
    ['2', { customer: 2 }, 'expand', 'offline', 'no connection'],
  ];
  for (const [user_id, room, wildcards, verdict, detail] of cases) {
    const body = { user_id, room: JSON.stringify(room), wildcards };
    const { data } = await call('POST /console/explain', { body });
    expect(data).toMatchObject({ verdict, detail: expect.stringContaining(detail) });
    await send({ rooms: [room], wildcards, data: verdict });
  }
  await send({ rooms: [{ customer: 1 }], data: 'last' });
  await expect
    .poll(() => ann.publishes.map(({ data }) => data), { timeout: 20_000 })
    .toEqual(['delivered', 'delivered', 'last']);
});

test("explain finds a grant of the wrong type, and leads with the user's best connection", async () => {
  const { call, socketIo } = await startOperated();
  const explain = async (room) =>
    (await call('POST /console/explain', { body: { user_id: '2', room } })).data;
  await socketIo('bob');
  expect(await explain('{"customer":"2"}')).toMatchObject({
    verdict: 'type-mismatch',
    detail: expect.stringContaining('grant'),
  });
  await (await socketIo('bob')).subscribe({ customer: 2 }, 1);
  const { verdict, connections } = await explain('{"customer":2}');
  expect([verdict, ...connections.map((each) => each.verdict)]).toEqual([
    'delivered',
    'delivered',
    'not-subscribed',
  ]);
});

test('rooms can be searched by key, value and text, and paged however long they are', async () => {
  const { api, get, walk, socketIo } = await startOperated();
  const long = 'x'.repeat(30_000);
  const rooms = [
    { a: 1, b: 2 },
    { a: '1' },
    { b: 1 },
    { 'q"': { a: 1 } },
    { c: `${long}1` },
    { c: `${long}2` },
  ];
  api.users.set('many', { allowed_rooms: rooms });
  const client = await socketIo('many');
  for (const [id, room] of rooms.entries()) await client.subscribe(room, id);
  const found = async (query) => (await get('/rooms', query)).data.map(({ room }) => room);

  expect(await found({ key: 'a' })).toEqual([rooms[1], rooms[0]]);
  expect(await found({ key: 'b', value: 1 })).toEqual([rooms[2]]);
  expect(await found({ value: 1 })).toEqual([rooms[1], rooms[0], rooms[2]]);
  expect(await found({ key: 'q"' })).toEqual([rooms[3]]);
  expect(await found({ search: '"B":2' })).toEqual([rooms[0]]);
  expect(new Set((await walk('/rooms', { limit: 1 })).map(({ key }) => key)).size).toBe(rooms.length);
});
