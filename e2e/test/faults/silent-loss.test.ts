// An offset can be written twice after a power cut, so a position must name a record.
import { startBroker, waitFor } from '@roomcast/testing';
import { cutStreamEnd } from '@roomcast/testing/faults';
import { expect, test } from 'vitest';
import { dataOf, deploy, expectAllOrRefetch, owned, range, subscribe } from './rig.ts';

test('a position in the end that a power cut took is not recovered, once new triggers have its offset', async () => {
  const broker = await owned(startBroker());
  const { prefix, start } = await deploy(broker.url);
  const first = await start();
  const client = await subscribe(first);
  for (const index of range(40)) await first.send(`old ${index}`);
  await waitFor(() => client.publishes.length === 40, 'the old triggers');

  await first.kill();
  // Not a kill: this soon after their declaration, that can leave every stream without a leader.
  await broker.ctl('stop_app');
  cutStreamEnd(broker, `${prefix}.log`, 20);
  await broker.ctl('start_app');
  const node = await start();
  const sent = range(30).map((index) => `new ${index}`);
  for (const data of sent) await node.send(data);

  const back = await subscribe(node, { since: client.publishes.at(-1).position });
  await expectAllOrRefetch(back, sent);
  expect(back.ack.recovered).toBe(false);

  // Positions from after the cut are good.
  const { position } = (await subscribe(node)).ack;
  await node.send('missed');
  const resumed = await subscribe(node, { since: position });
  expect(resumed.ack.recovered).toBe(true);
  await waitFor(() => dataOf(resumed).includes('missed'), 'the replay');
});

test('a node that stayed up while the stream lost its end tells its clients to refetch', async () => {
  const broker = await owned(startBroker());
  const { prefix, start } = await deploy(broker.url);
  const node = await start();
  const client = await subscribe(node);
  for (const index of range(40)) await node.send(`old ${index}`);
  await waitFor(() => client.publishes.length === 40, 'the old triggers');

  await broker.ctl('stop_app');
  cutStreamEnd(broker, `${prefix}.log`, 3);
  await broker.ctl('start_app');
  const sent = range(10).map((index) => `new ${index}`);
  for (const data of sent) await node.send(data);

  await waitFor(() => client.mustRefetch(), 'the word to refetch');
  await node.ready();
  const later = await subscribe(node);
  await node.send('last');
  await waitFor(() => dataOf(later).includes('last'), 'a trigger after the cut');
});
