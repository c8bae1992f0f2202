import { openSse } from '@roomcast/testing';
import { button, expect, region, rowsOf, test } from './fixtures.ts';

const MARKUP = '<img src=x onerror=alert(1)>';

test('rooms are counted across nodes, sorted, and found by key and value', async ({
  page,
  open,
  users,
  cluster,
}) => {
  await users.socketIo('ann', [{ customer: 1 }, { customer: 2 }, { team: 1 }]);
  await users.plain('bob', [{ customer: 2 }]);
  await cluster.publish(Array(5).fill('{"rooms":[{"team":1}],"data":1}'));
  const rows = rowsOf(page, 'Rooms');
  await open('rooms');
  await expect(rows.first().getByRole('cell')).toHaveText(['customer: 2', '2', '0']);

  await button(page, 'Triggers a minute').click();
  await expect(rows.first()).toContainText('team: 1');
  await button(page, 'Triggers a minute').click();
  await expect(rows.last()).toContainText('team: 1');

  await page.getByLabel('Value').fill('1');
  await expect(rows).toHaveCount(2);
  await page.getByLabel('Key', { exact: true }).fill('customer');
  await expect(rows).toHaveText([/^customer: 1/]);
});

test('a room shows its members and tails its triggers; markup stays text and digits stay exact', async ({
  page,
  open,
  users,
  cluster,
}) => {
  const room = { name: MARKUP };
  await users.socketIo('ann', [room]);
  await users.plain(MARKUP, [room]);
  await open('rooms');
  await expect(rowsOf(page, 'Rooms')).toContainText(MARKUP);
  await rowsOf(page, 'Rooms').click();
  await expect(region(page, 'Members').getByRole('listitem')).toHaveCount(2);
  await expect(region(page, 'Members')).toContainText(MARKUP);

  const data = `{"id":9007199254740993,"price":1.0,"note":"${MARKUP}"}`;
  // The tail starts a moment after the drawer opens.
  await expect(async () => {
    await cluster.publish([`{"rooms":[${JSON.stringify(room)}],"data":${data}}`]);
    await expect(region(page, 'Live tail')).toContainText(data, { timeout: 2000 });
  }).toPass();
  await expect(page.locator('main img')).toHaveCount(0);

  await cluster.publish(Array(200).fill('{"rooms":[{"name":"*"}],"data":1}'));
  await expect(region(page, 'Live tail')).toContainText('this is a sample');
});

test('presence on another node shows in its room and on its connection, with a refused signal', async ({
  page,
  open,
  users,
  cluster,
}) => {
  const room = { board: 1 };
  const { socket } = await users.socketIo('ann', [room], []);
  const peerGrants = { presence_rooms: [room], presence_info: { name: MARKUP } };
  Object.assign(cluster.api.users.get('secret-of-ann'), peerGrants);
  await socket.emitWithAck('refresh', {});
  await socket.emitWithAck('subscribe', { room, requestId: 1, presence: true });
  await socket.emitWithAck('signal', { requestId: 1, data: 'typing' });
  await open('rooms');
  await rowsOf(page, 'Rooms').filter({ hasText: 'board' }).click();
  await expect(region(page, 'Presence').getByRole('listitem')).toHaveText([`ann{"name":"${MARKUP}"}`]);

  await region(page, 'Members').getByRole('link', { name: 'ann' }).click();
  await expect(region(page, 'Subscriptions')).toContainText('present');
  await expect(region(page, 'Grants for presence')).toContainText('board: 1');
  await expect(region(page, 'What others see of this user')).toContainText(MARKUP);
  await expect(region(page, 'Refused subscribes and signals')).toContainText('signal-not-allowed');
  await expect(page.locator('main img')).toHaveCount(0);
});

test('a stream of server-sent events shows as a member, with the id that a trigger excepts', async ({
  page,
  open,
  cluster,
}) => {
  cluster.api.users.set('streaming', { user: { id: 'cleo' }, allowed_rooms: [{ feed: 1 }] });
  const stream = await openSse(cluster.nodes[1].url, [{ feed: 1 }], {
    query: { token: 'streaming', client_id: MARKUP },
  });
  await open('rooms');
  await rowsOf(page, 'Rooms').filter({ hasText: 'feed' }).click();
  await expect(region(page, 'Members')).toContainText('SSE');
  await expect(async () => {
    await cluster.publish([JSON.stringify({ rooms: [{ feed: 1 }], data: 1, except_client: MARKUP })]);
    await expect(region(page, 'Live tail')).toContainText(`not for client ${MARKUP}`, { timeout: 2000 });
  }).toPass();
  await region(page, 'Members').getByRole('link', { name: 'cleo' }).click();
  await expect(page.getByRole('definition').filter({ hasText: MARKUP })).toBeVisible();
  stream.close();
});
