// Retry rules and error queues, with a stand-in for each consumer.
import { runCommand, startApi, startNode, tempDir, uniquePrefix, waitFor } from '@roomcast/testing';
import { expect, inject, onTestFinished, test } from 'vitest';
import { checkBroker } from '../../server/src/cli/check/broker.ts';
import { parseSettings } from '../../server/src/gateway/settings/settings.ts';
import { FRAMEWORK_HEADERS } from '../../server/test/dead-letters/framework-headers.ts';
import { takeAll } from '../../server/test/dead-letters/helpers.ts';
import { operator } from '../../server/test/dead-letters/operator.ts';
import { ADMIN_TOKEN, openChannel, startRig } from '../../server/test/rig.ts';

const get = (url, path) => fetch(url + path, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
const queuesOf = async (url) => (await (await get(url, '/api/v1/queues')).json()).data;

/** Another application, with the queues `app` and `errors`, and a bystander that is bound beside `app`. */
async function application() {
  const [amqpUrl, prefix, name] = [inject('amqpUrl'), uniquePrefix(), uniquePrefix()];
  const [app, errors, bystander] = ['app', 'errors', 'bystander'].map((queue) => `${name}-${queue}`);
  const channel = await openChannel(amqpUrl);
  await channel.assertExchange(name, 'topic');
  for (const queue of [app, bystander]) {
    await channel.assertQueue(queue, { deadLetterExchange: `${prefix}.dead` });
    await channel.bindQueue(queue, name, '#');
  }
  await channel.assertQueue(errors, { arguments: { 'x-queue-type': 'quorum' } });
  return {
    options: { amqpUrl, prefix },
    exchange: name,
    app,
    errors,
    bystander,
    channel,
    next: () => waitFor(() => channel.get(app), 'a message for the consumer'),
    fail: (body, headers, queue = errors) => channel.sendToQueue(queue, Buffer.from(body), { headers }),
  };
}

async function start(options) {
  const { url } = await startRig(options);
  await waitFor(async () => {
    const { data } = await (await get(url, '/api/v1/health')).json();
    return data.components.some(({ name, status }) => name === 'dead-letters' && status === 'ok');
  }, 'the node to take dead letters in');
  const cli = (...args) => runCommand(['dead-letters', ...args, '--url', url, '--token', ADMIN_TOKEN]);
  return { url, cli, ...operator(url) };
}

test('a rule retries a message in its own queue alone, and lists it with its history at the end', async () => {
  const { options, exchange, app, errors, bystander, channel, next, fail } = await application();
  const rule = { attempts: 3, delay: '600ms', backoff: 'exponential', restore_routing_key: true };
  const { url, call, listed } = await start({
    ...options,
    errorQueues: [errors],
    retryRules: [
      { origin: '*-app', category: 'rejected', ...rule },
      { origin: '*', attempts: 2, delay: '1ms' },
    ],
  });
  channel.publish(exchange, 'order.paid', Buffer.from('x'), { messageId: 'm', headers: { tenant: 'acme' } });
  let message = await next();
  for (const leastMs of [600, 1200]) {
    const rejectedAt = Date.now();
    channel.reject(message, false);
    message = await next();
    expect(Date.now() - rejectedAt).toBeGreaterThanOrEqual(leastMs - 50);
    expect(message).toMatchObject({
      fields: { routingKey: 'order.paid' },
      properties: { messageId: 'm', headers: { tenant: 'acme' } },
    });
  }
  await listed(0);
  channel.reject(message, false);
  const [{ id }] = await listed(1);
  const { data } = await call(`/${id}`);
  expect(data).toMatchObject({ origin: app, attempts: 3, body: 'x', routing_key: 'order.paid' });
  expect(data.history).toMatchObject([1, 2, 3].map((attempt) => ({ attempt, category: 'rejected' })));
  expect(await takeAll(channel, bystander)).toHaveLength(1);

  fail('lost', FRAMEWORK_HEADERS.Rebus(`${app}-gone`, 'late'));
  fail('{"rooms":[{"a":1}],"data":1}', FRAMEWORK_HEADERS.Rebus(`${options.prefix}.log`, 'late'));
  const letters = await listed(3);
  expect(letters.find(({ body }) => body === 'lost').reason).toMatch(/could not retry it: .* does not exist/);
  const own = letters.find(({ origin }) => origin.endsWith('.log'));
  expect((await call(`/${own.id}/retry`, {})).error.message).toContain("Roomcast's own queues");
  const metrics = await (await get(url, '/metrics')).text();
  for (const [outcome, count] of Object.entries({ scheduled: 3, sent: 2, exhausted: 1, failed: 1 }))
    expect(metrics).toContain(`roomcast_rule_retries_total{outcome="${outcome}"} ${count}`);
  expect(metrics).toContain(`roomcast_error_queue_messages_total{queue="${errors}"}`);
});

test('waiting retries show among the queues, and outlast a node that is killed', async () => {
  const { options, app, errors, channel, next, fail } = await application();
  const api = await startApi();
  onTestFinished(() => api.stop());
  const retryRules = [
    { origin: app, category: 'System.*', attempts: 2, delay: '2s' },
    { origin: app, attempts: 2, delay: '1h' },
  ];
  const node = await startNode({
    ROOMCAST_API_URL: api.url,
    ROOMCAST_AMQP_URL: options.amqpUrl,
    ROOMCAST_PREFIX: options.prefix,
    ROOMCAST_DATA_DIR: tempDir(),
    ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
    ROOMCAST_ERROR_QUEUES: errors,
    ROOMCAST_RETRY_RULES: JSON.stringify(retryRules),
  });
  onTestFinished(() => node.stop());
  await node.ready();
  fail('in an hour', FRAMEWORK_HEADERS['Spring AMQP'](app, 'late'));
  fail('soon', FRAMEWORK_HEADERS.Rebus(app, 'late'));
  await waitFor(async () =>
    (await (await get(node.url, '/metrics')).text()).includes('outcome="scheduled"} 2'),
  );
  await node.kill('SIGKILL');

  const { url, listed } = await start({ ...options, retryRules: [] });
  expect(String((await next()).content)).toBe('soon');
  const waiting = async () => (await queuesOf(url)).find(({ kind }) => kind === 'retry');
  await waitFor(async () => (await waiting()).depth === 1, 'one retry to be waiting');
  expect((await takeAll(channel, app)).map(({ content }) => String(content))).not.toContain('in an hour');
  await listed(0);
});

test("each framework's failures are grouped by their error, and go back without its notes", async () => {
  const { options, app, errors, channel, fail } = await application();
  const lazy = `${app}_error`;
  const { url, call, listed, cli } = await start({ ...options, errorQueues: [errors, lazy] });
  for (const [n, [name, headersOf]] of Object.entries(FRAMEWORK_HEADERS).entries())
    fail(name, { tenant: 'acme', ...headersOf(app, `Timed out after ${n} ms`) });
  for (const { id, body } of await listed(4)) {
    expect((await call(`/${id}`)).data).toMatchObject({
      origin: app,
      category: expect.stringMatching(/^(System|java\.util\.concurrent)\.TimeoutException$/),
      reason: expect.stringMatching(/^Timed out after \d ms$/),
      attempts: 1,
      error_queue: errors,
      exception: { framework: body, stack_trace: expect.stringContaining('Billing.Charge') },
    });
  }

  expect(await queuesOf(url)).toContainEqual(
    expect.objectContaining({ name: lazy, kind: 'error', detail: 'This error queue does not exist yet' }),
  );
  await channel.assertQueue(lazy);
  fail('other', FRAMEWORK_HEADERS.MassTransit(app, 'The lock was not free'), lazy);
  await listed(5);
  expect((await cli('errors', '--category', 'System.TimeoutException')).stdout).toMatch(
    /\n3 .* Timed out after # ms\n1 .* The lock was not free\n$/,
  );
  expect((await cli('retry', '--error', 'Timed out after # ms', '--yes')).stdout).toBe('Retried 4 of 4\n');
  expect(await listed(1)).toMatchObject([{ body: 'other' }]);
  const foreignHeaders = ({ properties }) =>
    Object.keys(properties.headers).filter((name) => !name.startsWith('x-roomcast-'));
  expect((await takeAll(channel, app)).map(foreignHeaders)).toEqual(Array(4).fill(['tenant']));
});

test('a routing key is restored on request, and reaches another queue only once that is allowed', async () => {
  const { options, exchange, app, errors, bystander, channel, next, fail } = await application();
  const { call, listed, cli } = await start({ ...options, errorQueues: [errors] });
  const spring = (from, key) => ({
    ...FRAMEWORK_HEADERS['Spring AMQP'](key, 'late'),
    'x-original-exchange': from,
  });
  fail('x', spring(exchange, bystander));
  const [{ id, ...summary }] = await listed(1);
  expect(summary).toMatchObject({ origin: errors, consumer_unknown: true });
  expect((await call(`/${id}/retry`, {})).error.message).toContain('give "queue"');
  expect((await call('/discard', { ids: [id], queue: app })).status).toBe(400);

  const asked = { queue: app, restore_routing_key: true };
  expect((await cli('retry', id, '--queue', app, '--restore-routing-key', '--dry-run')).stdout).toContain(
    `The queue "${bystander}" would get 1 of them too`,
  );
  expect((await call(`/${id}/retry`, asked)).error.message).toContain(`also reach the queue "${bystander}"`);
  const allowed = { ...asked, also_to: [bystander] };
  expect((await call(`/${id}/retry`, { ...allowed, queue: `${app}-gone` })).error.message).toContain(
    'does not exist',
  );
  expect((await call(`/${id}/retry`, allowed)).data.done).toBe(1);
  const { fields, properties } = await next();
  expect(fields.routingKey).toBe(bystander);
  expect(await takeAll(channel, bystander)).toHaveLength(1);

  // Spring now reports the default exchange, and the key. Either queue's consumer may have failed.
  fail('x', { ...properties.headers, ...spring(fields.exchange, fields.routingKey) });
  expect(await listed(1)).toMatchObject([{ consumer_unknown: true, attempts: 2 }]);
});

test('roomcast check names what is wrong with error queues and rules', async () => {
  const { options, app, errors, channel } = await application();
  await channel.assertQueue(`${app}-stream`, { arguments: { 'x-queue-type': 'stream' } });
  const findings = await checkBroker(
    parseSettings({
      ...options,
      apiUrl: 'http://127.0.0.1/unused/',
      errorQueues: [`${errors}=${app}`, `${app}-stream`, `${app}-later`],
      retryRules: [{ origin: `${app}-typo`, attempts: 2, delay: '1s' }],
    }),
  );
  expect(findings.filter(({ detail }) => detail.includes(app) || detail.includes(errors))).toMatchObject([
    { status: 'ok' },
    { status: 'failed', detail: expect.stringContaining('is a stream') },
    { status: 'warning', detail: expect.stringContaining('does not exist yet') },
    { status: 'warning', advice: 'mend ROOMCAST_RETRY_RULES' },
  ]);
});
