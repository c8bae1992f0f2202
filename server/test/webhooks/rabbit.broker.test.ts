import { expect, it } from 'vitest';
import { tempDir, waitFor } from '@roomcast/testing';
import { openChannel, startRig } from '../rig.ts';
import { webhookBehaviour } from './behaviour.ts';
import { behindProxy, deadLettersOf, manage, onBroker, startReceiver } from './helpers.ts';

webhookBehaviour(onBroker);

it('keeps a waiting webhook in a delay queue, for any node, whatever its settings', async () => {
  const receiver = await startReceiver();
  const options = { ...onBroker(), ...receiver.options, webhookEvents: 'connection.opened' };
  const first = await startRig({ ...options, webhookDelay: '1500ms' }, receiver.api);
  receiver.answer = () => [500];
  await first.plain('ann');
  await waitFor(() => receiver.calls.length === 1);
  const channel = await openChannel(options.amqpUrl);
  await waitFor(async () => (await channel.checkQueue(`${options.prefix}.webhooks.delay.1s`)).messageCount);
  await first.node.close();

  const second = await startRig({ ...options, webhookBackoff: 'linear', webhookAttempts: 2 }, receiver.api);
  expect(await deadLettersOf(second, 1)).toMatchObject([{ attempts: 2 }]);
  expect(receiver.calls).toHaveLength(2);
});

it('loses nothing that happens while the broker is away, even across a restart', async () => {
  const receiver = await startReceiver();
  const options = { ...onBroker(), ...receiver.options, offlineDelay: 100 };
  const { options: proxied, proxy } = await behindProxy(options);
  const dataDir = tempDir();
  const [staying, restarted] = await Promise.all([
    startRig(proxied, receiver.api),
    startRig({ ...proxied, dataDir }, receiver.api),
  ]);
  const [ann] = await Promise.all([staying.plain('ann'), restarted.plain('bob')]);
  await waitFor(() => receiver.calls.length === 4, 'two opened and two online');

  proxy.refuse();
  proxy.cut();
  await ann.close();
  await (await staying.plain('staff')).close();
  await restarted.node.close();
  const { components } = await manage(staying, '/health');
  expect(components.find(({ name }) => name === 'webhooks').status).toBe('warning');

  proxy.refuse(false);
  await startRig({ ...options, dataDir }, receiver.api);
  await Promise.all([receiver.until('1', 2), receiver.until('3', 2)]);
  const closed = () => receiver.calls.filter(({ event }) => event.type === 'connection.closed');
  await waitFor(() => new Set(closed().map(({ event }) => event.data.user_id)).size === 3);
  expect([receiver.story('1'), receiver.story('3')]).toEqual(Array(2).fill(['online', 'offline']));
});

it('declares deleted queues again, and lists a stray message as a dead letter', async () => {
  const receiver = await startReceiver();
  const options = { ...onBroker(), ...receiver.options, webhookDelay: '1100ms' };
  const rig = await startRig(options, receiver.api);
  await rig.plain('ann');
  await waitFor(() => receiver.calls.length === 2);
  const channel = await openChannel(options.amqpUrl);
  channel.sendToQueue(`${options.prefix}.webhooks`, Buffer.from('stray'));
  expect(await deadLettersOf(rig, 1)).toMatchObject([{ body: 'stray' }]);

  for (const name of ['webhooks.delay.1s', 'presence'])
    await channel.deleteQueue(`${options.prefix}.${name}`);
  const failed = new Set();
  receiver.answer = ({ id }) => (failed.has(id) ? [200] : failed.add(id) && [500]);
  await rig.plain('bob');
  await receiver.until('2', 1);
});
