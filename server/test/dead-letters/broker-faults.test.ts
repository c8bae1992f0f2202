import { startBroker, waitFor } from '@roomcast/testing';
import { connect } from 'amqplib';
import { expect, onTestFinished, test } from 'vitest';
import { many, openLetters } from './helpers.ts';

test('nothing is lost to a memory alarm, a shutdown during it, or a killed broker', async () => {
  const broker = await startBroker();
  onTestFinished(() => broker.stop());
  const options = { amqpUrl: broker.url, confirmTimeout: '2s' };
  const node = openLetters(options);
  await waitFor(() => node.problem === undefined);
  await node.store.add(many(2));

  const connection = (await connect(broker.url)).on('error', () => {});
  const channel = await connection.createConfirmChannel();
  await channel.assertQueue('app', { arguments: { 'x-dead-letter-exchange': 'roomcast.dead' } });
  channel.sendToQueue('app', Buffer.from('rejected during the alarm'));
  const message = await waitFor(() => channel.get('app'));
  await broker.ctl('set_vm_memory_high_watermark', '0');
  channel.reject(message, false);
  await waitFor(() => node.problem?.includes('alarm'));
  await expect(node.run('discard', { filter: {} })).rejects.toThrow('alarm');
  expect(node.stats().count).toBe(2);
  await node.stop();

  await broker.kill();
  await broker.start();
  const fresh = openLetters(options);
  await waitFor(async () => (await fresh.ids({ text: 'during the alarm' })).length > 0);
  expect(await fresh.ids({ source: 'webhook' })).toEqual(['a-000000', 'a-000001']);
}, 300_000);
