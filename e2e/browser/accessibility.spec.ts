import { AxeBuilder } from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { button, expect, rowsOf, test } from './fixtures.ts';

/** Each page, with something that shows once it has its data. */
const PAGES = {
  Overview: 'canvas',
  Triggers: 'tbody .row-link',
  Users: '.timeline .row-link',
  Connections: 'tbody .row-link',
  Rooms: 'tbody .row-link',
  Queues: 'tbody tr',
  'Dead letters': 'tbody .row-link',
  Console: 'text=Would reach',
  Audit: 'tbody tr',
  API: 'text=As a command',
};

async function check(page: Page, name: string): Promise<void> {
  await expect(page.getByLabel('Loading')).toHaveCount(0);
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ['violations'] })
    .analyze();
  const serious = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  expect.soft(serious, name).toEqual([]);
  expect
    .soft(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), `${name} overflows`)
    .toBeLessThanOrEqual(0);
}

for (const [colorScheme, width] of [
  ['light', 1280],
  ['dark', 360],
] as const) {
  test(`every page passes axe and fits the screen: ${colorScheme}, ${width} pixels wide`, async ({
    page,
    open,
    users,
    deadLetters,
    cluster,
    expectedErrors,
  }) => {
    test.slow();
    expectedErrors.push(/status of 401/);
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    await page.setViewportSize({ width, height: 800 });
    await users.socketIo(
      'ann',
      [{ customer: '*', paid: true, note: 'long'.repeat(40) }, { team: 1 }],
      [{ team: 1 }, { team: '1' }],
    );
    await deadLetters(['{"rooms":{"a":"b"},"data":[1,null]}']);
    await cluster.publish(['{"rooms":[{"team":1}],"data":1}', '{"rooms":[{"team":"1"}],"data":[true]}']);

    await page.goto('/admin/');
    await page.getByLabel('Token').waitFor();
    await check(page, 'Login');
    await open('');
    for (const [name, sign] of Object.entries(PAGES)) {
      await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name }).click();
      await page.getByRole('heading', { name, level: 1 }).waitFor();
      if (name === 'Users') await page.getByRole('link', { name: 'ann', exact: true }).click();
      await page.locator(sign).first().waitFor();
      await check(page, name);
      if (!sign.includes('row-link')) continue;
      await page.locator(sign).first().click();
      await page.getByRole('dialog').waitFor();
      await check(page, `${name}: the drawer`);
      await page.keyboard.press('Escape');
    }
  });
}

test('the keyboard alone finds, opens, closes and selects', async ({ page, open, deadLetters }) => {
  await deadLetters(['alpha', 'beta']);
  await open('audit');
  await page.getByRole('heading', { name: 'Audit' }).waitFor();
  await page.keyboard.type('gd');
  const rows = rowsOf(page, 'Dead letters');
  await expect(rows).toHaveCount(2);

  await page.keyboard.type('jj');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('group', { name: 'Body' })).toBeVisible();
  await page.keyboard.press('Escape');
  await expect(rows.last().getByRole('link')).toBeFocused();
  await page.keyboard.type('x');
  await expect(rows.last().getByRole('checkbox')).toBeChecked();

  await page.keyboard.type('/alpha');
  await expect(rows).toHaveText([/alpha/]);
  await expect(page.getByText('1 selected')).toBeHidden();
});

test('a chosen theme outlasts a reload', async ({ page, open }) => {
  await open('');
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(246, 247, 249)');
  await button(page, 'Use the dark theme').click();
  await page.reload();
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(13, 15, 20)');
});
