import { resolve } from 'node:path';
import { test } from 'vitest';
import { tempDir } from '../../testing/src/index.ts';
import { startForTest } from '../../testing/src/for-test.ts';
import { eventually, openBrowser } from './browser.ts';

test("an order shows on its customer's pages and no other, also after a reload", async () => {
  const server = startForTest(process.execPath, [resolve('examples/express-react/server.mjs')], {
    cwd: tempDir(),
    env: { PORT: '0' },
  });
  const browser = await openBrowser();
  const [, url] = await server.until(() => /Open (\S+)#/.exec(server.output()), 'its address', 60_000);
  async function open(token) {
    const page = await browser.newPage();
    await page.goto(`${url}#${token}`);
    return page;
  }
  async function order(page, item) {
    await page.getByLabel('Item').fill(item);
    await page.getByRole('button', { name: 'Order' }).click();
  }
  const [alice, bob, carol] = await Promise.all(['alice-token', 'bob-token', 'carol-token'].map(open));
  for (const page of [alice, bob, carol]) await eventually(page.getByRole('status')).toHaveText('live');

  await order(alice, 'Apples');
  await eventually(bob.getByRole('listitem')).toHaveText(['Apples']);
  await order(carol, 'Pears');
  await eventually(carol.getByRole('listitem')).toHaveText(['Pears']);
  await bob.reload();
  await eventually(bob.getByRole('listitem')).toHaveText(['Apples']);
  await eventually((await open('wrong')).getByRole('main')).toContainText('Add #alice-token');
}, 180_000);
