import { startBrokerCluster, uniquePrefix } from '@roomcast/testing';
import { test } from 'vitest';
import { launch, listenOn, onBroker, owned } from './fault-rig.ts';

// RabbitMQ 4.2.5 confirms without storing here, and 3.10.8 does not: see watchForDeletion.
test('loses nothing confirmed while a broker is slow to remove its replica of a deleted stream', async () => {
  const [broker, , slow] = (await owned(startBrokerCluster(3))).brokers;
  const prefix = uniquePrefix();
  const settings = { ROOMCAST_PREFIX: prefix, ROOMCAST_CONFIRM_TIMEOUT: '30s' };
  const old = await launch(broker.url, settings);
  await old.sendUntilTaken('before');

  await slow.ctl('eval', 'sys:suspend(osiris_server_sup).');
  await onBroker(broker.url, (channel) => channel.deleteQueue(`${prefix}.log`));
  const { hear } = await listenOn(await launch(broker.url, settings));
  await Promise.all([old.sendUntilTaken('meanwhile'), slow.ctl('eval', 'sys:resume(osiris_server_sup).')]);
  await old.sendUntilTaken('after');
  await hear('meanwhile', 'after');
});
