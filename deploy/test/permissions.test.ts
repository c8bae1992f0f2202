// deploy/rabbitmq-permissions.sh on a broker where nothing has been declared yet.
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createPublisher } from '../../publisher/src/index.ts';
import { checkBroker } from '../../server/src/cli/check/broker.ts';
import { parseSettings } from '../../server/src/gateway/settings/settings.ts';
import { dataUntil, openChannel, startRig } from '../../server/test/rig.ts';
import { deadLettersOf, manage, startReceiver } from '../../server/test/webhooks/helpers.ts';
import { startBroker, waitFor } from '../../testing/src/index.ts';
import { addUser, permissionArguments, urlFor } from './users.ts';

const TEST_MS = 240_000;
let broker;

beforeAll(async () => {
  broker = await startBroker();
  const env = { ROOMCAST_WATCH_QUEUES: 'orders', ROOMCAST_ERROR_QUEUES: 'billing_error' };
  await Promise.all(
    ['roomcast', 'roomcast-api'].map((user) => addUser(broker, user, permissionArguments(user, env))),
  );
}, TEST_MS);
afterAll(() => broker?.stop());

const check = (user, options = {}) =>
  checkBroker(parseSettings({ apiUrl: 'http://api.invalid/', amqpUrl: urlFor(user, broker), ...options }));
const refusalOf = (user) => `refused for user '${user}'`;
const bytes = (body) => Buffer.from(JSON.stringify(body));
const toAnn = (data) => ({ rooms: [{ customer: 1 }], data });

test('roomcast check passes the node’s user, and advises the same permissions for one that lacks them', async () => {
  expect((await check('roomcast')).filter(({ status }) => status !== 'ok')).toEqual([]);
  const { status, advice } = (
    await check('roomcast-api', {
      prefix: 'eu.live',
      watchQueues: 'a.b, c[1]',
      errorQueues: 'd_error, e.f=g',
    })
  ).at(-1);
  const advised = permissionArguments('roomcast-api', {
    NODE_USER: 'roomcast-api',
    ROOMCAST_PREFIX: 'eu.live',
    ROOMCAST_WATCH_QUEUES: 'a.b, c[1]',
    ROOMCAST_ERROR_QUEUES: 'd_error, e.f=g',
  });
  expect([status, advice.replaceAll("'", '')]).toEqual(['failed', `rabbitmqctl ${advised.join(' ')}`]);
});

test(
  'every feature that uses RabbitMQ works with them',
  async () => {
    const otherApp = await openChannel(broker.url);
    await otherApp.assertQueue('orders', { deadLetterExchange: 'roomcast.dead' });
    for (const queue of ['billing', 'billing_error']) await otherApp.assertQueue(queue);
    const receiver = await startReceiver();
    // The first attempt at each webhook fails, so that it passes through a delay queue.
    receiver.answer = ({ id }) => [receiver.calls.some((call) => call.id === id) ? 204 : 503];
    const options = {
      ...receiver.options,
      amqpUrl: urlFor('roomcast', broker),
      webhookDelay: '3s',
      watchQueues: ['orders'],
      errorQueues: ['billing_error'],
      retryRules: [{ origin: 'billing', attempts: 2, delay: '1s' }],
    };
    const [one, two] = [await startRig(options, receiver.api), await startRig(options, receiver.api)];
    const ann = await two.socketIo('ann');
    await ann.subscribe({ customer: 1 }, 1);

    const api = await openChannel(urlFor('roomcast-api', broker));
    const publisher = createPublisher({ url: urlFor('roomcast-api', broker) });
    onTestFinished(() => publisher.close());
    await one.send(toAnn('http'));
    await publisher.publish(toAnn('amqp'));
    api.publish('hightemplar', '*', bytes(toAnn('legacy')));
    expect(await dataUntil(ann, 'legacy')).toEqual(['http', 'amqp', 'legacy']);

    api.publish('roomcast.triggers', '', bytes({ room: {} }));
    otherApp.sendToQueue('orders', bytes('an order'));
    otherApp.reject(await waitFor(() => otherApp.get('orders')), false);
    for (const { id, source } of await deadLettersOf(one, 2)) {
      const correction = source === 'trigger' ? { body: JSON.stringify(toAnn('mended')) } : {};
      await manage(one, `/dead-letters/${id}/retry`, correction);
    }
    await dataUntil(ann, 'mended');
    expect((await waitFor(() => otherApp.get('orders'))).content).toEqual(bytes('an order'));

    otherApp.sendToQueue('billing_error', bytes('a bill'), { headers: { 'MT-Reason': 'fault' } });
    expect((await waitFor(() => otherApp.get('billing'))).content).toEqual(bytes('a bill'));

    await receiver.until('1', 1, 60_000);
    await waitFor(async () => (await manage(two, '/audit')).length >= 2, "the other node's audit entries");
    await waitFor(async () => (await manage(one, '/nodes')).length === 2, 'both nodes');
    const [connection] = await manage(one, '/connections');
    expect(await manage(one, `/connections/${connection.id}`)).toMatchObject({ user_id: '1' });
    const queues = await manage(one, '/queues');
    expect(queues.map(({ name }) => name)).toEqual(expect.arrayContaining(['orders', 'roomcast.webhooks']));
    expect(queues.filter(({ kind, depth }) => kind !== 'log' && depth === null)).toEqual([]);

    receiver.api.users.set('ann', { user: { id: 1 } });
    await publisher.refreshUser(1);
    expect(await waitFor(() => ann.unsubscribed[0])).toMatchObject({ reason: 'revoked' });

    // Catches a feature that this test does not know of, as long as it starts with the node.
    expect(broker.output()).not.toContain(refusalOf('roomcast'));
  },
  TEST_MS,
);

test.each([
  ['roomcast', "read another application's queue", (channel) => channel.get('invoices')],
  ['roomcast', 'declare outside its prefix', (channel) => channel.assertQueue('roomcast-other')],
  ['roomcast-api', 'read the log', (channel) => channel.consume('roomcast.log', () => {})],
  ['roomcast-api', 'delete an exchange', (channel) => channel.deleteExchange('roomcast.triggers')],
  ['roomcast-api', 'write to a queue', (channel) => channel.bindQueue('roomcast.log', 'hightemplar', 'x')],
])('%s may not %s', async (user, _, attempt) => {
  const channel = (await openChannel(urlFor(user, broker))).on('error', () => {});
  await expect(attempt(channel)).rejects.toThrow('ACCESS_REFUSED');
  await waitFor(() => broker.output().includes(refusalOf(user)));
});

test('roomcast check fails on an error queue that the node’s user may not read', async () => {
  expect((await check('roomcast', { errorQueues: 'not_granted' })).at(-1)).toMatchObject({
    status: 'failed',
    detail: 'the error queue not_granted may not be read by this user',
  });
});
