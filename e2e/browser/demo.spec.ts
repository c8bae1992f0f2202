import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { test as base, expect } from '@playwright/test';
import { freePort, startProcess, tempDir } from '@roomcast/testing';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

const test = base.extend({
  // Runs the built command in an empty folder, and ends it with the test.
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  run: async ({}, use) => {
    const children = [];
    await use((args, env = {}) => {
      const folder = tempDir();
      const child = startProcess(process.execPath, [CLI, ...args], {
        cwd: folder,
        env: { TMPDIR: folder, ...env },
      });
      children.push(child);
      return { ...child, folder };
    });
    await Promise.all(children.map((child) => child.kill()));
  },
});

async function started(child) {
  const curl = await child.until(() => /curl http[^]*-d '.*'/.exec(child.output())?.[0], 'the banner');
  const printed = (label) => new RegExp(`${label} +(http\\S+)`).exec(child.output())[1];
  return { ...child, curl, pageUrl: printed('Open'), gatewayUrl: printed('Gateway') };
}

const paste = (command, env = {}) =>
  promisify(execFile)('sh', ['-c', command], { env: { PATH: process.env.PATH, ...env } });

async function open(page, demo) {
  await page.goto(demo.pageUrl);
  await expect(page.getByRole('status')).toHaveText(['Live', 'Live']);
  return ['Alice', 'Bob'].map((name) => {
    const panel = page.getByRole('region', { name });
    return {
      panel,
      texts: panel.locator('.message p'),
      async post(channel, text) {
        await panel.getByRole('combobox').selectOption(channel);
        await panel.getByRole('textbox').fill(text);
        await Promise.all([page.waitForResponse('**/messages/'), panel.getByRole('button').click()]);
      },
    };
  });
}

test('posts reach who holds the room, as text, and an offline user catches up', async ({ page, run }) => {
  const demo = await started(run(['demo', '--port', '0']));
  const problems = [];
  const hosts = new Set();
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('request', (request) => hosts.add(new URL(request.url()).hostname));
  const [alice, bob] = await open(page, demo);
  const markup = '<img src=x onerror=alert(1)>';

  await alice.post('design', 'for Alice');
  await bob.post('general', markup);
  await expect(alice.texts).toHaveText(['for Alice', markup]);
  await expect(bob.texts).toHaveText([markup]);

  await bob.panel.getByRole('switch').uncheck();
  await alice.post('general', 'one');
  await alice.post('general', 'two');
  await expect(alice.texts).toHaveCount(4);
  await expect(bob.texts).toHaveCount(1);
  await bob.panel.getByRole('switch').check();
  await expect(bob.texts).toHaveText([markup, 'one', 'two']);

  await paste(demo.curl);
  await paste(demo.curl.replace(/"data":.*'/, `"data":null}'`));
  await expect(bob.texts).toHaveText([markup, 'one', 'two', 'Hello from curl', 'null']);
  expect(problems).toEqual([]);
  expect([...hosts]).toEqual(['127.0.0.1']);
});

test('two windows show who is there and who is typing', async ({ page, context, run }) => {
  const demo = await started(run(['demo', '--port', '0']));
  await open(page, demo);
  const opening = context.waitForEvent('page');
  await page.getByRole('link', { name: 'in a second window' }).click();
  const [alice, bob] = [page, await opening];
  const present = (window) => window.getByRole('list', { name: 'Present' }).getByRole('listitem');
  await expect(alice.getByRole('heading', { level: 2 })).toHaveText(['Alice']);
  await expect(bob.getByRole('heading', { level: 2 })).toHaveText(['Bob']);
  for (const window of [alice, bob]) await expect(present(window)).toHaveCount(2);

  // The notice is forgotten unless the typing goes on.
  await expect(async () => {
    await bob.getByRole('textbox').press('a');
    await expect(alice.locator('.typing')).toHaveText('Bob is typing…', { timeout: 500 });
  }).toPass();
  await expect(bob.locator('.typing')).toBeEmpty();
  await bob.getByRole('button').click();
  await expect(alice.locator('.message p')).toHaveText([/^a+$/]);
  await expect(alice.locator('.typing')).toBeEmpty();

  await bob.close();
  await expect(present(alice)).toHaveText(['Alice'], { timeout: 30_000 });
});

test('the first look at the dashboard is a live one', async ({ page, request, run }) => {
  const demo = await started(run(['demo', '--port', '0']));
  await page.goto(demo.gatewayUrl);
  const link = page.getByRole('link', { name: 'the dashboard' });
  await expect(link).toHaveAttribute('href', `${demo.gatewayUrl}/admin/`);
  expect((await request.get(`${demo.gatewayUrl}/admin/`)).headers()['content-type']).toContain('html');

  const headers = { authorization: `Bearer ${/Admin token +(\S+)/.exec(demo.output())[1]}` };
  const read = async (path) =>
    (await (await request.get(`${demo.gatewayUrl}/api/v1/${path}`, { headers })).json()).data;
  const kinds = async (path, field) => new Set((await read(path)).map((row) => row[field])).size;
  await expect.poll(() => kinds('connections', 'protocol')).toBe(2);
  await expect.poll(() => kinds('dead-letters', 'reason')).toBeGreaterThan(2);
  await expect
    .poll(async () => (await read('rooms')).some((room) => room.triggers_per_minute > 0))
    .toBe(true);
  expect((await read('session')).socketio_admin_url).toBeTruthy();
  expect(demo.output()).not.toContain('invalid trigger');
});

test('the sample API refuses a room that is not held, and the page says why', async ({ page, run }) => {
  const demo = await started(run(['demo', '--port', '0']));
  const response = await page.request.post(`${demo.pageUrl}api/messages/`, {
    headers: { authorization: 'Token bob-token' },
    data: { channel: 'design', text: 'hello' },
  });
  expect(response.status()).toBe(403);
  expect(response.headers()['content-security-policy']).toContain("default-src 'none'");

  const [alice] = await open(page, demo);
  await alice.post('general', '  ');
  await expect(alice.panel.getByRole('alert')).toContainText('needs a text');
});

test('Ctrl-C stops everything and leaves no file, with a page still open', async ({ page, run }) => {
  const demo = await started(run(['demo', '--port', '0']));
  await open(page, demo);
  expect(await demo.kill('SIGINT')).toEqual({ code: 0, signal: null });
  expect(readdirSync(demo.folder)).toEqual([]);
  await expect(page.getByRole('status')).toHaveText(['Reconnecting…', 'Reconnecting…']);
});

test('start runs the demo on the given port and keys, and a taken port is named', async ({ run }) => {
  const port = await freePort();
  const env = { ROOMCAST_PORT: `${port}`, ROOMCAST_API_KEYS: 'my-own-key-0123456789,my-old-key-0123456789' };
  const demo = await started(run(['start'], env));
  expect(demo.gatewayUrl).toBe(`http://127.0.0.1:${port}`);
  expect(demo.output()).not.toContain('my-own-key');
  expect(JSON.parse((await paste(demo.curl, env)).stdout)).toHaveProperty('data.id');

  const second = run(['demo'], env);
  expect((await second.exited).code).toBe(1);
  expect(second.output()).toMatch(new RegExp(`${port}.*ROOMCAST_PORT`));
  expect(readdirSync(second.folder)).toEqual([]);
});

test('start serves when an API is configured', async ({ run }) => {
  const port = await freePort();
  const node = run(['start'], {
    ROOMCAST_PORT: `${port}`,
    ROOMCAST_API_URL: `http://127.0.0.1:${await freePort()}`,
  });
  await node.until(() =>
    fetch(`http://127.0.0.1:${port}/readyz`).then(
      ({ ok }) => ok,
      () => false,
    ),
  );
  expect(node.output()).not.toContain('demo');
});
