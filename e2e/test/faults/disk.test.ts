// A full disk, and a SQLite file that is locked or corrupt.
import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectPlain, freePort, requireCli, startProcess, tempDir } from '@roomcast/testing';
import { smallDisk } from '@roomcast/testing/faults';
import Sqlite from 'libsql';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import {
  ADMIN_TOKEN,
  BACK_ENDS,
  dataOf,
  deploy,
  MiB,
  onBroker,
  owned,
  range,
  receiveWebhooks,
  ROOM,
  routesOf,
  SOON,
  subscribe,
  triggerBody,
} from './rig.ts';

function ownedDisk() {
  const disk = smallDisk();
  onTestFinished(() => disk.remove());
  return disk;
}

const sqliteFileIn = (folder) =>
  join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.sqlite')),
  );
const connectUsers = (node, count) =>
  Promise.all(range(count).map(() => owned(connectPlain(node.url, { token: 'user' }))));

describe("a node whose own log can't be written", () => {
  const FILE_LIMIT = 64 * MiB;

  function fullDisk() {
    const disk = ownedDisk();
    return { file: join(disk.path, 'node.log'), begin: disk.fill, end: disk.free };
  }

  function fileSizeLimit() {
    const file = join(tempDir(), 'node.log');
    return { file, begin: () => truncateSync(file, FILE_LIMIT), end: () => truncateSync(file) };
  }

  test.each([
    ['on a full disk', fullDisk],
    ['at a file-size limit', fileSizeLimit],
  ])('%s goes on serving, says so, and logs again afterwards', async (_, prepare) => {
    const fault = prepare();
    const { prefix, settings } = await deploy();
    const port = await freePort();
    const script = `ulimit -f ${FILE_LIMIT / 512}; exec "$@" >> "$0"`;
    const child = startProcess('sh', ['-c', script, fault.file, process.execPath, requireCli(), 'serve'], {
      cwd: tempDir(),
      env: { ...settings, ROOMCAST_PORT: String(port) },
    });
    onTestFinished(() => child.kill());
    const url = `http://127.0.0.1:${port}`;
    const node = { url, ...routesOf(url) };
    await child.until(async () => (await fetch(`${url}/readyz`).catch(() => undefined))?.ok, 'the node');
    const client = await subscribe(node);
    // What an operator sends is logged, and so is an invalid trigger.
    const sendLogged = (data) => node.post('/triggers', { rooms: [ROOM], data }, ADMIN_TOKEN);

    fault.begin();
    // More lines than fit in the file's last page.
    const sent = range(50);
    const statuses = new Set();
    for (const data of sent) statuses.add((await sendLogged(data)).status);
    await onBroker(inject('amqpUrl'), (channel) => {
      for (const body of [Buffer.from('not JSON'), triggerBody('last')])
        channel.publish(`${prefix}.triggers`, '', body);
    });
    await child.until(() => dataOf(client).includes('last'), 'the last trigger');
    expect([dataOf(client), [...statuses]]).toEqual([[...sent, 'last'], [202]]);
    await expect.poll(node.problems, SOON).toMatch(/log output/i);

    fault.end();
    const { size } = statSync(fault.file);
    await child.until(() => sendLogged('again').then(() => statSync(fault.file).size > size), 'a new line');
  });
});

describe.each(BACK_ENDS)('webhooks, %s', (_, amqpUrl) => {
  async function startWithWebhooks(dataDir) {
    const { api, start } = await deploy(amqpUrl);
    const { env, received } = receiveWebhooks(api, 'connection.opened');
    const node = await start({ ...env, ROOMCAST_DATA_DIR: dataDir });
    await expect.poll(node.problems, SOON).toBe('');
    return { node, count: () => received().length };
  }

  test('of 100 clients that connect while the disk is full all arrive', async () => {
    const disk = ownedDisk();
    const { node, count } = await startWithWebhooks(disk.path);
    disk.fill();
    await connectUsers(node, 100);
    await expect
      .poll(async () => count() === 100 || (await node.problems()) !== '', {
        ...SOON,
        message: 'the webhooks, or a word from health',
      })
      .toBe(true);
    disk.free();
    await expect.poll(count, SOON).toBe(100);
  });

  test('are sent although another process holds the write lock for 2 s', async () => {
    const dataDir = tempDir();
    const { node, count } = await startWithWebhooks(dataDir);
    const other = new Sqlite(sqliteFileIn(dataDir));
    other.exec('PRAGMA busy_timeout = 10000; BEGIN IMMEDIATE');
    // The pause is the fault.
    const released = sleep(2000).then(() => {
      other.exec('ROLLBACK');
      other.close();
    });
    await Promise.all([connectUsers(node, 1), released]);
    await expect.poll(count, SOON).toBe(1);
  });
});

describe('a corrupt SQLite file', () => {
  const GARBAGE = 'not a page of SQLite ';
  const PAGE_BYTES = 4096;
  const LETTERS = 30;
  const DAMAGE = [
    ['in its header', (_page, index) => index === 0],
    // These pages are first read when someone asks for a dead letter.
    ['among its dead letters', (page) => page.includes('connection_id')],
  ];

  /** Leaves a stopped node's data folder with some dead letters in it, and garbage in the chosen pages. */
  async function corrupted(amqpUrl, isChosen) {
    const { api, start } = await deploy(amqpUrl);
    const dataDir = tempDir();
    const env = { ...receiveWebhooks(api, 'connection.opened', 400).env, ROOMCAST_DATA_DIR: dataDir };
    const node = await start(env);
    await connectUsers(node, LETTERS);
    await expect.poll(() => listed(node), SOON).toBe(LETTERS);
    await node.kill('SIGTERM');

    const file = sqliteFileIn(dataDir);
    const bytes = readFileSync(file);
    const pages = range(bytes.length / PAGE_BYTES).map((index) =>
      bytes.subarray(index * PAGE_BYTES, (index + 1) * PAGE_BYTES),
    );
    for (const page of pages.filter(isChosen)) page.fill(GARBAGE);
    expect(bytes.includes(GARBAGE)).toBe(true);
    writeFileSync(file, bytes);
    return { dataDir, file, restart: () => start(env) };
  }

  async function listed(node) {
    const { status, data } = await node.get('/dead-letters');
    return status === 200 ? data.length : `status ${status}`;
  }

  test.each(DAMAGE)('on RabbitMQ is set aside and rebuilt, with damage %s', async (_, isChosen) => {
    const { dataDir, restart } = await corrupted(undefined, isChosen);
    const node = await restart();
    await expect.poll(() => listed(node), SOON).toBe(LETTERS);
    const paths = readdirSync(dataDir, { recursive: true }).map((name) => join(dataDir, name));
    expect(
      paths.filter((path) => statSync(path).isFile() && readFileSync(path).includes(GARBAGE)),
    ).not.toEqual([]);
  });

  test.each(DAMAGE)('embedded is kept, and an error says what to do, with damage %s', async (_, isChosen) => {
    const { file, restart } = await corrupted('', isChosen);
    // The word may come as a refusal to start, or from health.
    const report = await restart().then(
      (node) => () => listed(node).then(async (answer) => `${answer}; ${await node.problems()}`),
      (error) => () => error.message,
    );
    await expect.poll(report, SOON).toMatch(/\.sqlite/);
    expect(await report()).toMatch(/\b(move|remove|rename|delete|restore)\b/i);
    expect(readFileSync(file).includes(GARBAGE)).toBe(true);
  });
});
