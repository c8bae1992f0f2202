import type { Page } from '@playwright/test';
import { connectSocketIo, type SocketIoClient } from '@roomcast/testing';
import type { Cluster } from './cluster.ts';
import { expect, region, rowsOf, test } from './fixtures.ts';

/** The nodes outlast a test, and so does their history: each test has ids and rooms of its own. */
const unique = (name: string): string => `${name}-${Date.now().toString(36)}`;

/** Resolves once every node has read the trigger. */
async function send(cluster: Cluster, trigger: { id: string } & Record<string, unknown>): Promise<void> {
  await cluster.publish([JSON.stringify({ data: { state: 'paid' }, wildcards: 'expand', ...trigger })]);
  for (const node of [0, 1]) {
    await expect
      .poll(async () => (await cluster.call(`/triggers?search=${trigger.id}`, undefined, node)).data)
      .not.toEqual([]);
  }
}

async function leave(cluster: Cluster, user: string, client: SocketIoClient): Promise<void> {
  client.close();
  await expect
    .poll(() => cluster.call(`/users/${user}`))
    .toMatchObject({ data: { online: false }, meta: { missing_nodes: [] } });
}

const answerOn = (page: Page) => region(page, 'Did this user get it?').getByRole('status');

test('from a user id alone, the cause of each kind of missed trigger is three clicks away at most', async ({
  page,
  open,
  users,
  cluster,
}) => {
  test.slow();
  const shop = unique('shop');
  const room = (order: unknown): object => ({ shop, order });
  /** Each makes its user miss the trigger that has the user's id as its own. */
  const kinds: Record<string, [cause: RegExp, make: (id: string) => Promise<unknown>]> = {
    type: [
      /a number is not a string.*"order" is a string in the trigger/,
      async (id) => {
        await users.socketIo(id, [room(1)]);
        await send(cluster, { id, rooms: [room('1')] });
      },
    ],
    literal: [
      /literal mode does not expand wildcards/,
      async (id) => {
        await users.plain(id, [{ shop, team: 2 }]);
        await send(cluster, { id, rooms: [{ shop, team: '*' }], wildcards: 'literal' });
      },
    ],
    idle: [
      /they were not subscribed/,
      async (id) => {
        await users.plain(id, [room(3)], []);
        await send(cluster, { id, rooms: [room(3)] });
      },
    ],
    refused: [
      /they had no grant for the room/,
      async (id) => {
        await users.socketIo(id, [], [room(4)]);
        await send(cluster, { id, rooms: [room(4)] });
      },
    ],
    away: [
      /they were offline/,
      async (id) => {
        await leave(cluster, id, await users.socketIo(id, [room(5)]));
        await send(cluster, { id, rooms: [room(5)] });
      },
    ],
    sender: [
      /the trigger left their client out/,
      async (id) => {
        cluster.api.users.set(id, { user: { id }, allowed_rooms: [room(6)] });
        const client = await connectSocketIo(cluster.nodes[1].url, { auth: { token: id, client_id: 'tab' } });
        await client.subscribe(room(6), 1);
        await send(cluster, { id, rooms: [room(6)], except_client: 'tab' });
        await leave(cluster, id, client);
      },
    ],
    lost: [
      /they were told to refetch instead/,
      async (id) => {
        await leave(cluster, id, await users.socketIo(id, [room(7)]));
        await send(cluster, { id, rooms: [room(7)] });
        const back = await users.socketIo(id, [room(7)], []);
        expect(await back.subscribe(room(7), 1, 'another-log')).toMatchObject({ recovered: false });
      },
    ],
    gone: [
      /it was never written to them/,
      async (id) => {
        const client = await users.socketIo(id, [room(8)]);
        // Nothing is written to a client while the API is asked about it.
        let answer = (): void => {};
        const held = new Promise<boolean>((resolve) => (answer = () => resolve(false)));
        cluster.api.handler = () => held;
        await cluster.call(`/users/${id}/refresh`, {});
        await send(cluster, { id, rooms: [room(8)] });
        await leave(cluster, id, client);
        cluster.api.handler = undefined;
        answer();
      },
    ],
    late: [
      /it had expired/,
      async (id) => {
        await users.socketIo(id, [room(9)]);
        await send(cluster, { id, rooms: [room(9)], expires_at: '2020-01-01T00:00:00Z' });
      },
    ],
  };
  for (const [name, [, make]] of Object.entries(kinds)) await make(`${name}-${shop}`);

  await open('audit', 'viewer');
  // One click here, one into the box, and one on the trigger.
  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Users' }).click();
  for (const [name, [cause]] of Object.entries(kinds)) {
    const id = `${name}-${shop}`;
    await page.getByLabel('User id').fill(id);
    await page.getByRole('link', { name: id, exact: true }).and(page.locator('.row-link')).click();
    const answer = page
      .getByRole('dialog', { name: `Trigger ${id}` })
      .getByRole('status')
      .filter({ hasText: cause });
    await expect(answer, name).toBeInViewport();
    await expect(answer, name).toContainText('What to do:');
    await page.keyboard.press('Escape');
    // A closed dialog has lost its role before it leaves the page, with its own box for a user.
    await expect(page.getByLabel('User id')).toHaveCount(1);
  }
});

test("a user's time line has their connections, refusals and triggers, and sums up the misses", async ({
  page,
  open,
  users,
  cluster,
}) => {
  const [id, shop] = [unique('a/b?'), unique('shop')];
  const client = await users.socketIo(id, [{ shop }], [{ shop }, { team: shop }]);
  await send(cluster, { id: `got-${shop}`, rooms: [{ shop }] });
  await send(cluster, { id: `denied-${shop}`, rooms: [{ team: shop }] });
  await send(cluster, { id: `other-${shop}`, rooms: [{ other: shop }] });
  await expect.poll(() => client.publishes).toHaveLength(1);

  await open(`connections?user=${encodeURIComponent(id)}`);
  await page.getByRole('link', { name: 'Time line' }).click();
  const events = page.getByRole('list', { name: 'Time line' }).getByRole('listitem');
  await expect(events).toHaveText([
    /denied-.*No grant/,
    /got-.*(Sent|Received)/,
    /Refused/,
    /Subscribed/,
    /Connected/,
  ]);
  await expect(page.getByText('1 of the 2 triggers below reached them')).toBeVisible();
  await page.getByRole('button', { name: '1 trigger No grant' }).click();
  await expect(events).toHaveText([/denied-/]);
  await page.getByLabel('Include triggers to other rooms').click();
  await expect(events).toHaveText([/other-/, /denied-/]);

  client.close();
  await page.getByLabel('Show').selectOption('Only connections');
  await expect(events.first()).toContainText('Disconnected');
  await page.getByLabel('User id').fill('nobody');
  await expect(page.getByText('There is no record of this user')).toBeVisible();
});

test('a trigger is found by id, text, room and outcome, and shows whom it reached', async ({
  page,
  open,
  users,
  cluster,
  deadLetters,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 404/);
  const shop = unique('shop');
  await users.socketIo('ann', [{ shop }]);
  await users.plain('bob', [{ shop }]);
  const paid = `{"id":"paid-${shop}","rooms":[{"shop":"${shop}"}],"data":{"order":9007199254740993}}`;
  await cluster.publish([paid, paid, `{"id":"other-${shop}","rooms":[{"team":1}],"data":"<b>parcel</b>"}`]);
  await deadLetters([`{"room":{"shop":"${shop}"}}`], { messageId: `bad-${shop}` });

  await open(`triggers?search=${shop}`);
  const rows = rowsOf(page, 'Triggers');
  await expect(rows).toHaveText([
    /^bad-.*Invalid/,
    /^other-.*<b>parcel/,
    /^paid-.*Duplicate/,
    /^paid-.*Accepted/,
  ]);
  await page.getByLabel('Search triggers').fill('>PARCEL');
  await expect(rows.first()).toContainText(`other-${shop}`);
  await page.getByLabel('Search triggers').fill('');
  await page.getByLabel('Room', { exact: true }).fill('{"shop":');
  await expect(page.getByText('A room is a JSON object')).toBeVisible();
  await page.getByLabel('Room', { exact: true }).fill(JSON.stringify({ shop }));
  await page.getByLabel('Outcome').selectOption('Duplicate');
  await expect(rows).toHaveText([/^paid-.*Duplicate/]);

  await rows.getByRole('link').click();
  await page.getByRole('link', { name: 'Open the first' }).click();
  await expect(region(page, 'How it came')).toContainText(/Accepted.*AMQP/);
  await expect(region(page, 'Data')).toContainText('9007199254740993');
  await expect(region(page, 'Subscribed connections').getByRole('link', { name: 'User' })).toHaveCount(2);
  await page.getByRole('link', { name: 'User ann' }).click();
  await expect(answerOn(page)).toContainText('Yes:');
  await page.getByLabel('User id').fill('nobody');
  await expect(answerOn(page)).toContainText('No: they were offline');

  await page.goto(`/admin/triggers?open=bad-${shop}`);
  await page.getByRole('link', { name: 'Open its dead letter' }).click();
  await expect(page.getByRole('dialog', { name: 'Dead letter' })).toContainText('rename "room" to "rooms"');
  await page.keyboard.press('Escape');
  await page.getByLabel('by message id').fill('bad');
  await expect(page.getByText('Nothing matches')).toBeVisible();
  await page.getByLabel('by message id').fill(`bad-${shop}`);
  await expect(rowsOf(page, 'Dead letters')).toHaveCount(1);

  await page.goto('/admin/triggers?open=never-sent');
  await expect(page.getByText('This trigger is not in history')).toBeVisible();
});
