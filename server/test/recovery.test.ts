import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { dataUntil, metric, startRig } from './rig.ts';

const to = (customer, data, more = {}) => ({ rooms: [{ customer }], data, ...more });

test('exactly the missed triggers follow the ack, before any live one', async () => {
  const rig = await startRig();
  const before = await rig.socketIo('ann');
  await before.subscribe({ customer: 1 }, 1);
  await rig.send(to(1, 'seen'));
  await dataUntil(before, 'seen');
  const since = before.publishes[0].position;
  const expires_at = new Date(Date.now() + 200).toISOString();
  await rig.send([
    to(1, 'a'),
    to(2, 'other'),
    to('*', 'b'),
    to('*', 'literal', { wildcards: 'literal' }),
    to(1, 'expiring', { expires_at }),
  ]);
  await waitFor(() => Date.now() > Date.parse(expires_at));

  const after = await rig.socketIo('ann');
  const [ack] = await Promise.all([after.subscribe({ customer: 1 }, 1, since), rig.send(to(1, 'c'))]);
  expect(ack).toEqual({ code: 'success', requestId: 1, position: since, recovered: true });
  expect(await dataUntil(after, 'c')).toEqual(['a', 'b', 'c']);
  expect(await after.subscribe({ customer: 1 }, 1, since)).toEqual(ack);

  const staff = await rig.socketIo('staff');
  await staff.subscribe({ customer: '*' }, 1, since);
  expect(await dataUntil(staff, 'c')).toEqual(['a', 'other', 'b', 'literal', 'c']);
  expect(staff.publishes.map(({ room }) => room.customer)).toEqual([1, 2, '*', '*', 1]);

  // The repeated subscribe replayed nothing, and a replay gives each trigger the position that it had live.
  await rig.send(to(1, 'd'));
  expect(await dataUntil(after, 'd')).toEqual(['a', 'b', 'c', 'd']);
  await dataUntil(before, 'd');
  expect(after.publishes).toEqual(
    before.publishes.filter(({ data }) => !['seen', 'expiring'].includes(data)),
  );
});

test('neither a live trigger nor a checkpoint overtakes a long replay', async () => {
  // The routine check makes checkpoints frequent.
  const rig = await startRig({ recheckInterval: '400ms', stallTimeout: '1m' });
  const witness = await rig.socketIo('bob');
  const { position: since } = await witness.subscribe({ customer: 2 }, 1);
  const missed = [...Array(200).keys()];
  for (const n of missed) await rig.send(to(1, `${n} ${'x'.repeat(131_072)}`));

  const ann = await rig.socketIo('ann');
  const events = [];
  ann.socket.onAny((name, { data }) => events.push(name === 'publish' ? parseInt(data) : name));
  const { ws } = ann.socket.io.engine.transport;
  ws.pause();
  ann.socket.emit('subscribe', { room: { customer: 1 }, requestId: 1, since }, () => events.push('ack'));
  await waitFor(() => metric(rig, 'replays_total'), 'the replay to begin');
  await rig.send(to(1, '200'));
  const seen = witness.checkpoints.length;
  await waitFor(() => witness.checkpoints.length >= seen + 3, 'a whole round of checkpoints');
  ws.resume();
  await waitFor(() => events.length > 202, 'the replay, and a checkpoint after it');
  expect(events.slice(0, 203)).toEqual(['ack', ...missed, 200, 'checkpoint']);
});

test('a repeated subscribe does not claim to recover from before its start', async () => {
  const rig = await startRig();
  const ann = await rig.socketIo('ann');
  const { position } = await ann.subscribe({ target: 'chat', id: 1 }, 'chat');
  await rig.send(to(1, 'before'));
  await ann.subscribe({ customer: 1 }, 1);
  expect(await ann.subscribe({ customer: 1 }, 1, position)).toMatchObject({
    code: 'success',
    recovered: false,
  });
  await rig.send(to(1, 'after'));
  expect(await dataUntil(ann, 'after')).toEqual(['after']);
});

test('a position of another run, or none at all, is not recovered and replays nothing', async () => {
  const { position } = await (await (await startRig()).socketIo('ann')).subscribe({ customer: 1 }, 1);
  const rig = await startRig();
  await rig.send(to(1, 'old'));
  const ann = await rig.socketIo('ann');
  const positions = [position, '', 'nonsense', 5, {}];
  for (const [id, since] of positions.entries()) {
    expect(await ann.subscribe({ customer: 1 }, id, since)).toMatchObject({
      code: 'success',
      recovered: false,
    });
  }
  await rig.send(to(1, 'new'));
  await waitFor(() => ann.publishes.length >= positions.length);
  expect(ann.publishes.map(({ data }) => data)).toEqual(positions.map(() => 'new'));
});

test('the grant is checked before any replay', async () => {
  const rig = await startRig();
  const { position } = await (await rig.socketIo('ann')).subscribe({ customer: 1 }, 1);
  await rig.send(to(1, 'secret'));
  const bob = await rig.socketIo('bob');
  expect(await bob.subscribe({ customer: 1 }, 1, position)).toMatchObject({ message: 'room-not-found' });
  await bob.subscribe({ customer: 2 }, 2, position);
  await rig.send(to(2, 'his'));
  expect(await dataUntil(bob, 'his')).toEqual(['his']);
});

test('history ends at its bytes', async () => {
  const rig = await startRig({ historyBytes: '16KiB' });
  const ann = await rig.socketIo('ann');
  const { position } = await ann.subscribe({ customer: 1 }, 1);
  await rig.send(Array.from({ length: 20 }, () => to(2, 'x'.repeat(1024))));
  expect(await ann.subscribe({ customer: 1 }, 2, position)).toMatchObject({ recovered: false });
  expect(rig.parts.delivery.timeline.history.bytes).toBeLessThanOrEqual(16_384);
});

test('full history recovers exactly the positions after which it has everything', async () => {
  const rig = await startRig({ historyBytes: '16KiB' });
  const live = await rig.socketIo('ann');
  await live.subscribe({ customer: 1 }, 1);
  const sent = Array.from({ length: 20 }, (_, n) => `${n} ${'x'.repeat(1024)}`);
  await rig.send(sent.map((data) => to(1, data)));
  await dataUntil(live, sent.at(-1));
  const kept = await metric(rig, 'history_triggers');
  expect(kept).toBeGreaterThanOrEqual(8);
  expect(kept).toBeLessThan(16);

  for (const [index, { position }] of live.publishes.entries()) {
    const missed = sent.slice(index + 1);
    const back = await rig.socketIo('ann');
    const { recovered } = await back.subscribe({ customer: 1 }, 1, position);
    expect(recovered, `${missed.length} missed`).toBe(missed.length <= kept);
    if (recovered && missed.length > 0) expect(await dataUntil(back, sent.at(-1))).toEqual(missed);
  }
});

test('a client that heard nothing for longer than the window recovers from its checkpoint', async () => {
  const rig = await startRig({ history: '2s' });
  const quiet = await rig.socketIo('ann');
  const { position } = await quiet.subscribe({ customer: 1 }, 1);
  await rig.send(to(2, 'other', { id: 'forgotten' }));
  await waitFor(() => rig.parts.delivery.timeline.history.length === 0);
  quiet.close();
  await rig.send(to(1, 'missed', { id: 'forgotten' }));

  const back = await rig.socketIo('ann');
  expect(await back.subscribe({ customer: 1 }, 1, position)).toMatchObject({ recovered: false });
  expect(await back.subscribe({ customer: 1 }, 2, quiet.checkpoints.at(-1).position)).toMatchObject({
    recovered: true,
  });
  expect(await dataUntil(back, 'missed')).toEqual(['missed']);
});

test('a client that is ahead of the node gets no duplicate, and no checkpoint that leads it back', async () => {
  const rig = await startRig({ history: '1h', groupTriggers: false });
  const ann = await rig.socketIo('ann');
  const {
    delivery: { timeline },
    connections,
  } = rig.parts;
  const aheadOffset = timeline.head + 100;
  const ahead = timeline.position(aheadOffset);
  expect(await ann.subscribe({ customer: 1 }, 1, ahead)).toMatchObject({ recovered: true, position: ahead });
  for (const connection of connections.all()) connection.checkpoint();
  await rig.send([...Array(120).keys()].map((data) => to(1, data)));
  await dataUntil(ann, 119);
  expect(ann.publishes[0].position).toBe(timeline.position(aheadOffset + 1));
  expect(ann.checkpoints).toEqual([]);
});
