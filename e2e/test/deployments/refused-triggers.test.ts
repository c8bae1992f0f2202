// django-binder ignores the answer to a trigger, so a refusal must leave its trace on the node.
import { startProxy } from '@roomcast/testing';
import { expect, inject, test } from 'vitest';
import { ADMIN_TOKEN, dataOf, deploy, KEY, owned, ROOM, SOON, subscribe } from '../faults/rig.ts';

const trigger = (data) => JSON.stringify({ rooms: [ROOM], data });

function senderTo({ url }) {
  return async (path, body, key = KEY) => {
    const headers = { authorization: `Basic ${btoa(`roomcast:${key}`)}` };
    return (await fetch(url + path, { method: 'POST', headers, body })).status;
  };
}

const letters = async (node) => (await node.get('/dead-letters')).data ?? [];
const retryAll = (node) => node.post('/dead-letters/retry', { filter: {}, confirm: true }, ADMIN_TOKEN);

test('every refusal is logged and counted, and with a right key the body is kept and can be retried', async () => {
  const deployment = await deploy('');
  const node = await deployment.start({ ROOMCAST_MAX_TRIGGER_BYTES: '1KiB' });
  const client = await subscribe(node);
  const post = senderTo(node);
  const large = trigger('x'.repeat(200_000));
  expect([
    await post('/trigger', trigger('no last slash')),
    await post('/trigger/', trigger('secret-data'), 'a-wrong-secret-key'),
    await post('/trigger/', '{"rooms":[],"data":NaN}'),
    await post('/trigger/', large),
    await post('//trigger/', `[${trigger('first')},${trigger('second')}]`),
    await post('/api/v1/triggers', '{"rooms":secret-data}'),
  ]).toEqual([200, 401, 400, 413, 404, 400]);

  const categories = async () => (await letters(node)).map(({ category }) => category).sort();
  await expect.poll(categories, SOON).toEqual(['invalid-json', 'not-found', 'too-large']);
  const { id } = (await letters(node)).find(({ category }) => category === 'too-large');
  expect((await node.get(`/dead-letters/${id}`)).data).toMatchObject({
    body: large,
    origin: 'POST /trigger/',
  });
  await expect.poll(() => JSON.stringify(node.logs).match(/refused a trigger/g)?.length, SOON).toBe(5);
  expect(JSON.stringify(node.logs)).not.toMatch(/secret-key|secret-data/);
  const scrape = await fetch(`${node.url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  expect((await scrape.text()).match(/(?<=^roomcast_triggers_refused_total).*/gm).sort()).toEqual([
    '{code="invalid-json"} 2',
    '{code="not-found"} 1',
    '{code="too-large"} 1',
    '{code="unauthorized"} 1',
  ]);

  expect((await (await retryAll(node)).json()).data).toMatchObject({ done: 1, failed: 2 });
  await expect.poll(() => dataOf(client), SOON).toEqual(['no last slash', 'first', 'second']);
});

test('a sender that leaves out the path prefix, or is over its limit, loses nothing either', async () => {
  const deployment = await deploy('');
  const node = await deployment.start({ ROOMCAST_PATH_PREFIX: '/live', ROOMCAST_TRIGGER_LIMIT: '1' });
  const post = senderTo({ url: new URL(node.url).origin });
  const statuses = [];
  for (const path of ['/trigger/', '/live/trigger/', '/live/trigger/'])
    statuses.push(await post(path, trigger(1)));
  expect(statuses).toEqual([404, 200, 429]);
  const categories = async () => (await letters(node)).map(({ category }) => category).sort();
  await expect.poll(categories, SOON).toEqual(['not-found', 'rate-limited']);
});

test('a trigger that is posted while RabbitMQ is away is kept, and is delivered by its retry', async () => {
  const broker = new URL(inject('amqpUrl'));
  const proxy = await owned(startProxy(Number(broker.port)));
  broker.port = String(proxy.port);
  const node = await (await deploy(broker.href)).start();
  const client = await subscribe(node);
  proxy.refuse();
  proxy.cut();
  expect(await senderTo(node)('/trigger/', trigger('kept'))).toBe(503);
  proxy.refuse(false);
  await expect.poll(() => letters(node), SOON).toMatchObject([{ category: 'unavailable' }]);
  await expect.poll(async () => (await retryAll(node), dataOf(client)), SOON).toEqual(['kept']);
});
