// Receipts with real processes that are killed.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { connectSocketIo, requireReleasedCli, startNode, tempDir, waitFor } from '@roomcast/testing';
import {
  addUsers,
  AMPLE,
  expecting,
  reportOf,
  reports,
  subscribed,
} from '../../server/test/receipts/helpers.ts';
import { ADMIN_TOKEN, API_KEY, dataUntil, metric, openChannel, startRig } from '../../server/test/rig.ts';
import {
  deadLettersOf,
  manage,
  onBroker,
  SECRET,
  startReceiver,
} from '../../server/test/webhooks/helpers.ts';

async function startCluster(settings = {}) {
  const [receiver, broker] = [await startReceiver(), onBroker()];
  const channel = await openChannel(broker.amqpUrl);
  addUsers(receiver, 'near', 'far');
  const env = {
    ROOMCAST_AMQP_URL: broker.amqpUrl,
    ROOMCAST_PREFIX: broker.prefix,
    ROOMCAST_LEGACY_EXCHANGE: broker.legacyExchange,
    ROOMCAST_API_URL: receiver.api.url,
    ROOMCAST_API_KEYS: API_KEY,
    ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
    ROOMCAST_WEBHOOK_URL: receiver.options.webhookUrl,
    ROOMCAST_WEBHOOK_SECRET: SECRET,
    ROOMCAST_WEBHOOK_EVENTS: 'connection.opened',
    ...settings,
  };
  return {
    receiver,
    broker,
    channel,
    async node(options?) {
      const node = await startNode(env, options);
      onTestFinished(() => node.stop());
      await node.ready();
      return node;
    },
    async join({ url }, token) {
      const client = await subscribed(connectSocketIo(url, { token, transports: ['websocket'] }));
      onTestFinished(client.close);
      return client;
    },
    send(trigger) {
      channel.publish(`${broker.prefix}.triggers`, '', Buffer.from(JSON.stringify(trigger)));
      return channel.waitForConfirms();
    },
    /** The trigger of each webhook id that there has been. */
    ids() {
      const byId = new Map(reports(receiver).map(({ id, event }) => [id, event.data.trigger_id]));
      return [...byId.values()].sort();
    },
  };
}

test('the nodes that are left send the webhook, with the proofs that a dead one had gathered', async () => {
  const { receiver, node, join, send, ids, channel, broker } = await startCluster();
  const oldest = await node();
  const other = await node();
  await Promise.all([join(oldest, 'near'), join(other, 'far')]);
  await send(expecting('open', ['near', 'far', 'away'], '8s'));
  // Its proofs follow those of the first trigger.
  await send(expecting('received', ['near', 'far'], '5m'));
  const received = () => metric(other, 'receipts_total{outcome="received"}');
  await expect.poll(received).toBe(1);
  await oldest.kill();
  expect((await reportOf(receiver, 'open')).event.data.user_ids).toEqual(['away']);

  // A node that starts reads both triggers again, and the stream that knew of them is gone.
  await expect.poll(() => metric(other, 'receipts_open')).toBe(0);
  await send(expecting('kept', ['away'], AMPLE));
  await channel.deleteQueue(`${broker.prefix}.receipts`);
  expect((await reportOf(receiver, 'kept')).event.data.user_ids).toEqual(['away']);
  await expect.poll(() => metric(other, 'receipts_open')).toBe(0);
  await other.kill();
  await send(expecting('while-down', ['away'], '1ms'));
  await node();
  await reportOf(receiver, 'while-down');
  expect(ids()).toEqual(['kept', 'open', 'while-down']);
});

test('a receipt outlasts a stop of all nodes that is longer than they read the log', async () => {
  const { receiver, node, send } = await startCluster();
  const first = await node();
  await send(expecting('open', ['away'], AMPLE));
  const sentAt = Date.now();
  // Triggers are recorded in their order.
  await send(expecting('later', ['away'], '1ms'));
  await reportOf(receiver, 'later');
  await first.kill();
  await waitFor(
    () => Date.now() > sentAt + 4000,
    'the trigger to be older than the 3 s that the next node reads',
  );
  await node({ args: ['--history', '1s'] });
  expect((await reportOf(receiver, 'open')).event.data.user_ids).toEqual(['away']);
});

test('beside an older node of the first release, its users count as not reached', async () => {
  const { receiver, node, join, send } = await startCluster();
  const released = await node({ cli: await requireReleasedCli() });
  const current = await node();
  const [far] = await Promise.all([join(released, 'far'), join(current, 'near')]);
  await send(expecting('mixed', ['near', 'far'], AMPLE));
  await dataUntil(far, 'mixed');
  expect((await reportOf(receiver, 'mixed')).event.data.user_ids).toEqual(['far']);
});

test('over AMQP, a bad one is a dead letter, and without a URL a good one is delivered and health says so', async () => {
  const { broker, send } = await startCluster();
  const rig = await startRig({ ...broker, history: '1m' });
  const ann = await subscribed(rig.plain('ann'));
  await send(expecting('bad', [1], '2m'));
  await send(expecting('good', [1], '1s'));
  expect(await dataUntil(ann, 'good')).toEqual(['good']);
  expect(await deadLettersOf(rig, 1)).toMatchObject([
    { reason: expect.stringContaining('ROOMCAST_HISTORY') },
  ]);
  const health = (await manage(rig, '/health')).components.find(({ name }) => name === 'receipts');
  expect(health).toMatchObject({
    status: 'warning',
    detail: expect.stringContaining('no receipt can be sent'),
  });
});

test('a node declares no stream for receipts before a trigger expects one', async () => {
  const { options, api } = await startReceiver();
  const unused = onBroker();
  const idle = await startRig({ ...unused, ...options }, api);
  await idle.send({ rooms: [], data: null });
  const channel = (await openChannel(unused.amqpUrl)).on('error', () => {});
  await expect(channel.checkQueue(`${unused.prefix}.receipts`)).rejects.toThrow('NOT_FOUND');
});

test("embedded, the manual's trigger gets its webhook although the node is killed as it answers", async () => {
  const { receiver, node } = await startCluster({
    ROOMCAST_AMQP_URL: undefined,
    ROOMCAST_DATA_DIR: tempDir(),
  });
  const manual = readFileSync('docs/receipts.md', 'utf8');
  const first = await node();
  const response = await fetch(`${first.url}/api/v1/triggers`, {
    method: 'POST',
    headers: { authorization: `Bearer ${API_KEY}` },
    body: /-d '(.*?)'/s.exec(manual)[1].replace('10s', '1s'),
  });
  await first.kill();
  expect(response.status).toBe(202);
  await node();
  const { data } = JSON.parse(/```json(.*?)```/s.exec(manual)[1]);
  expect((await reportOf(receiver, 'invite-41')).event.data).toEqual({ ...data, user_ids: ['7', '8'] });
});
