import { execFile } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, PROGRAMS, requireProgram, snippet, tempDir } from '../../testing/src/index.ts';
import { startForTest } from '../../testing/src/for-test.ts';
import { startPostgres } from '../../testing/src/postgres.ts';
import { eventually, openBrowser } from './browser.ts';

const SECRET = Buffer.from('a webhook secret for these tests').toString('base64');

/** Runs the README's commands in a copy of the example, on private ports and with one more user. */
async function startBoard() {
  [PROGRAMS.django, PROGRAMS.psycopg2, PROGRAMS.psql].forEach(requireProgram);
  const postgres = await startPostgres();
  onTestFinished(() => postgres.stop());
  const cwd = tempDir();
  cpSync('examples/django', join(cwd, 'examples/django'), {
    recursive: true,
    filter: (path) => !path.endsWith('.roomcast'),
  });
  symlinkSync(resolve('dist'), join(cwd, 'dist'));
  const [port, gatewayPort] = [await freePort(), await freePort()];
  const script = snippet('examples/README.md', 'manage.py')
    .replace(/postgres:\S+/, postgres.url)
    .replace('$(openssl rand -base64 32)', SECRET)
    .replaceAll(':8000', `:${port}`)
    .replace(/^node .* serve /m, 'python3 manage.py add_user carol carol-password support\n$&')
    .replace(/^python3/gm, requireProgram(PROGRAMS.python));
  const env = {
    ROOMCAST_PORT: String(gatewayPort),
    ROOMCAST_URL: `http://127.0.0.1:${gatewayPort}`,
    ROOMCAST_OFFLINE_DELAY: '0',
  };
  const shell = startForTest('sh', ['-ec', script], { cwd, env });
  const url = `http://127.0.0.1:${port}`;
  for (const probe of [`${url}/login/`, `${env.ROOMCAST_URL}/readyz`]) {
    await shell.until(
      () =>
        fetch(probe).then(
          ({ ok }) => ok,
          () => false,
        ),
      probe,
      120_000,
    );
  }
  const manage = (...args) =>
    promisify(execFile)(requireProgram(PROGRAMS.python), ['manage.py', ...args], {
      cwd: join(cwd, 'examples/django'),
      env: { DATABASE_URL: postgres.url, DJANGO_SECRET_KEY: 'unused', ROOMCAST_WEBHOOK_SECRET: SECRET },
    });
  return { url, manage };
}

test('a note reaches its team alone, presence follows the webhooks, and a revocation or a logout reaches other tabs', async () => {
  const [{ url, manage }, browser] = await Promise.all([startBoard(), openBrowser()]);
  async function logIn(name) {
    const page = await (await browser.newContext()).newPage();
    const publishes = [];
    page.on('websocket', (socket) => socket.on('framereceived', ({ payload }) => publishes.push(payload)));
    await page.goto(url);
    await page.getByLabel('Username').fill(name);
    await page.getByLabel('Password').fill(`${name}-password`);
    await page.getByRole('button', { name: 'Log in' }).click();
    await eventually(page.locator('#state')).toHaveText('live');
    return Object.assign(page, { heard: (word) => publishes.filter((frame) => frame.includes(`"${word}"`)) });
  }
  async function addNote(page, text) {
    await page.getByLabel('Note').fill(text);
    await page.getByRole('button', { name: 'Add' }).click();
  }
  const [alice, bob, carol] = [await logIn('alice'), await logIn('bob'), await logIn('carol')];
  await eventually(alice.locator('#online')).toHaveText('alice, bob');

  await addNote(alice, '<b>Lunch</b>');
  await eventually(bob.getByRole('listitem')).toHaveText(['alice: <b>Lunch</b>']);
  await addNote(carol, 'Tea');
  await eventually(carol.getByRole('listitem')).toHaveText(['carol: Tea']);
  expect(carol.heard('notes')).toHaveLength(1);

  await manage('remove_from_team', 'carol', 'support');
  await expect.poll(() => carol.heard('allowed_rooms').at(-1)).toContain('"allowed_rooms":[]');
  expect(carol.heard('members')).toEqual([]);

  const otherTab = await bob.context().newPage();
  await otherTab.goto(url);
  await eventually(otherTab.locator('#state')).toHaveText('live');
  await bob.getByRole('button', { name: 'Log out' }).click();
  await eventually(otherTab).toHaveURL(`${url}/login/`);
  await eventually(alice.locator('#online')).toHaveText('alice');

  async function postWebhook(secret, sentAt) {
    const body = JSON.stringify({ type: 'user.online', timestamp: new Date(0), data: { user_id: '2' } });
    const headers = {
      'webhook-id': 'msg_1',
      'webhook-timestamp': String(Math.floor(sentAt / 1000)),
      'webhook-signature': new Webhook(secret).sign('msg_1', sentAt, body),
    };
    return (await fetch(`${url}/api/webhook/`, { method: 'POST', headers, body })).status;
  }
  expect(await postWebhook(SECRET.replace('Y', 'Z'), new Date())).toBe(401);
  expect(await postWebhook(SECRET, new Date(Date.now() - 3_600_000))).toBe(401);
  // Well signed, but older than Bob's going offline.
  expect(await postWebhook(SECRET, new Date())).toBe(204);
  expect((await (await alice.request.get(`${url}/api/board/`)).json()).online).toEqual(['alice']);
}, 300_000);
