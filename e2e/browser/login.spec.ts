import { TOKENS } from './cluster.ts';
import { button, expect, rowsOf, test } from './fixtures.ts';

test('a login leads to the page that was asked for, holds on every node, and ends with a logout', async ({
  page,
  context,
  cluster,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 401/);
  await page.goto('/admin/audit?action=log');
  await page.getByLabel('Token').fill('not-the-right-token');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert')).toContainText(/token/i);

  await page.getByLabel('Token').fill(TOKENS.admin);
  await button(page, 'Log in').click();
  await expect(rowsOf(page, 'Audit').first()).toContainText('Login');
  expect(await context.cookies()).toMatchObject([{ httpOnly: true, sameSite: 'Strict' }]);

  await page.goto(`${cluster.nodes[1].url}/admin/`);
  await expect(page.getByText('Live', { exact: true })).toBeVisible();
  await button(page, 'Log out').click();
  await expect(page.getByLabel('Token')).toBeVisible();
  await page.reload();
  await expect(page.getByLabel('Token')).toBeVisible();
});

test('an open page returns to the login when its cookie has gone', async ({
  page,
  context,
  open,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 401/);
  await open('rooms');
  await expect(page.getByText('No room has a subscription')).toBeVisible();
  await context.clearCookies();
  await expect(page.getByLabel('Token')).toBeVisible();
});

test('a viewer sees no controls, and is refused without them too', async ({
  page,
  open,
  users,
  deadLetters,
}) => {
  const controls = page.getByRole('button', {
    name: /^(retry|edit|archive|discard|disconnect|refresh|send)/i,
  });
  await deadLetters(['not json']);
  await users.socketIo('ann', []);

  await open('dead-letters', 'viewer');
  await rowsOf(page, 'Dead letters').click();
  await expect(page.getByRole('group', { name: 'Body' })).toHaveText('not json');
  await expect(controls.or(page.getByRole('checkbox'))).toHaveCount(0);

  await page.goto('/admin/connections');
  await page.getByRole('link', { name: 'ann' }).click();
  await expect(page.getByText('Bytes waiting')).toBeVisible();
  await expect(controls).toHaveCount(0);

  await page.goto('/admin/console?user=nobody&room={}');
  await expect(page.getByText('No: they are offline')).toBeVisible();
  await expect(controls).toHaveCount(0);

  const { data: session } = await (await page.request.get('/api/v1/session')).json();
  const refused = await page.request.post('/api/v1/dead-letters/discard', {
    headers: { 'X-CSRF-Token': session.csrf_token },
    data: { filter: {}, confirm: true },
  });
  expect(refused.status()).toBe(403);
  expect((await refused.json()).error.message).toContain('ROOMCAST_ADMIN_TOKEN');
});
