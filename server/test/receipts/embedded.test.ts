import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { createPublisher } from '@roomcast/publisher';
import { connectSocketIo, startProxy, tempDir, waitFor } from '@roomcast/testing';
import { API_KEY, dataUntil, metric, startRig } from '../rig.ts';
import { manage, startReceiver } from '../webhooks/helpers.ts';
import { addUsers, AMPLE, expecting, reportOf, reports, ROOM, subscribed } from './helpers.ts';

async function start(options = {}) {
  const receiver = await startReceiver();
  const rig = await startRig(
    { ...receiver.options, webhookEvents: 'user.offline', ...options },
    receiver.api,
  );
  return { receiver, rig };
}

it('names exactly the users who have given no proof, on every kind of connection', async () => {
  const { receiver, rig } = await start();
  const reached = ['websocket', 'polling', 'plain', 'two-tabs', 'resumed'];
  const missed = ['offline', 'unsubscribed', 'no-pong', 'cut-websocket', 'cut-polling', 'excepted', '8'];
  addUsers(receiver, ...reached, ...missed);
  const proxy = await startProxy(Number(new URL(rig.url).port));
  onTestFinished(() => proxy.stop());
  for (const transport of ['websocket', 'polling']) {
    await subscribed(rig.socketIo(transport, { transports: [transport] }));
    const options = { token: `cut-${transport}`, transports: [transport], reconnection: false };
    onTestFinished((await subscribed(connectSocketIo(`http://127.0.0.1:${proxy.port}`, options))).close);
  }
  await subscribed(rig.plain('plain'));
  await subscribed(rig.plain('no-pong', { autoPong: false }));
  await subscribed(rig.plain('two-tabs', { autoPong: false }));
  await subscribed(rig.socketIo('two-tabs'));
  await subscribed(rig.socketIo('excepted', { query: { client_id: 'author' } }));
  await rig.socketIo('unsubscribed');
  const before = await subscribed(rig.socketIo('resumed'));
  before.close();
  await waitFor(() => rig.parts.connections.countOfUser('resumed') === 0);
  proxy.stall();

  const named = JSON.stringify([...reached, ...missed, 8]);
  const data = '{"order":9007199254740993,"total":1.50}';
  await rig.send(expecting('all', reached, AMPLE));
  await rig.send(
    `{"id":"some","rooms":[{"customer":1}],"data":${data},"except_client":"author",
      "expect_receipt":{"user_ids":${named},"within":"${AMPLE}"}}`,
  );
  await subscribed(rig.socketIo('resumed'), before.ack.position);

  const { body, event } = await reportOf(receiver, 'some');
  expect(event.data).toMatchObject({ user_ids: missed, rooms: [ROOM] });
  expect(body).toContain(`"data":${data}}`);
  await expect.poll(() => metric(rig, 'receipts_open')).toBe(0);
  expect(await metric(rig, 'receipts_total{outcome="received"}')).toBe(1);
  expect(await metric(rig, 'receipts_total{outcome="unreceived"}')).toBe(1);
  expect(reports(receiver)).toHaveLength(1);
  const verdictOf = async (user) => (await manage(rig, `/triggers/some?user_id=${user}`)).user.verdict;
  expect([await verdictOf('resumed'), await verdictOf('no-pong')]).toEqual(['received', 'sent']);
});

it('pings only the users that a trigger names, and a burst far less often than it publishes', async () => {
  const { receiver, rig } = await start({ frameRate: 1, frameBurst: 2, pingInterval: '10m' });
  addUsers(receiver, 'named', 'stock', 'other');
  const [named, other] = [await subscribed(rig.plain('named')), await subscribed(rig.plain('other'))];
  const stock = await subscribed(rig.socketIo('stock'));
  const pings = { named: 0, other: 0 };
  named.ws.on('ping', () => pings.named++);
  other.ws.on('ping', () => pings.other++);
  await rig.send({ rooms: [ROOM], data: 'usual' });
  await dataUntil(named, 'usual');
  await named.request('ping');
  expect(pings.named).toBe(0);

  for (let list = 0; list < 5; list++) {
    await rig.send(
      Array.from({ length: 100 }, (_, n) => expecting(`${list}-${n}`, ['named', 'stock'], '5m')),
    );
    await expect.poll(() => metric(rig, 'receipts_total{outcome="received"}')).toBe(100 * (list + 1));
  }
  await dataUntil(other, '4-99');
  expect(pings.other).toBe(0);
  expect(pings.named).toBeLessThan(100);
  // Its pongs have not used up its rate.
  expect(await stock.subscribe(ROOM, 2)).toMatchObject({ code: 'success' });
});

it('reports an expired trigger and not a repeated one, as roomcast/publisher sends them', async () => {
  const { receiver, rig } = await start({ webhookEvents: 'trigger.unreceived' });
  const publisher = createPublisher({ url: rig.url, apiKey: API_KEY });
  onTestFinished(() => publisher.close());
  await subscribed(rig.plain('ann'));
  const expectReceipt = { userIds: [1, 2n ** 60n], within: 50 };
  const trigger = { id: 'old', rooms: [ROOM], data: null, expiresAt: new Date(0), expectReceipt };
  await publisher.publish([trigger, trigger]);
  expect((await reportOf(receiver, 'old')).event.data.user_ids).toEqual(['1', '1152921504606846976']);
  await expect.poll(() => metric(rig, 'receipts_open')).toBe(0);
  expect(await metric(rig, 'receipts_total{outcome="unreceived"}')).toBe(1);
  const soon = { ...trigger, expectReceipt: { userIds: [1], within: 'soon' } };
  await expect(publisher.publish(soon)).rejects.toMatchObject({ code: 'invalid' });
});

it('goes on after a restart, with who was reached', async () => {
  const receiver = await startReceiver();
  const options = { ...receiver.options, dataDir: tempDir() };
  const before = await startRig(options, receiver.api);
  await before.send(expecting('done', [2], '1ms'));
  const done = await reportOf(receiver, 'done');
  await subscribed(before.plain('ann'));
  const proved = once(before.parts.connections, 'proved');
  await before.send(expecting('open', [1, 2], AMPLE));
  await proved;
  await before.node.close();

  await startRig(options, receiver.api);
  const open = await reportOf(receiver, 'open');
  expect(open.event.data.user_ids).toEqual(['2']);
  expect(new Set(reports(receiver).map(({ id }) => id))).toEqual(new Set([done.id, open.id]));
});

it.each([
  ['one at a time', 1],
  ['all at once', 12],
])('reports the oldest early when receipts outgrow their memory %s', async (_, atOnce) => {
  const { receiver, rig } = await start({ maxReceiptBytes: '16KiB' });
  const triggers = Array.from({ length: 12 }, (_, n) =>
    expecting(`t${n}`, [2], '5m', { data: 'x'.repeat(2000) }),
  );
  while (triggers.length > 0) await rig.send(triggers.splice(0, atOnce));
  // Three fit.
  for (let n = 0; n < 9; n++) await reportOf(receiver, `t${n}`);
  await expect.poll(() => metric(rig, 'receipts_open')).toBe(3);
  expect(await metric(rig, 'receipts_cut_short_total')).toBe(9);
  const health = (await manage(rig, '/health')).components.find(({ name }) => name === 'receipts');
  expect(health).toMatchObject({ status: 'warning', advice: expect.stringContaining('MAX_RECEIPT_BYTES') });
});

it('refuses a bad expect_receipt, and any without a webhook URL', async () => {
  const [{ rig }, withoutUrl] = await Promise.all([start({ history: '1m' }), startRig()]);
  const users = (length) => Array.from({ length }, (_, n) => n);
  const cases = [
    [['7'], '', /must be an object/],
    [{ within: '1s' }, '.user_ids', /it is missing/],
    [{ user_ids: '7', within: '1s' }, '.user_ids', /it is a string/],
    [{ user_ids: ['7', ''], within: '1s' }, '.user_ids[1]', /not empty/],
    [{ user_ids: [null], within: '1s' }, '.user_ids[0]', /must be a number/],
    [{ user_ids: users(1001), within: '1s' }, '.user_ids', /1000 \(ROOMCAST_MAX_RECEIPT_USERS/],
    ...[undefined, 10, '10', '0s', '-1s', '1 week', '1constructor'].map((within) => [
      { user_ids: [7], within },
      '.within',
      /with a unit/,
    ]),
    [{ user_ids: [7], within: '61s' }, '.within', /60 s \(ROOMCAST_HISTORY/],
  ];
  for (const [expect_receipt, field, message] of cases) {
    const response = await rig.post('/api/v1/triggers', { rooms: [ROOM], data: 1, expect_receipt });
    const text = await response.text();
    expect([response.status, text]).toEqual([400, expect.stringMatching(message)]);
    expect(text).toContain(`"field":"expect_receipt${field}"`);
  }
  await rig.send([expecting('most', users(1000), '1m'), expecting('nobody', [], '1s')]);
  expect(await metric(rig, 'receipts_open')).toBe(1);

  await withoutUrl.send({ rooms: [ROOM], data: 1, expect_receipt: null });
  for (const path of ['/api/v1/triggers', '/trigger/']) {
    const response = await withoutUrl.post(path, expecting('a', [1], '1s'));
    expect([response.status, await response.text()]).toEqual([400, expect.stringContaining('WEBHOOK_URL')]);
  }
});
