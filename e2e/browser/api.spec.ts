import { TOKENS } from './cluster.ts';
import { button, expect, region, test } from './fixtures.ts';

test('the API page lists every route, and tries one with the login or with a token', async ({
  page,
  open,
  users,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 40[13]/);
  const routes = page.getByRole('list', { name: 'Routes' }).getByRole('link');
  await page.goto('/admin/api');
  await expect(button(page, 'Log in')).toBeVisible();
  await expect(routes).toHaveCount(0);

  const ann = await users.plain('ann/1', [{ customer: 1 }]);
  await open('');
  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'API' }).click();
  const { paths } = await (await page.request.get('/api/v1/openapi.json')).json();
  await expect(routes).toHaveCount(Object.values<object>(paths).flatMap(Object.keys).length);

  await routes.getByText('/triggers', { exact: true }).first().click();
  await button(page, 'Send').click();
  await expect(region(page, 'Answer')).toContainText('202 Accepted');
  await expect.poll(() => ann.publishes.map(({ data }) => data)).toEqual([{ changed: 'invoice' }]);

  await page.getByLabel('Send with a key or token').fill(TOKENS.viewer);
  await button(page, 'Send').click();
  await expect(region(page, 'Answer')).toContainText('403 Forbidden');
  await expect(region(page, 'As a command')).not.toContainText(TOKENS.viewer);

  await page.getByLabel('Send with a key or token').clear();
  await routes.getByText('/users/{id}', { exact: true }).click();
  await page.getByLabel('id (required)').fill('ann/1');
  await button(page, 'Send').click();
  await expect(region(page, 'Answer')).toContainText('"online": true');
});
