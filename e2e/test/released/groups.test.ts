// The first release can't read groups, so they must begin only after it has left, and end before it returns.
import { requireCli, requireReleasedCli, waitFor } from '@roomcast/testing';
import { expect, inject, onTestFinished, test } from 'vitest';
import { dataOf, ROOM, startRig } from './rig.ts';

const SOON = { timeout: 20_000 };
const CLIS = { released: requireReleasedCli(), current: requireCli() };
const HISTORY_MS = 2000;
const SHORT = { ROOMCAST_HISTORY: `${HISTORY_MS}ms` };

/** `formats` gives the format of each record in the log that is no marker, as RabbitMQ has it. */
async function start(env = {}) {
  const rig = await startRig(inject('amqpUrl'));
  onTestFinished(() => rig.stop());
  const current = await rig.start(CLIS.current, env);
  const formats = [];
  await rig.channel.prefetch(60_000);
  await rig.channel.consume(
    `${rig.prefix}.log`,
    ({ fields, properties }) =>
      fields.exchange.endsWith('.triggers') && formats.push(properties.headers['x-roomcast-format']),
    { arguments: { 'x-stream-offset': 'first' } },
  );
  const sent = [];
  async function sendList(node) {
    const list = [0, 1, 2].map((index) => sent.length + index);
    await node.post(
      '/triggers',
      list.map((data) => ({ rooms: [ROOM], data, id: `id-${data}` })),
    );
    sent.push(...list);
  }
  return { rig, current, formats, sent, sendList };
}

test('a client resumes from inside a group on a node that has started since', async () => {
  const { rig, current, formats, sent, sendList } = await start();
  const { io } = await rig.listen(current, 'ann');
  await sendList(current);
  await sendList(current);
  await expect.poll(() => [formats, dataOf(io)], SOON).toEqual([[2, 2], sent]);
  const later = await rig.start(CLIS.current);
  for (const [index, { position }] of io.publishes.slice(0, -1).entries()) {
    const client = await rig.connectSocketIo(later, 'ann');
    expect(await client.subscribe(ROOM, 1, position)).toMatchObject({ recovered: true });
    await expect.poll(() => client.publishes, SOON).toEqual(io.publishes.slice(index + 1));
  }
});

test('groups begin once the released node has left, and nothing is lost or repeated', async () => {
  const { rig, current, formats, sent, sendList } = await start(SHORT);
  const released = await rig.start(CLIS.released, SHORT);
  const [old, stayer] = [await rig.listen(released, 'ann'), await rig.listen(current, 'bob')];
  await released.send('both are there');
  await waitFor(() => dataOf(stayer.io).length > 0, 'the current node to have read that far');
  await sendList(current);
  await expect.poll(() => [formats, dataOf(old.io).slice(1)], SOON).toEqual([[1, 1, 1, 1], sent]);

  await released.kill('SIGTERM');
  await expect
    .poll(() => sendList(current).then(() => formats.includes(2)), { timeout: 90_000, interval: 500 })
    .toBe(true);
  await expect.poll(() => dataOf(stayer.io).slice(1), SOON).toEqual(sent);
  expect(stayer.io.unsubscribed).toEqual([]);
});

test('a released node that joins a log with groups makes clients refetch, and then gets everything', async () => {
  const { rig, current, formats, sent, sendList } = await start();
  const before = await rig.listen(current, 'ann');
  await sendList(current);
  await expect.poll(() => formats, SOON).toEqual([2]);
  const released = await rig.start(CLIS.released);
  await expect.poll(() => before.io.unsubscribed, SOON).toMatchObject([{ reason: 'history-lost' }]);
  expect(JSON.stringify(current.logs)).toContain('ROOMCAST_GROUP_TRIGGERS=off');

  const epochOf = async (node) => (await rig.listen(node, 'ann')).position?.split('-')[0];
  await expect.poll(async () => (await epochOf(released)) === (await epochOf(current)), SOON).toBe(true);
  const resumer = await rig.connectSocketIo(released, 'ann');
  expect(await resumer.subscribe(ROOM, 1, before.position)).toMatchObject({ recovered: false });
  await sendList(current);
  await expect.poll(() => dataOf(resumer), SOON).toEqual(sent.slice(3));
});

test("the manual's way back costs no refetch and leaves no dead letter", async () => {
  const { rig, current, formats, sent, sendList } = await start(SHORT);
  await sendList(current);
  const ungrouped = await rig.start(CLIS.current, { ...SHORT, ROOMCAST_GROUP_TRIGGERS: 'off' });
  await current.kill('SIGTERM');
  const stayer = await rig.listen(ungrouped, 'ann');
  // RabbitMQ finds the start of a window only to the second, so it is waited out by a margin.
  const waitedAt = Date.now() + 2 * HISTORY_MS + 3000;
  await expect
    .poll(() => sendList(ungrouped).then(() => Date.now() > waitedAt), { timeout: 60_000, interval: 500 })
    .toBe(true);

  const released = await rig.start(CLIS.released, SHORT);
  const { io } = await rig.listen(released, 'bob');
  await sendList(ungrouped);
  await expect.poll(() => dataOf(io).slice(-3), SOON).toEqual(sent.slice(-3));
  await expect.poll(() => dataOf(stayer.io), SOON).toEqual(sent.slice(3));
  expect([stayer.io.unsubscribed, await released.letters()]).toEqual([[], []]);
  expect(formats.lastIndexOf(2)).toBe(0);
});
