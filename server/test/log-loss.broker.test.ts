// What nodes make of a stream that is recreated, or that loses its end.
import { expect, inject, onTestFinished, test } from 'vitest';
import { startProxy, uniquePrefix, waitFor } from '@roomcast/testing';
import { dataUntil, openChannel, startRig } from './rig.ts';

const amqpUrl = inject('amqpUrl');
const ROOM = { customer: 1 };

const startOn = (prefix, options = {}) =>
  startRig({ amqpUrl, prefix, legacyExchange: `${prefix}-legacy`, history: '2s', ...options });

/** A node whose links to the broker can be taken away. */
async function startCutOff(prefix) {
  const proxy = await startProxy(Number(new URL(amqpUrl).port));
  // Without groups, so that the old stream is far longer than a new one.
  const rig = await startOn(prefix, {
    amqpUrl: `amqp://guest:guest@127.0.0.1:${proxy.port}`,
    groupTriggers: false,
  });
  onTestFinished(() => proxy.stop());
  await rig.send(Array(2000).fill({ rooms: [ROOM], data: 0 }));
  await waitFor(() => rig.parts.delivery.timeline.head >= 2000);
  proxy.refuse();
  proxy.cut();
  return { ...rig, epoch: rig.parts.delivery.timeline.epoch, reconnect: () => proxy.refuse(false) };
}

/** Replaces the stream with one that holds only these markers. */
async function recreateStream(prefix, ...markers) {
  const channel = await openChannel(amqpUrl);
  await channel.deleteQueue(`${prefix}.log`);
  await channel.assertQueue(`${prefix}.log`, { arguments: { 'x-queue-type': 'stream' } });
  await channel.bindQueue(`${prefix}.log`, `${prefix}.markers`, 'marker');
  for (const marker of markers) {
    const body = JSON.stringify({ v: 1, nonce: '0zzzzzzzzaaaaaa', time: Date.now(), ...marker });
    channel.publish(`${prefix}.markers`, 'marker', Buffer.from(body));
  }
  await channel.waitForConfirms();
}

const leaves = ({ parts }, epoch) =>
  waitFor(() => parts.delivery.timeline.epoch !== epoch && parts.delivery.timeline.isCaughtUp);

test("a node that learns late of a new stream joins its epoch, and spares the other nodes' clients", async () => {
  const prefix = uniquePrefix();
  const late = await startCutOff(prefix);
  await recreateStream(prefix);
  const early = await startOn(prefix);
  const { epoch } = early.parts.delivery.timeline;
  const ann = await early.socketIo('ann');
  await ann.subscribe(ROOM, 1);

  late.reconnect();
  await leaves(late, late.epoch);
  expect(late.parts.delivery.timeline.epoch).toBe(epoch);
  await late.send({ rooms: [ROOM], data: 'after' });
  expect([await dataUntil(ann, 'after'), ann.unsubscribed]).toEqual([['after'], []]);
});

test('a marker that was meant for the old stream does not give the new one its epoch', async () => {
  const prefix = uniquePrefix();
  const { epoch, parts } = await startCutOff(prefix);
  await recreateStream(prefix, { epoch, after: parts.delivery.timeline.head });
  const ann = await (await startOn(prefix, { history: '1m' })).socketIo('ann');
  expect(await ann.subscribe(ROOM, 1, parts.delivery.timeline.position())).toMatchObject({
    recovered: false,
  });
});

test('a stream that kept its epoch but lost its end gets a new epoch on every node', async () => {
  const prefix = uniquePrefix();
  const witness = await startCutOff(prefix);
  await recreateStream(prefix, { epoch: witness.epoch });
  const unaware = await startOn(prefix, { history: '1m' });
  expect(unaware.parts.delivery.timeline.epoch).toBe(witness.epoch);

  witness.reconnect();
  await Promise.all([leaves(witness, witness.epoch), leaves(unaware, witness.epoch)]);
  expect(unaware.parts.delivery.timeline.epoch).toBe(witness.parts.delivery.timeline.epoch);
});

test('a client that resumes beyond the end of the log is told, even if no node saw that end', async () => {
  const rig = await startOn(uniquePrefix());
  const { timeline } = rig.parts.delivery;
  const ann = await rig.socketIo('ann');
  await ann.subscribe(ROOM, 'beyond', timeline.position(timeline.head + 10_000));
  await ann.subscribe(ROOM, 'sound');
  await waitFor(() => ann.unsubscribed.length > 0 && ann.checkpoints.length > 0);
  expect(ann.unsubscribed).toEqual([{ requestId: 'beyond', reason: 'history-lost' }]);
});
