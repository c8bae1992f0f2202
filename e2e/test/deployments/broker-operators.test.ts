// RabbitMQ as operators run it: with policies, limits, timeouts, narrow permissions and other applications.
import { readdirSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { connectSocketIo, listen, startNode, tempDir, uniquePrefix, waitFor } from '@roomcast/testing';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ADMIN_TOKEN, deploy, owned, range, receiveWebhooks, SOON } from '../faults/rig.ts';
import { brokerFindings, openChannel, startManagedBroker } from './managed-broker.ts';

let broker;

beforeAll(async () => void (broker = await startManagedBroker()));
afterAll(() => broker?.stop());

const depthOf = async (channel, queue) => (await channel.checkQueue(queue)).messageCount;
const listed = async (node) => (await node.get('/dead-letters?limit=1')).meta?.total;
const settled = (node) => expect.poll(node.problems, SOON).toBe('');
const connectUser = (node) => owned(connectSocketIo(node.url, { token: 'user', reconnection: false }));

async function readinessOf(settings) {
  const node = await owned(startNode(settings));
  return async () => (await fetch(`${node.url}/readyz`)).text();
}

describe('a policy', () => {
  test('with a length limit loses no dead letter that was confirmed', async () => {
    const { prefix, start } = await deploy(broker.url);
    await broker.setPolicy(prefix, { 'max-length': 100 });
    const first = await start();
    await settled(first);
    await first.kill();

    const channel = await openChannel(broker.url);
    const send = (index) =>
      new Promise((resolve) =>
        channel.publish(`${prefix}.dead`, 'orders', Buffer.from(`${index}`), {}, (error) => resolve(!error)),
      );
    const confirmed = (await Promise.all(range(3000).map(send))).filter(Boolean).length;
    expect(confirmed).toBeGreaterThanOrEqual(100);
    const node = await start();
    await expect.poll(() => listed(node), SOON).toBe(confirmed);
  });

  test('with a length limit stops no webhook for good, and health names it', async () => {
    const { api, prefix, start } = await deploy(broker.url);
    await broker.setPolicy(prefix, { 'max-length': 1 }, 'operator-policies');
    const { env } = receiveWebhooks(api, 'connection.opened', 503);
    const node = await start({
      ...env,
      ROOMCAST_WEBHOOK_ATTEMPTS: '1000',
      ROOMCAST_WEBHOOK_DELAY: '1500ms',
      ROOMCAST_WEBHOOK_MAX_DELAY: '1500ms',
      ROOMCAST_MAX_WEBHOOK_CALLS: '2',
    });
    await settled(node);
    await Promise.all(range(12).map(() => connectUser(node)));
    await expect.poll(node.problems, SOON).toMatch(/delay\.1s refuses webhooks.*policy with "max-length"/);

    const { received } = receiveWebhooks(api, 'connection.opened');
    await expect.poll(() => received().length, { timeout: 60_000 }).toBe(12);
  });

  test.each([
    [{ 'max-length': 100 }, /refuses messages once it has about \d+ \("max-length"/],
    [{ 'max-length-bytes': 25_600, overflow: 'drop-head' }, /keeps 100 of 500 confirmed messages/],
    [{ 'delivery-limit': 3 }, /drops a message after \d deliveries/],
  ])('%j is found by check over AMQP alone, and feeds no other queue', async (definition, expected) => {
    const { prefix, settings } = await deploy(broker.url);
    const [channel, theirs] = [await openChannel(broker.url), uniquePrefix()];
    await channel.assertQueue(theirs);
    await channel.assertExchange(theirs, 'fanout');
    await channel.bindQueue(theirs, theirs, '');
    await broker.setPolicy(prefix, { ...definition, 'dead-letter-exchange': theirs });
    expect(await brokerFindings(settings)).toMatch(expected);
    expect(await depthOf(channel, theirs)).toBe(0);
  });

  test('is named by check and health through the management API', async () => {
    const { prefix, settings, start } = await deploy(broker.url);
    await broker.setPolicy(prefix, { expires: 600_000, 'message-ttl': 60_000 });
    // RabbitMQ applies a policy only to the kinds of queue that know all its keys.
    const forStreams = { pattern: `^${prefix}\\.(log|audit)`, definition: { 'max-age': '5m' }, priority: 1 };
    await broker.put('policies/%2F/short-streams', forStreams);
    const env = { ...settings, ROOMCAST_AMQP_MANAGEMENT_URL: broker.managementUrl };
    const node = await start(env);
    for (const read of [node.problems, () => brokerFindings(env)]) {
      const names = async () => {
        const text = await read();
        return [
          `"expires": 600000 in the policy "${prefix}" deletes a queue`,
          `drops dead letters that wait for that long (${prefix}.dead)`,
          '"max-age": "5m" in the policy "short-streams" removes records',
          `clients refetch more often (${prefix}.log)`,
        ].filter((words) => !text.includes(words));
      };
      await expect.poll(names, { timeout: 80_000 }).toEqual([]);
    }

    const untagged = broker.managementUrl.replace('//', '//nobody:hunter2@');
    const refusal = await brokerFindings({ ...env, ROOMCAST_AMQP_MANAGEMENT_URL: untagged });
    expect(refusal).toMatch(/^failed: the policies can't be read.*"nobody", who needs the tag "management"/);
    expect(refusal).not.toContain('hunter2');
  });

  test('that removed the queue of dead letters while no node ran shows in health', async () => {
    const { prefix, start } = await deploy(broker.url);
    const first = await start();
    await settled(first);
    await first.kill();
    await (await openChannel(broker.url)).deleteQueue(`${prefix}.dead`);
    await expect
      .poll((await start()).problems, SOON)
      .toMatch(/\.dead had been deleted.*policy with "expires"/);
  });
});

describe('a plan', () => {
  test('with 4 connections, 40 channels, 13 queues and quorum queues by default runs every feature', async () => {
    const name = uniquePrefix();
    const url = await broker.addTenant(name, { default_queue_type: 'quorum' });
    const { api, settings, start } = await deploy(url);
    expect(await brokerFindings(settings)).toBe('');
    await broker.put(`vhost-limits/${name}/max-connections`, { value: 4 });
    await broker.put(`vhost-limits/${name}/max-queues`, { value: 13 });
    await broker.put(`user-limits/${name}/max-channels`, { value: 40 });
    const { env, received } = receiveWebhooks(api, 'user.online,connection.closed');
    const node = await start(env);
    await connectUser(node);
    await waitFor(() => received().length > 0, 'a webhook');
    await settled(node);

    const reason = /at one of its limits.*connection limit \(4\) is reached/;
    expect(await brokerFindings(settings)).toMatch(reason);
    await expect.poll(await readinessOf(settings), SOON).toMatch(reason);
  });

  test.each([
    ['user-limits', 'max-connections', 0, /user connection limit \(0\) is reached/],
    ['user-limits', 'max-channels', 0, /number of channels/],
    ['vhost-limits', 'max-queues', 0, /queue limit .*is reached/],
  ])("at its %s %s is explained in the broker's own words", async (kind, limit, value, words) => {
    const name = uniquePrefix();
    const { settings } = await deploy(await broker.addTenant(name));
    await broker.put(`${kind}/${name}/${limit}`, { value });
    const reason = new RegExp(`at one of its limits.*${words.source}`);
    const [findings, readiness] = await Promise.all([brokerFindings(settings), readinessOf(settings)]);
    expect(findings).toMatch(reason);
    await expect.poll(readiness, SOON).toMatch(reason);
  });
});

test('a dead letter with a 70 KB header is retried without it, and the answer says so', async () => {
  const { prefix, start } = await deploy(broker.url);
  const dataDir = tempDir();
  const node = await start({ ROOMCAST_DATA_DIR: dataDir });
  await settled(node);
  const [channel, orders] = [await openChannel(broker.url), `${prefix}-orders`];
  await channel.assertQueue(orders, { deadLetterExchange: `${prefix}.dead` });

  // amqplib can't encode so large a header, so its frame is widened on the way out.
  const trace = 'x'.repeat(70_000);
  const { buffer } = channel.connection.channels[channel.ch];
  buffer.write = (frames) => {
    delete buffer.write;
    const headerFrame = 8 + frames.readUInt32BE(3);
    const value = frames.indexOf('traceS') + 'traceS'.length;
    for (const at of [headerFrame + 3, headerFrame + 21, value])
      frames.writeUInt32BE(frames.readUInt32BE(at) + trace.length, at);
    return buffer.write(
      Buffer.concat([frames.subarray(0, value + 4), Buffer.from(trace), frames.subarray(value + 4)]),
    );
  };
  channel.sendToQueue(orders, Buffer.from('an order'), { headers: { trace: '', tenant: 'acme' } });
  channel.reject(await waitFor(() => channel.get(orders)), false);

  const { id } = await waitFor(async () => (await node.get('/dead-letters')).data?.[0], 'the dead letter');
  const { data: job } = await (await node.post(`/dead-letters/${id}/retry`, {}, ADMIN_TOKEN)).json();
  expect(job).toMatchObject({
    done: 1,
    warnings: [{ id, message: expect.stringMatching(/cut.*without "trace"\./) }],
  });
  const { content, properties } = await waitFor(() => channel.get(orders));
  expect([String(content), properties.headers.tenant, properties.headers.trace]).toEqual([
    'an order',
    'acme',
    undefined,
  ]);
  const [file] = readdirSync(join(dataDir, 'archive'));
  expect(JSON.parse(readFileSync(join(dataDir, 'archive', file), 'utf8')).headers.trace).toBe(trace);
});

test('a watched stream raises no alert, and a watched queue still does', async () => {
  const { prefix, start } = await deploy(broker.url);
  const channel = await openChannel(broker.url);
  const names = ['classic', 'quorum', 'stream'].map((type) => `${prefix}-${type}`);
  for (const name of names) {
    await channel.assertQueue(name, { arguments: { 'x-queue-type': name.split('-').at(-1) } });
    range(5).forEach(() => channel.sendToQueue(name, Buffer.from('kept')));
  }
  await waitFor(async () => (await depthOf(channel, names[2])) >= 5, "the stream's length");
  const node = await start({ ROOMCAST_WATCH_QUEUES: names.join(), ROOMCAST_QUEUE_DEPTH_WARNING: '2' });
  await expect
    .poll(async () => (await node.get('/queues')).data.filter(({ kind }) => kind === 'watched'), SOON)
    .toMatchObject([
      { status: 'warning', depth: 5 },
      { status: 'warning', depth: 5 },
      { status: 'ok', depth: null, detail: expect.stringContaining('A stream') },
    ]);
  expect((await channel.get(names[0])).fields.redelivered).toBe(false);
});

/** Turns a passive declaration of the queue "orders", or of the exchange "theirs", into an active one. */
function withoutPassive(bytes) {
  const sized = (payload) => `\0\0\0${String.fromCharCode(payload.length + 4)}${payload}`;
  const [queue, exchange] = ['\0\x32\0\x0a\0\0\x06orders', '\0\x28\0\x0a\0\0\x06theirs'];
  let changed = bytes.toString('latin1');
  for (const flags of ['\x01', '\x03']) {
    changed = changed
      .replaceAll(queue + flags, `${queue}\x02`)
      .replaceAll(sized(`${exchange}\0${flags}`), sized(`${exchange}\x06direct\x02`));
  }
  return Buffer.from(changed, 'latin1');
}

// A stand-in for RabbitMQ 4.2.6, which asks as much of a passive declaration as of any other.
test('a refused look at a queue or at the legacy exchange is explained, and stops no node', async () => {
  const name = uniquePrefix();
  const own = `^${name}\\.`;
  const url = new URL(
    await broker.addTenant(name, {}, { configure: own, write: '.*', read: `${own}|^theirs$` }),
  );
  await broker.put(`exchanges/${name}/theirs`, { type: 'direct' });
  const proxy = createServer((client) => {
    const upstream = connect(broker.port, '127.0.0.1').on('error', () => client.destroy());
    client.on('error', () => {}).on('close', () => upstream.destroy());
    upstream.pipe(client);
    client.on('data', (bytes) => upstream.write(withoutPassive(bytes)));
  });
  onTestFinished(() => void proxy.close());
  url.port = String(await listen(proxy));
  const { settings, start } = await deploy(url.href);
  const env = {
    ...settings,
    ROOMCAST_PREFIX: name,
    ROOMCAST_LEGACY_EXCHANGE: 'theirs',
    ROOMCAST_WATCH_QUEUES: 'orders',
  };
  expect(await brokerFindings(env)).toMatch(
    /^warning: the queue orders can't be watched: from 4\.2\.6.*set_permissions.*\|orders\)\$'[^\n]*$/,
  );
  const node = await start(env);
  await expect.poll(async () => (await node.get('/queues')).data.at(-1).detail, SOON).toContain('from 4.2.6');
});

test('a quiet node outlasts consumer_timeout, and its delay queues outlast "expires"', async () => {
  const timeouts =
    'application:set_env(rabbit, consumer_timeout, 10000), application:set_env(rabbit, channel_tick_interval, 500).';
  await broker.ctl('eval', timeouts);
  const { api, prefix, start } = await deploy(broker.url);
  const { env, received } = receiveWebhooks(api, 'user.online', 503);
  const node = await start({ ...env, ROOMCAST_WEBHOOK_DELAY: '10m' });
  await settled(node);
  await connectUser(node);
  await node.post('/dead-letters/discard', { ids: ['for-the-audit'] }, ADMIN_TOKEN);
  const [channel, delay] = [await openChannel(broker.url), `${prefix}.webhooks.delay.256s`];
  await waitFor(
    async () => received().length > 0 && (await depthOf(channel, delay)) > 0,
    'a waiting webhook',
  );
  await broker.setPolicy(prefix, { expires: 8000 });

  // Both of these began last, so once RabbitMQ has ended them it has had its chance at the node's.
  const holder = await openChannel(broker.url);
  const [unused, held] = [`${prefix}.unused`, `${prefix}-held`];
  await holder.assertQueue(unused, { arguments: { 'x-queue-type': 'quorum' } });
  await holder.assertQueue(held);
  holder.sendToQueue(held, Buffer.from('never acked'));
  await holder.consume(held, () => {});
  await new Promise((resolve) => holder.on('close', resolve));
  const isGone = async () =>
    depthOf(await openChannel(broker.url), unused).then(
      () => false,
      () => true,
    );
  await expect.poll(isGone, { ...SOON, interval: 500 }).toBe(true);

  await expect.poll(() => depthOf(channel, delay), SOON).toBe(1);
  expect(JSON.stringify(node.logs)).not.toMatch(/acknowledgement|timed out/);
});

test("high-templar's exchange comes back as it was last found, for a node that never saw it", async () => {
  const { settings, start } = await deploy(broker.url);
  const legacy = settings.ROOMCAST_LEGACY_EXCHANGE;
  const declare = async (durable) =>
    (await openChannel(broker.url)).assertExchange(legacy, 'direct', { durable });
  const remove = async () => (await openChannel(broker.url)).deleteExchange(legacy);
  await declare(false);
  await (await start()).kill();

  for (const durable of [false, true]) {
    await remove();
    if (durable) {
      await declare(true);
      await (await start()).kill();
      await remove();
    }
    const node = await start();
    await expect(declare(durable)).resolves.toEqual({ exchange: legacy });
    await node.kill();
  }
});
