import { uniquePrefix, waitFor } from '@roomcast/testing';
import { expect, inject, test } from 'vitest';
import { dataUntil, openChannel, startRig } from '../rig.ts';
import { idsOf, many, readArchive } from './helpers.ts';
import { operator } from './operator.ts';

async function setUp(more = {}) {
  const prefix = uniquePrefix();
  const options = { amqpUrl: inject('amqpUrl'), prefix, legacyExchange: `${prefix}.legacy`, ...more };
  const channel = await openChannel(options.amqpUrl);
  return {
    async start() {
      const rig = await startRig(options);
      return { ...rig, ...operator(rig.url), trigger: rig.send };
    },
    publish(body, exchange = 'triggers', properties = {}) {
      channel.publish(`${prefix}.${exchange}`, '*', Buffer.from(body), properties);
    },
    confirmed: () => channel.waitForConfirms(),
  };
}

const trigger = (customer, data) => ({ rooms: [{ customer }], data });

test('two nodes list each invalid trigger once, with its bytes and cause, the same 25 times over', async () => {
  const { start, publish } = await setUp();
  const nodes = await Promise.all([start(), start()]);
  const properties = { messageId: 'm', correlationId: 'c', headers: { tenant: 'acme' } };
  publish('{"rooms":[],"data":NaN}', 'triggers', properties);
  publish([0x7b, 0xff, 0xfe]);
  for (let n = 0; n < 10; n++) publish('{"room":{},"data":1}', 'legacy');
  const [list] = await Promise.all(nodes.map((node) => node.listed(12)));
  for (let n = 0; n < 25; n++) expect(idsOf((await nodes[n % 2].call('')).data)).toEqual(idsOf(list));

  expect(list[0]).toMatchObject({ source: 'trigger', category: 'invalid-trigger', attempts: 1 });
  expect(list[10]).toMatchObject({ category: 'bad-encoding', body: 'e//+', body_encoding: 'base64' });
  expect((await nodes[1].call(`/${list[11].id}`)).data).toMatchObject({
    category: 'invalid-json',
    reason: expect.stringContaining('NaN'),
    body: '{"rooms":[],"data":NaN}',
    properties: { message_id: 'm', correlation_id: 'c' },
    headers: { tenant: 'acme' },
  });
});

test('one sent while every node was down is listed, and one that was discarded stays gone', async () => {
  const { start, publish, confirmed } = await setUp();
  const first = await start();
  publish('discarded');
  await first.call('/discard', { ids: idsOf(await first.listed(1)) });
  await first.node.close();
  publish('while down');
  await confirmed();
  const second = await start();
  publish('afterwards');
  await waitFor(async () => (await second.call('?text=afterwards')).data?.length);
  expect((await second.call('')).data.map(({ body }) => body)).toEqual(['afterwards', 'while down']);
});

test('two operators on two nodes retry one dead letter, and subscribers get it once', async () => {
  const { start, publish } = await setUp();
  const nodes = await Promise.all([start(), start()]);
  const client = await nodes[0].socketIo('ann');
  await client.subscribe({ customer: 1 }, 1);
  publish('broken');
  const [{ id }] = await nodes[0].listed(1);
  // Their own ids, so that the log's check for duplicates cannot be what saves it.
  const answers = await Promise.all(
    nodes.map((node, n) => node.call(`/${id}/retry`, { body: { ...trigger(1, 'mended'), id: `fix-${n}` } })),
  );
  expect(answers.filter(({ data }) => data?.done === 1)).toHaveLength(1);
  await nodes[0].trigger(trigger(1, 'end'));
  expect(await dataUntil(client, 'end')).toEqual(['mended', 'end']);
});

test("a retry keeps its entrance's wildcard mode", async () => {
  const { start, publish } = await setUp();
  const node = await start();
  const client = await node.socketIo('bob');
  await client.subscribe({ customer: 2 }, 1);
  for (const exchange of ['legacy', 'triggers']) {
    publish('broken', exchange);
    const [{ id }] = await node.listed(1);
    expect((await node.call(`/${id}/retry`, { body: trigger('*', exchange) })).status).toBe(200);
  }
  expect(await dataUntil(client, 'triggers')).toEqual(['triggers']);
});

test('a flood of invalid triggers past the limit loses none, and valid ones flow on', async () => {
  const { start, publish } = await setUp({ deadLetterLimit: 100 });
  const node = await start();
  const client = await node.socketIo('ann');
  await client.subscribe({ customer: 1 }, 1);
  for (let n = 0; n < 2000; n++) publish(`broken ${n}`);
  publish(JSON.stringify(trigger(1, 'valid')));
  await dataUntil(client, 'valid');
  const archived = () => readArchive(node.parts.options.dataDir);
  await waitFor(() => archived().length === 1900);
  await node.listed(100);
  const bodies = [...archived(), ...(await node.call('?limit=100')).data].map(({ body }) => body);
  expect(new Set(bodies).size).toBe(2000);
});

test('a job can be followed from another node', async () => {
  const { start } = await setUp();
  const [one, other] = await Promise.all([start(), start()]);
  await one.import(many(3));
  const { data } = await one.call('/discard', { filter: {}, confirm: true, wait: false });
  await waitFor(async () => (await other.call(`/jobs/${data.id}`)).data?.done === 3);
  expect((await other.call('/jobs/unknown')).status).toBe(404);
});
