import { connect } from 'amqplib';
import { expect, onTestFinished, test } from 'vitest';
import { startBroker } from '../src/index.ts';

test('a killed broker drops its clients, and comes back with its data', async () => {
  const broker = await startBroker();
  onTestFinished(() => broker.stop());
  const connection = await connect(broker.url);
  const dropped = new Promise((resolve) => connection.on('error', () => {}).on('close', resolve));
  const channel = await connection.createChannel();
  await channel.assertQueue('kept', { durable: true, arguments: { 'x-queue-type': 'stream' } });
  await broker.ctl('eval', 'mnesia:sync_log().');

  await broker.kill();
  await dropped;
  await broker.start();

  expect(await broker.ctl('list_queues', 'name')).toContain('kept');
});
