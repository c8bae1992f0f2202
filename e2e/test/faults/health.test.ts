// What operators are told when a node comes, goes or dies.
import { hostname } from 'node:os';
import { tempDir, waitFor } from '@roomcast/testing';
import { smallDisk } from '@roomcast/testing/faults';
import { expect, onTestFinished, test } from 'vitest';
import { deploy, SOON } from './rig.ts';

const PATIENTLY = { timeout: 40_000, interval: 250 };
const idOf = (node) => node.logs.find(({ msg }) => msg === 'listening').node;
const alertsOf = (node) => async () =>
  (await node.get('/alerts')).data.map(({ message }) => message).join('\n');
const nodeCount = (node) => async () => (await node.get('/nodes')).data.length;

test("a deploy loses no node, one node's trouble is every node's alert, and a killed node stays shown", async () => {
  const { start } = await deploy();
  const env = { ROOMCAST_ALERT_DELAY: '100ms' };
  const [watcher, old] = await Promise.all([start(env), start(env)]);
  await expect.poll(nodeCount(watcher), SOON).toBe(2);
  await expect.poll(watcher.problems, SOON).toBe('');

  const seen = new Set();
  let isDeployed = false;
  const deploying = old
    .kill('SIGTERM')
    .then(() => start(env))
    .finally(() => (isDeployed = true));
  await waitFor(async () => seen.add(await watcher.problems()) && isDeployed, 'the deploy', 60_000);
  const victim = await deploying;
  // A node that waits long for the processor is rightly said to give no answer, or to lag.
  expect([...seen].join('\n')).not.toMatch(/catching up|connecting|vanished/i);

  await victim.post('/triggers', {}, 'a-key-that-is-wrong');
  await expect.poll(alertsOf(watcher), SOON).toMatch(/triggers on .*401/);

  await victim.kill();
  await expect
    .poll(async () => (await watcher.get('/series')).data.points, PATIENTLY)
    .toContainEqual(expect.objectContaining({ connections: null, deliveries_per_second: null }));
  const verdict = `${hostname()} (${idOf(victim)}) vanished without a shutdown`;
  await expect.poll(alertsOf(watcher), PATIENTLY).toContain(verdict);
  const later = await start();
  await expect.poll(later.problems, SOON).toContain(verdict);
  expect(await later.problems()).not.toContain(idOf(old));
}, 120_000);

test('a lone node tells of a run that was killed, but not of one that was shut down', async () => {
  const { start } = await deploy('');
  const env = { ROOMCAST_DATA_DIR: tempDir() };
  await (await start(env)).kill('SIGTERM');
  const second = await start(env);
  expect(await second.problems()).not.toContain('vanished');
  await second.kill();
  expect(await (await start(env)).problems()).toContain(`(${idOf(second)}) vanished`);
});

test('an idle node tells of a full disk', async () => {
  const disk = smallDisk();
  onTestFinished(() => disk.remove());
  const node = await (await deploy('')).start({ ROOMCAST_DATA_DIR: disk.path });
  disk.fill();
  await expect.poll(alertsOf(node), SOON).toContain(`The disk of ${disk.path} is full`);
  disk.free();
  await expect.poll(node.problems, SOON).not.toContain('is full');
});
