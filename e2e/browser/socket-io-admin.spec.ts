import { expect, test } from './fixtures.ts';

test("Socket.IO's admin UI is behind the login, and lists another node's socket and room without its token", async ({
  page,
  context,
  open,
  users,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 401 .*api\/v1\/session/);
  await page.goto('/admin/socket.io/');
  await expect(page.getByLabel('Token')).toBeVisible();

  const ann = await users.socketIo('ann', [{ customer: 1 }]);
  await open('');
  const [ui] = await Promise.all([
    context.waitForEvent('page'),
    page.getByRole('link', { name: 'Socket.IO admin' }).click(),
  ]);
  await page.close();
  await ui.getByRole('link', { name: 'Sockets', exact: true }).click();
  await ui.getByRole('cell', { name: ann.socket.id }).click();
  await expect(ui.getByRole('main')).toContainText('{"customer":1}');
  await expect(ui.getByRole('main')).not.toContainText('secret-of-ann');

  await ui.getByRole('link', { name: 'Rooms', exact: true }).click();
  await expect(ui.getByRole('cell', { name: '{"customer":1}' })).toBeVisible();
});
