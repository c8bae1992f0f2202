import { startProxy, uniquePrefix, waitFor } from '@roomcast/testing';
import { expect, inject, onTestFinished, test } from 'vitest';
import { testDeadLetters } from './behaviour.ts';
import { idsOf, letter, many, openLetters } from './helpers.ts';
import { openChannel } from '../rig.ts';

const deployment = (more = {}) => ({ amqpUrl: inject('amqpUrl'), prefix: uniquePrefix(), ...more });

testDeadLetters(deployment);

async function firstOffset(channel, stream) {
  await channel.prefetch(1);
  const { fields, properties } = await new Promise((resolve) =>
    channel.consume(stream, resolve, { arguments: { 'x-stream-offset': 'first' } }),
  );
  await channel.cancel(fields.consumerTag);
  return properties.headers['x-stream-offset'];
}

test('a node with an empty folder rebuilds the list, and one that was away catches up', async () => {
  const options = deployment();
  const [first, away] = [openLetters(options), openLetters(options)];
  await first.store.add(many(3));
  await waitFor(() => away.stats().count === 3);
  await away.stop();
  await first.run('discard', { ids: ['a-000001'] });
  await first.add(letter('b'));
  for (const node of [openLetters(options), openLetters({ ...options, dataDir: away.dataDir })]) {
    await node.journal.caughtUp();
    expect(await node.ids()).toEqual(['a-000000', 'a-000002', 'b']);
  }
});

test('jobs on three nodes share the dead letters, each of which is retried once', async () => {
  const options = deployment();
  const nodes = [1, 2, 3].map(() => openLetters(options));
  const sent = [];
  for (const node of nodes) node.onRetry('webhook', async ({ id }) => void sent.push(id));
  await nodes[0].store.add(many(700));
  const jobs = await Promise.all(nodes.map((node) => node.run('retry', { filter: {} })));
  expect(sent.sort()).toEqual(idsOf(many(700)));
  expect(jobs.reduce((sum, { done }) => sum + done, 0)).toBe(700);
  for (const job of jobs) expect(job.done + job.skipped).toBe(job.matched);
});

test("a job takes over a dead node's claim once it has run out", async () => {
  const node = openLetters(deployment());
  await node.add(letter('x'));
  const until = Date.now() + 500;
  await node.journal.append([{ type: 'claimed', claim: 'dead', ids: ['x'], at: Date.now(), until }]);
  expect(await node.run('discard', { ids: ['x'] })).toMatchObject({ done: 1 });
  expect(Date.now()).toBeGreaterThanOrEqual(until);
});

test('two nodes archive each overflowing dead letter once', async () => {
  const options = deployment({ deadLetterLimit: 50 });
  const nodes = [openLetters(options), openLetters(options)];
  await Promise.all([nodes[0].store.add(many(150, 'a')), nodes[1].store.add(many(150, 'b'))]);
  await waitFor(() => nodes.every((node) => node.stats().count === 50));
  const found = [...nodes.flatMap((node) => idsOf(node.archived())), ...(await nodes[0].ids())];
  expect(found.sort()).toEqual(idsOf([...many(150, 'a'), ...many(150, 'b')]));
});

test("the stream's retention takes no unresolved dead letter", async () => {
  const options = deployment({ streamBytes: 2 ** 20 });
  const [node, away] = [openLetters(options), openLetters(options)];
  const kept = letter('kept', { properties: { headers: {} } });
  await node.store.add([kept, letter('resolved-meanwhile')]);
  await waitFor(() => away.stats().count === 2);
  await away.stop();
  await node.run('discard', { ids: ['resolved-meanwhile'] });
  for (let round = 0; round < 25; round++) {
    await node.store.add(many(10, `churn${round}`, { category: 'churn', body: Buffer.alloc(10_000) }));
    await node.run('discard', { filter: { category: 'churn' } });
  }
  const channel = await openChannel(options.amqpUrl);
  await waitFor(async () => (await firstOffset(channel, `${options.prefix}.dead-letters`)) > 100);

  const [fresh, back] = [openLetters(options), openLetters({ ...options, dataDir: away.dataDir })];
  for (const other of [fresh, back]) {
    await other.store.tidy();
    expect(await other.ids()).toEqual(['kept']);
    expect(other.index.get('kept')).toEqual(kept);
  }
  expect(back.archived()).toMatchObject([{ id: 'resolved-meanwhile', archived_by: 'not-in-stream' }]);
});

test('a running node fills a deleted stream again', async () => {
  const options = deployment();
  const node = openLetters(options);
  await node.store.add(many(3));
  await (await openChannel(options.amqpUrl)).deleteQueue(`${options.prefix}.dead-letters`);
  await waitFor(() =>
    node.add(letter('b')).then(
      () => true,
      () => false,
    ),
  );
  const fresh = openLetters(options);
  await waitFor(() => fresh.stats().count === 4);
  expect(node.archived()).toEqual([]);
});

test('a node that returns to a shorter new stream archives what that stream lacks', async () => {
  const options = deployment();
  const away = openLetters(options);
  await away.store.add(many(50));
  await away.stop();
  await (await openChannel(options.amqpUrl)).deleteQueue(`${options.prefix}.dead-letters`);
  const back = openLetters({ ...options, dataDir: away.dataDir });
  await waitFor(() => back.stats().count === 0);
  expect(idsOf(back.archived())).toEqual(idsOf(many(50)));
});

test('while the broker is away the list stays, changes are refused, and the spool waits', async () => {
  const url = new URL(inject('amqpUrl'));
  const proxy = await startProxy(Number(url.port));
  onTestFinished(() => proxy.stop());
  url.port = String(proxy.port);
  const node = openLetters(deployment({ amqpUrl: url.href }));
  await node.add(letter('a'));
  proxy.refuse();
  proxy.cut();
  await waitFor(() => node.problem);
  node.spool.add(letter('b'));
  await expect(node.run('discard', { ids: ['a'] })).rejects.toThrow('RabbitMQ');
  expect(await node.ids()).toEqual(['a']);
  proxy.refuse(false);
  await waitFor(() => node.stats().count === 2 && node.spool.count === 0);
});

test('skips a stray message in the stream, and stops at a record from a newer release', async () => {
  const options = deployment();
  const node = openLetters(options);
  await node.journal.caughtUp();
  const channel = await openChannel(options.amqpUrl);
  channel.sendToQueue(`${options.prefix}.dead-letters`, Buffer.from('hello'));
  await channel.waitForConfirms();
  await node.add(letter('a'));
  channel.sendToQueue(`${options.prefix}.dead-letters`, Buffer.from('{"version":2,"type":"new"}\n'));
  await waitFor(() => /format version 2.*upgrade Roomcast/.test(node.problem));
  expect(await node.ids()).toEqual(['a']);
});
