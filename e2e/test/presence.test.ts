import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, it, onTestFinished } from 'vitest';
import { connectPlain, startNode, tempDir, uniquePrefix, waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN } from '../../server/test/rig.ts';
import { manage, startReceiver } from '../../server/test/webhooks/helpers.ts';

async function start({ options }, env, args?) {
  const webhooks = {
    ROOMCAST_WEBHOOK_URL: options.webhookUrl,
    ROOMCAST_WEBHOOK_SECRET: options.webhookSecret,
  };
  const node = await startNode(
    { ROOMCAST_API_URL: options.apiUrl, ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN, ...webhooks, ...env },
    { args },
  );
  onTestFinished(() => node.stop());
  await node.ready();
  return node;
}

it('tells who went offline with a killed leader and a killed follower', { timeout: 120_000 }, async () => {
  const receiver = await startReceiver();
  const prefix = uniquePrefix();
  const env = {
    ROOMCAST_AMQP_URL: inject('amqpUrl'),
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
    ROOMCAST_OFFLINE_DELAY: '500ms',
    ROOMCAST_WEBHOOK_EVENTS: 'user.online,user.offline',
  };
  const leader = await start(receiver, env);
  const [follower, survivor] = await Promise.all([start(receiver, env), start(receiver, env)]);
  const connect = (node, token) => {
    receiver.api.users.set(token, { user_id: token });
    return connectPlain(node.url, { token });
  };
  const places = { led: [leader], followed: [follower], both: [leader, survivor], moves: [follower] };
  for (const [user, nodes] of Object.entries(places)) for (const node of nodes) await connect(node, user);
  await waitFor(() => receiver.calls.length === 4);
  expect((await manage(survivor, '/nodes')).find((node) => node.leader).pid).toBe(leader.pid);

  await Promise.all([leader.kill(), follower.kill()]);
  await connect(survivor, 'moves');
  await (await connect(survivor, 'leaderless')).close();
  await Promise.all(['led', 'followed', 'leaderless'].map((user) => receiver.until(user, 2, 60_000)));

  for (const user of ['led', 'followed', 'leaderless'])
    expect(receiver.story(user)).toEqual(['online', 'offline']);
  for (const user of ['both', 'moves']) expect(receiver.story(user)).toEqual(['online']);
});

it('tells who went offline with a killed embedded node, whose hooks come from a config file', async () => {
  const receiver = await startReceiver();
  const config = join(tempDir(), 'roomcast.config.mjs');
  writeFileSync(config, 'export default { hooks: { authenticate: ({ token }) => ({ user_id: token }) } };');
  const env = { ROOMCAST_DATA_DIR: tempDir(), ROOMCAST_OFFLINE_DELAY: '100ms' };
  const node = await start(receiver, env, ['--config', config]);
  await connectPlain(node.url, { token: 'cleo' });
  await receiver.until('cleo', 1);
  await node.kill();
  await start(receiver, env);
  await receiver.until('cleo', 2);
  expect(receiver.story('cleo')).toEqual(['online', 'offline']);
});
