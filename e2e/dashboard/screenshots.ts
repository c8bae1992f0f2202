// Makes the README's picture from two real nodes under made-up traffic. See docs/dashboard.md.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import type { Browser } from '@playwright/test';
import { startCluster, type Cluster } from '../browser/cluster.ts';
import { launchBrowser, logIn } from './browser.ts';
import { runTraffic } from './traffic.ts';

const IMAGES = fileURLToPath(new URL('../../docs/images', import.meta.url));
const ROOM = encodeURIComponent('{"customer":1,"target":"orders"}');
const PAGES = [
  'overview',
  'triggers',
  'users',
  'connections',
  'rooms',
  'queues',
  'dead-letters',
  'console',
  'audit',
];
const SCREENS = { desktop: { width: 1440, height: 960 }, phone: { width: 390, height: 844 } };
/** Long enough for a live update and a few tailed triggers. */
const SETTLE_MS = 2000;

async function someUser(cluster: Cluster): Promise<string> {
  const newest: { user_id: string } = (await cluster.call('/connections?limit=1')).data[0];
  return newest.user_id;
}

async function shootReadme(browser: Browser, cluster: Cluster): Promise<void> {
  const page = await logIn(browser, cluster, {
    colorScheme: 'dark',
    viewport: SCREENS.desktop,
    deviceScaleFactor: 1.5,
  });
  await page.goto('./');
  await page.locator('canvas').first().waitFor();
  await sleep(SETTLE_MS);
  await page.screenshot({ path: join(IMAGES, 'dashboard.png') });
  await page.close();
}

async function shootAll(browser: Browser, cluster: Cluster, folder: string): Promise<void> {
  for (const [screen, viewport] of Object.entries(SCREENS)) {
    const page = await logIn(browser, cluster, { viewport });
    async function shoot(name: string): Promise<void> {
      await sleep(SETTLE_MS);
      for (const colorScheme of ['light', 'dark'] as const) {
        await page.emulateMedia({ colorScheme });
        await page.getByLabel(`Use the ${colorScheme} theme`).waitFor({ state: 'detached' });
        await page.screenshot({ path: join(folder, `${name}-${screen}-${colorScheme}.png`) });
      }
    }
    for (const name of PAGES) {
      const user = await someUser(cluster);
      const query = { console: `?user=${user}&room=${ROOM}`, users: `?id=${user}&triggers=all` }[name] ?? '';
      await page.goto(name === 'overview' ? './' : name + query);
      await shoot(name);
      if (!['triggers', 'users', 'connections', 'rooms', 'dead-letters'].includes(name)) continue;
      await page.locator('.row-link').first().click();
      await shoot(`${name}-detail`);
    }

    await page.goto('dead-letters');
    await page.getByRole('button', { name: 'Discard all' }).click();
    await shoot('confirm');
    await page.keyboard.press('Escape');
    await page.locator('.row-link').first().click();
    await page.getByRole('button', { name: 'Edit and retry' }).click();
    await shoot('edit');
    await page.goto('connections?search=nobody');
    await shoot('no-match');
    await page.goto('connections?protocol=unknown');
    await shoot('error');
    await page.getByLabel('Log out').click();
    await shoot('login');
    await page.close();
  }
}

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '5' }, all: { type: 'string' } },
});
const trafficMs = Number(values.minutes) * 60_000;
if (!(trafficMs > 0)) throw new Error('--minutes must be a positive number');

const cluster = await startCluster({ ROOMCAST_SOCKETIO_ADMIN: 'on', ROOMCAST_CONNECT_LIMIT: '0' });
const stopTraffic = new AbortController();
const traffic = runTraffic(cluster, trafficMs, stopTraffic.signal);
await sleep(trafficMs);
const browser = await launchBrowser();
await (values.all ? shootAll(browser, cluster, values.all) : shootReadme(browser, cluster));
await browser.close();
stopTraffic.abort();
await traffic;
await cluster.stop();
