import { expect, onTestFinished, test } from 'vitest';
import { startProxy, waitFor } from '@roomcast/testing';
import { brokerOptions, startOperated, startPair } from '../management/operator.ts';
import { OTHER, reply, ROOM, visit } from './helpers.ts';

const QUICK = { presenceInterval: 10, presenceLeaveDelay: '1m' };

/** Keeps a node from reading the log, and from nothing else, until the returned function is called. */
function holdLog(node) {
  const { log } = node.parts;
  log.take = () => undefined;
  return async () => {
    delete log.take;
    await node.send({ rooms: [OTHER], data: 'read on' });
  };
}

/** Resolves once this node has had all that the other has sent it so far. */
async function hasHeard(node, other) {
  await waitFor(
    async () => (await other.get('/connections', { node: node.id })).meta.missing_nodes.length === 0,
  );
}

test('members and signals cross nodes, in order, and outlast a move from a node that stops', async () => {
  const { a, b, options } = await startPair({ ...QUICK, signalRate: 1000 });
  const [amy, cy] = [await visit(a, 'amy'), await visit(b, 'cy')];
  const tab = await visit(a, 'cy');
  await visit(b, 'dee');
  for (const client of [amy, cy, tab]) await client.sees('amy', 'cy', 'dee');

  // Large ones are compressed on their way, which takes longer.
  const sent = Array.from({ length: 60 }, (_, at) => (at % 10 < 5 ? `${at}`.padEnd(4000, '.') : `${at}`));
  for (const data of sent) await amy.signal(data);
  for (const client of [cy, tab]) expect(await client.hears('59')).toEqual(sent);

  const c = await startOperated(options, a.api);
  await b.node.close();
  const moved = await visit(c, 'dee');
  await visit(c, 'eve');
  for (const client of [amy, moved]) await client.sees('amy', 'cy', 'dee', 'eve');
  expect(amy.left()).toEqual([]);
  // The node that has stopped still lists this user, and can't obey.
  await waitFor(() => a.parts.cluster.members.every(({ id }) => id !== b.id));
  await c.post('/api/v1/users/dee/disconnect');
  await amy.sees('amy', 'cy', 'eve');
});

test('a node that lags shows a revoked user nothing that overtook the log, and passes nothing of theirs on', async () => {
  const { a, b } = await startPair(QUICK);
  const [amy, tab] = [await visit(a, 'amy'), await visit(a, 'amy')];
  const [revoked, cy, witness] = [await visit(b, 'revoked'), await visit(b, 'cy'), await visit(b, 'witness')];
  for (const client of [amy, revoked]) await client.sees('amy', 'revoked', 'cy', 'witness');
  const inOther = await visit(a, 'amy', { room: OTHER });
  await waitFor(() => b.parts.peers.presence.index.count(JSON.stringify(OTHER)) === 1);
  const before = revoked.events.length;

  const release = holdLog(b);
  a.api.users.set('revoked', reply('revoked', { allowed_rooms: [] }));
  expect((await a.post('/api/v1/users/revoked/refresh')).status).toBe(202);
  await amy.signal('from afar');
  await visit(a, 'far');
  await tab.hears('from afar');
  await amy.sees('amy', 'revoked', 'cy', 'witness', 'far');
  await hasHeard(b, a);
  await cy.signal('from nearby');
  await visit(b, 'near');
  expect((await revoked.signal('from the revoked')).code).toBe('success');
  await revoked.socket.emitWithAck('subscribe', { room: OTHER, requestId: 'other', presence: true });
  await release();

  await waitFor(() => revoked.unsubscribed.length === 2);
  for (const client of [amy, witness]) await client.sees('amy', 'cy', 'witness', 'far', 'near');
  await cy.signal('end');
  expect((await witness.hears('end')).sort()).toEqual(['end', 'from afar', 'from nearby']);
  expect(await amy.hears('end')).toEqual(['from nearby', 'end']);
  await visit(b, 'cy', { room: OTHER });
  await inOther.sees('amy', 'cy');
  expect(inOther.joined()).toEqual(['cy']);
  await revoked.signal('a round trip');
  expect([revoked.signals, revoked.events.slice(before)]).toEqual([[], []]);
});

test('what nodes missed of each other while cut off is mended', async () => {
  const options = { ...brokerOptions(), ...QUICK };
  const url = new URL(options.amqpUrl);
  const proxy = await startProxy(Number(url.port));
  onTestFinished(() => proxy.stop());
  url.port = String(proxy.port);
  const a = await startOperated(options);
  const b = await startOperated({ ...options, amqpUrl: url.href }, a.api);
  const [amy, goesA] = [await visit(a, 'amy'), await visit(a, 'goes-a')];
  const [cy, goesB] = [await visit(b, 'cy'), await visit(b, 'goes-b')];
  for (const client of [amy, cy]) await client.sees('amy', 'goes-a', 'cy', 'goes-b');

  proxy.refuse();
  proxy.cut();
  for (const { socket } of [goesA, goesB]) await socket.emitWithAck('unsubscribe', { requestId: 'r' });
  await visit(a, 'dee');
  await waitFor(() => amy.members.has('dee') && !amy.members.has('goes-a'));
  proxy.refuse(false);
  for (const client of [amy, cy]) await client.sees('amy', 'cy', 'dee');
  expect((await b.get('/rooms/presence', { room: JSON.stringify(ROOM) })).data.total).toBe(3);
});
