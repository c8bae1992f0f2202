import { connect as connectAmqp } from 'amqplib';
import { expect, inject, onTestFinished, test } from 'vitest';
import { connectPlain, connectSocketIo, tempDir, waitFor } from '@roomcast/testing';
import { deploy, receiveWebhooks } from '../faults/rig.ts';

async function deployWithWebhooks(amqpUrl) {
  const deployment = await deploy(amqpUrl);
  const { env, received } = receiveWebhooks(deployment.api, 'connection.opened,connection.closed');
  const start = (more = {}) => deployment.start({ ...env, ROOMCAST_OFFLINE_DELAY: '100ms', ...more });
  const eventsOf = (type) =>
    received().flatMap((event) => (event.type === `connection.${type}` ? event.data : []));
  const closings = () =>
    eventsOf('closed')
      .map(({ user_id, reason }) => `${user_id} ${reason}`)
      .sort();
  function connect(node, token, open = connectPlain) {
    deployment.addUser(token);
    return open(node.url, { token, reconnection: false });
  }
  return { prefix: deployment.prefix, start, eventsOf, closings, connect };
}

/** A node that has just started reports its connections only once it has caught up with their stream. */
async function untilInStream(prefix, user) {
  const connection = await connectAmqp(inject('amqpUrl'));
  onTestFinished(() => connection.close());
  const channel = await connection.createChannel();
  await channel.prefetch(1000);
  let isThere = false;
  await channel.consume(`${prefix}.connections`, ({ content }) => (isThere ||= content.includes(user)), {
    arguments: { 'x-stream-offset': 'first' },
  });
  await waitFor(() => isThere, `${user} to be listed`);
}

test(
  "the others send connection.closed for a killed leader's connections",
  { timeout: 120_000 },
  async () => {
    const { prefix, start, eventsOf, closings, connect } = await deployWithWebhooks(inject('amqpUrl'));
    const [killed, survivor] = [await start(), await start()];
    await (await connect(killed, 'gone')).close();
    await connect(survivor, 'stays');
    await connect(killed, 'plain');
    await connect(killed, 'stock', connectSocketIo);
    await waitFor(() => eventsOf('opened').length === 4 && closings().length === 1);
    await untilInStream(prefix, 'stock');
    await killed.kill();

    await waitFor(() => closings().length >= 3, 'the lost connections to be reported', 60_000);
    expect(closings().map((line) => line.replace(/^gone .*/, 'gone'))).toEqual([
      'gone',
      'plain node-lost',
      'stock node-lost',
    ]);
    for (const closed of eventsOf('closed'))
      expect(eventsOf('opened')).toContainEqual({ ...closed, reason: undefined });
  },
);

test('an embedded node sends it at its next start, and only for connections that were lost', async () => {
  const { start, eventsOf, closings, connect } = await deployWithWebhooks('');
  const folder = { ROOMCAST_DATA_DIR: tempDir() };
  const stopped = await start(folder);
  await connect(stopped, 'early');
  await stopped.kill('SIGTERM');
  const killed = await start(folder);
  await connect(killed, 'lost');
  await waitFor(() => eventsOf('opened').length === 2 && closings().length === 1);
  // This one's webhook is written after the first is in the table.
  await connect(killed, 'later');
  await waitFor(() => eventsOf('opened').length === 3);
  await killed.kill();

  await start(folder);
  await waitFor(() => closings().includes('lost node-lost'));
  expect(closings().filter((line) => !line.startsWith('later'))).toEqual([
    'early shutdown',
    'lost node-lost',
  ]);
});
