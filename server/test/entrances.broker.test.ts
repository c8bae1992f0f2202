import { gzipSync } from 'node:zlib';
import { expect, inject, test } from 'vitest';
import { uniquePrefix, waitFor } from '@roomcast/testing';
import { dataUntil, openChannel, startRig } from './rig.ts';

const amqpUrl = inject('amqpUrl');

async function start(options = {}, prefix = uniquePrefix()) {
  const legacyExchange = `${prefix}-legacy`;
  const rig = await startRig({ amqpUrl, prefix, legacyExchange, ...options });
  const channel = await openChannel(amqpUrl);
  const bytes = (body) => (Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body)));
  return {
    ...rig,
    prefix,
    channel,
    publish: (body, properties?) => channel.publish(`${prefix}.triggers`, '', bytes(body), properties),
    publishLegacy: (body) => channel.publish(legacyExchange, '*', bytes(body)),
  };
}

const to = (customer, data, more = {}) => ({ rooms: [{ customer }], data, ...more });

test('all four entrances reach both protocols, on every node', async () => {
  const first = await start();
  const second = await start({}, first.prefix);
  const socketIo = await first.socketIo('ann');
  const plain = await second.plain('ann');
  await socketIo.subscribe({ customer: 1 }, 'a');
  await plain.request({ type: 'subscribe', room: { customer: 1 }, requestId: 'b' });

  await first.send(to(1, 'http'));
  expect((await second.post('/trigger/', to(1, 'legacy http'))).status).toBe(200);
  first.publish(to(1, 'amqp'));
  first.publishLegacy(to(1, 'legacy amqp'));

  const all = ['http', 'legacy http', 'amqp', 'legacy amqp'];
  expect(await dataUntil(socketIo, 'legacy amqp')).toEqual(all);
  expect(await dataUntil(plain, 'legacy amqp')).toEqual(all);
});

test('only the new entrances expand a wildcard, unless the trigger or the setting says otherwise', async () => {
  const rig = await start();
  const bob = await rig.socketIo('bob');
  await bob.subscribe({ customer: 2 }, 1);
  await rig.post('/trigger/', to('*', 'legacy http'));
  await rig.send(to('*', 'http'));
  await rig.send(to('*', 'http, literal', { wildcards: 'literal' }));
  rig.publishLegacy(to('*', 'legacy amqp'));
  rig.publishLegacy(to('*', 'legacy amqp, expand', { wildcards: 'expand' }));
  rig.publish(to('*', 'amqp'));
  expect(await dataUntil(bob, 'amqp')).toEqual(['http', 'legacy amqp, expand', 'amqp']);

  const expanding = await start({ legacyWildcards: 'expand' });
  const other = await expanding.socketIo('bob');
  await other.subscribe({ customer: 2 }, 1);
  await expanding.post('/trigger/', to('*', 'http'));
  expanding.publishLegacy(to('*', 'amqp'));
  expect(await dataUntil(other, 'amqp')).toEqual(['http', 'amqp']);
});

test('a repeated id is dropped, whether it is in the body, the message id or the header', async () => {
  const rig = await start();
  const ann = await rig.socketIo('ann');
  await ann.subscribe({ customer: 1 }, 1);
  await rig.send(to(1, 'first'), { 'idempotency-key': 'x' });
  rig.publish(to(1, 'by body', { id: 'x' }), { messageId: 'other' });
  rig.publish(to(1, 'by message id'), { messageId: 'x' });
  rig.publish(to(1, 'by header'), { headers: { 'Idempotency-Key': 'x' } });
  rig.publish(to(1, 'last', { id: 'y' }), { messageId: 'x' });
  expect(await dataUntil(ann, 'last')).toEqual(['first', 'last']);
});

test('an invalid message is reported with its cause, and the flow goes on', async () => {
  const rig = await start();
  const causes = [];
  rig.parts.reader.on('invalid-trigger', (_record, _position, error) => causes.push(error.message));
  const ann = await rig.socketIo('ann');
  await ann.subscribe({ customer: 1 }, 1);
  const text = JSON.stringify(to(1, 'é'));
  rig.publish(Buffer.from('{"rooms":[],"data":NaN}'));
  rig.publishLegacy(Buffer.alloc(0));
  rig.publish(Buffer.from(text, 'latin1'));
  rig.publish(gzipSync(Buffer.alloc(2 ** 21, ' ')), { contentEncoding: 'gzip' });
  rig.publish(to(1, 'no group'), { headers: { 'x-roomcast-format': 2 } });
  rig.publish(to(1, 'future'), { headers: { 'x-roomcast-format': 3 } });
  rig.publish({ command: 'refresh' });
  rig.publish(gzipSync(text), { contentEncoding: 'gzip' });
  rig.publish(Buffer.from(text, 'latin1'), { contentEncoding: 'iso-8859-1' });
  rig.publish(to(1, 'last'), { contentEncoding: 'utf-8' });

  expect(await dataUntil(ann, 'last')).toEqual(['é', 'é', 'last']);
  const expected = [
    /NaN/,
    /empty/,
    /not valid UTF-8/,
    /ROOMCAST_MAX_TRIGGER_BYTES/,
    /format 2 is for the groups/,
    /format 3.*upgrade/,
    /user_id/,
  ];
  expect(causes).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

test('a command over AMQP acts on the user', async () => {
  const rig = await start();
  const ann = await rig.plain('ann');
  rig.publish({ command: 'disconnect', user_id: 1 });
  expect(await ann.closed).toBe(1000);
});

test("high-templar's non-durable exchange is used as it is", async () => {
  const prefix = uniquePrefix();
  const channel = await openChannel(amqpUrl);
  await channel.assertExchange(`${prefix}-legacy`, 'direct', { durable: false });
  const rig = await start({}, prefix);
  await channel.assertExchange(`${prefix}-legacy`, 'direct', { durable: false });
  const ann = await rig.socketIo('ann');
  await ann.subscribe({ customer: 1 }, 1);
  rig.publishLegacy(to(1, 'arrives'));
  expect(await dataUntil(ann, 'arrives')).toEqual(['arrives']);
});

test('a node that starts later, with other stream settings, replays and drops what the first one would', async () => {
  const first = await start();
  const before = await first.socketIo('ann');
  const { position } = await before.subscribe({ customer: 1 }, 1);
  await first.send([to(1, 'one', { id: 'a' }), to(2, 'not hers'), to(1, 'two')]);
  await first.node.close();

  const second = await start({ streamBytes: '64MiB', history: '5d' }, first.prefix);
  await second.send([to(1, 'repeat', { id: 'a' }), to(1, 'three')]);
  const after = await second.socketIo('ann');
  expect(await after.subscribe({ customer: 1 }, 1, position)).toMatchObject({ recovered: true, position });
  expect(await dataUntil(after, 'three')).toEqual(['one', 'two', 'three']);
});

test('a deleted stream is rebuilt, and every client is told to refetch', async () => {
  const rig = await start({ history: '2s', groupTriggers: false });
  const socketIo = await rig.socketIo('ann');
  const plain = await rig.plain('ann');
  const { position } = await socketIo.subscribe({ customer: 1 }, 1);
  await plain.request({ type: 'subscribe', room: { customer: 1 }, requestId: 1 });
  // The new stream will take a long time to reach the offset at which the node resumes.
  await rig.send(Array(500).fill(to(2, 'filler')));
  const { head } = rig.parts.delivery.timeline;
  await waitFor(
    () =>
      rig.parts.delivery.counters.outcomes.accepted === 500 &&
      rig.parts.delivery.timeline.head > Math.max(head, 502),
  );
  await rig.channel.deleteQueue(`${rig.prefix}.log`);

  expect(await plain.closed).toBe(1013);
  await waitFor(() => socketIo.unsubscribed.length > 0 && rig.parts.unreadiness() === undefined);
  expect(socketIo.unsubscribed).toEqual([{ requestId: 1, reason: 'history-lost' }]);
  expect(await socketIo.subscribe({ customer: 1 }, 2, position)).toMatchObject({ recovered: false });
  await rig.send(to(1, 'after'));
  expect(await dataUntil(socketIo, 'after')).toEqual(['after']);
});
