import { button, expect, region, rowsOf, test } from './fixtures.ts';

test('connections of both nodes and protocols are paged and filtered, and the address keeps the filters', async ({
  page,
  open,
  users,
}) => {
  await users.socketIo('ann', []);
  await Promise.all(Array.from({ length: 51 }, (_, index) => users.plain(`user-${index}`, [])));
  const rows = rowsOf(page, 'Connections');
  await open('connections');
  await expect(page.getByText('Showing 50 of 52')).toBeVisible();
  await button(page, 'Next page').click();
  await expect(rows).toHaveCount(2);
  await button(page, 'Previous page').click();
  await expect(rows).toHaveCount(50);

  await page.getByLabel('Protocol').selectOption('Socket.IO');
  await expect(rows).toHaveText([/^ann/]);
  await page.getByLabel('Search connections').fill('user-50');
  await expect(page.getByText('Nothing matches')).toBeVisible();
  await page.reload();
  await expect(page.getByLabel('Search connections')).toHaveValue('user-50');
  await page.getByLabel('Protocol').selectOption('WebSocket');
  await expect(rows).toHaveText([/^user-50/]);

  await page.getByLabel('Node').selectOption({ index: 1 });
  await page.getByLabel('Search connections').fill('nobody');
  await button(page, 'Clear filters').click();
  await expect(rows).toHaveCount(50);
  await expect(page.getByLabel('Search connections')).toHaveValue('');
});

test('a connection shows why a subscribe was refused, and can be refreshed and disconnected', async ({
  page,
  open,
  users,
  cluster,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 404/);
  const ann = await users.socketIo(
    'ann',
    [{ customer: 1 }, { team: '*' }],
    [{ customer: 1 }, { customer: '1' }],
  );
  await open('connections');
  await page.getByRole('link', { name: 'ann' }).click();
  await expect(region(page, 'Refused subscribes and signals')).toContainText(
    'you hold customer 1 as a number and asked for a string',
  );
  await expect(region(page, 'Subscriptions')).toContainText('customer: 1');
  await expect(region(page, 'Grants')).toContainText('team: "*"');

  cluster.api.users.set('secret-of-ann', { user: { id: 'ann' }, allowed_rooms: [] });
  await button(page, 'Refresh permissions').click();
  await expect(region(page, 'Grants')).toContainText('The API granted it no rooms.');
  await expect.poll(() => ann.unsubscribed).toEqual([{ requestId: 0, reason: 'revoked' }]);

  await button(page, 'Disconnect').click();
  await button(page.getByRole('dialog', { name: 'Disconnect this client?' }), 'Disconnect').click();
  await expect(page.getByText('This connection has closed')).toBeVisible();
  await expect.poll(() => ann.socket.connected).toBe(false);

  await page.goto('/admin/audit');
  await page.getByLabel('Action').selectOption('Connections');
  await expect(rowsOf(page, 'Audit')).toHaveText([/Connection › Disconnect.*admin/]);
});

test('a user can be disconnected on every node at once', async ({ page, open, users, expectedErrors }) => {
  expectedErrors.push(/status of 404/);
  await Promise.all([users.socketIo('ann', []), users.plain('ann', []), users.plain('bob', [])]);
  await open('connections');
  await page.getByRole('link', { name: 'ann' }).first().click();
  await button(page, 'Disconnect').click();
  await page.getByLabel('other connections too').check();
  await button(page.getByRole('dialog', { name: 'Disconnect this client?' }), 'Disconnect').click();
  await expect(page.getByText('This connection has closed')).toBeVisible();
  await page.keyboard.press('Escape');
  await expect(rowsOf(page, 'Connections')).toHaveText([/^bob/]);
});

test('a list holds still while the pointer moves over it', async ({ page, open, users }) => {
  await page.clock.install();
  const underWay = new Set();
  page.on('request', (request) => request.url().includes('/api/v1/connections') && underWay.add(request));
  page.on('requestfinished', (request) => underWay.delete(request));
  page.on('requestfailed', (request) => underWay.delete(request));
  await users.plain('ann', []);
  await open('connections');
  const rows = rowsOf(page, 'Connections');
  await expect(rows).toHaveText([/^ann/]);
  await page.clock.pauseAt(Date.now() + 60_000);
  // An answer without bob that came under the pointer would be held, and no other be asked for.
  await expect.poll(() => underWay.size).toBe(0);

  await users.plain('bob', []);
  let hasHeardOfBob = false;
  page.on('response', async (response) => {
    // Not `||=`, with which another answer that is read meanwhile would write false back.
    if ((await response.text().catch(() => '')).includes('"bob"')) hasHeardOfBob = true;
  });
  for (let x = 0; !hasHeardOfBob; x++) {
    await rows.first().hover({ position: { x: 5 + (x % 2), y: 5 } });
    await page.clock.runFor(1000);
  }
  await rows.first().hover();
  await page.clock.runFor(1000);
  await expect(rows).toHaveText([/^ann/]);
  await page.clock.resume();
  await expect(rows).toHaveText([/^bob/, /^ann/]);
});
