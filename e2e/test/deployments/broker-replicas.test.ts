import { startBrokerCluster, startNode } from '@roomcast/testing';
import { expect, test } from 'vitest';
import { deploy, listenOn, onBroker, owned, routesOf, SOON } from '../faults/rig.ts';
import { brokerFindings } from './managed-broker.ts';

test('on a broker without a replica, check and the node name the command that adds one', async () => {
  const [first, later] = (await owned(startBrokerCluster(2))).brokers;
  const { prefix, settings } = await deploy(later.url);
  const streams = [`${prefix}.log`, `${prefix}.dead-letters`];
  // As they are when the cluster had one broker at the time.
  await onBroker(first.url, async (channel) => {
    const args = {
      'x-queue-type': 'stream',
      'x-initial-cluster-size': 1,
      'x-queue-leader-locator': 'client-local',
    };
    for (const stream of streams) await channel.assertQueue(stream, { arguments: args });
  });
  const commandFor = (stream) => `rabbitmq-streams add_replica --vhost '/' '${stream}' NODE`;

  const findings = await brokerFindings(settings);
  for (const stream of streams) expect(findings).toContain(commandFor(stream));
  expect(findings).not.toContain('delete');
  const node = await owned(startNode(settings));
  const { problems, send } = routesOf(node.url);
  for (const stream of streams) await expect.poll(problems, SOON).toContain(commandFor(stream));

  for (const stream of streams) await first.streams('add_replica', '--vhost', '/', stream, later.name);
  const { hear } = await listenOn(node);
  await send('served');
  await hear('served');
  expect(await brokerFindings(settings)).toBe('');
}, 240_000);
