import { hostname } from 'node:os';
import { expect, it, vi } from 'vitest';
import { openChannel, startRig } from '../rig.ts';
import { behindProxy, manage, onBroker } from '../webhooks/helpers.ts';
import { startChat } from './helpers.ts';

const OUTAGE = '(critical|recovered): RabbitMQ is';
const BACKLOG = '(\\d|The) dead letters';
const POLL = { interval: 200, timeout: 40_000 };

/** Listing the queues reads them at once, where alerts alone would wait for the next reading. */
async function alertsOf(rig) {
  await manage(rig, '/queues');
  return (await manage(rig, '/alerts')).map(({ kind, level }) => `${kind} ${level}`);
}

const seen = (rig, alert) => vi.waitUntil(async () => (await alertsOf(rig)).includes(alert), POLL);
const about = (chat, subject) =>
  chat.texts.join('\n').match(new RegExp(`^Roomcast .*${subject}.*`, 'gm')) ?? [];
const told = (chat, subject, count) => vi.waitUntil(() => about(chat, subject).length >= count, POLL);

it('sends one alert for the cluster, and a new leader with a new disk goes on from there', async () => {
  const chat = await startChat();
  const options = { ...onBroker(), ...chat.options, deadLetterWarning: 2 };
  const [first, second] = await Promise.all([startRig(options), startRig(options)]);
  const channel = await openChannel(options.amqpUrl);
  for (const body of ['one', 'two']) channel.publish(`${options.prefix}.triggers`, '', Buffer.from(body));
  await Promise.all([seen(first, 'dead-letters warning'), seen(second, 'dead-letters warning')]);
  await told(chat, BACKLOG, 1);

  const successor = await startRig(options);
  await vi.waitUntil(async () => (await manage(successor, '/nodes')).length === 3, POLL);
  await Promise.all([first.node.close(), second.node.close()]);
  await vi.waitUntil(async () => (await manage(successor, '/nodes'))[0].leader, POLL);
  await seen(successor, 'dead-letters warning');
  await manage(successor, '/dead-letters/discard', { filter: {}, confirm: true });
  await told(chat, BACKLOG, 2);
  expect(about(chat, BACKLOG)).toEqual([
    expect.stringContaining('warning: 2 dead letters wait'),
    expect.stringContaining('recovered'),
  ]);
});

it('says once that the broker is away, while it is, and that it is back', async () => {
  const chat = await startChat();
  const { options, proxy } = await behindProxy({ ...onBroker(), ...chat.options });
  const nodes = await Promise.all([startRig(options), startRig(options)]);
  await vi.waitUntil(async () => (await manage(nodes[0], '/nodes')).some(({ leader }) => leader), POLL);
  proxy.refuse();
  proxy.cut();
  await Promise.all([told(chat, OUTAGE, 1), ...nodes.map((rig) => seen(rig, 'broker-away critical'))]);
  proxy.refuse(false);
  await told(chat, OUTAGE, 2);
  expect(about(chat, OUTAGE)).toEqual([
    expect.stringContaining('critical: RabbitMQ is away'),
    'Roomcast recovered: RabbitMQ is back',
  ]);
  expect(chat.texts.join()).not.toContain('guest:');
});

it('follows a watched queue from missing to deep to empty, and reports lag', async () => {
  const chat = await startChat();
  const mode = onBroker();
  const queue = `${mode.prefix}-orders`;
  const limits = { watchQueues: [queue], queueDepthWarning: 2, queueDepthCritical: 3 };
  const rig = await startRig({ ...mode, ...chat.options, ...limits, logLagWarning: '1ms' });
  const toldOf = (subject) =>
    vi.waitUntil(async () => (await alertsOf(rig)) && about(chat, subject)[0], POLL);
  await toldOf(`warning: ${queue} cannot be read: RabbitMQ has no such queue`);
  const channel = await openChannel(mode.amqpUrl);
  await channel.assertQueue(queue);
  for (const body of 'abc') channel.sendToQueue(queue, Buffer.from(body));
  await toldOf(`critical: 3 messages wait in ${queue}`);
  await channel.purgeQueue(queue);
  await toldOf('recovered: The queue');
  expect(await alertsOf(rig)).not.toContain('queue-depth critical');
  await toldOf(`warning: Node ${hostname()} .${rig.parts.nodeId}. lags`);
});
