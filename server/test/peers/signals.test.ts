import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { dataUntil, metric, startRig } from '../rig.ts';
import { holdAnswers, OTHER, reply, ROOM, visit } from './helpers.ts';

test('a signal goes to the other Socket.IO connections in that very room, as it was sent', async () => {
  const rig = await startRig();
  rig.api.users.set('reader', reply('reader', { signal_rooms: [] }));
  const join = (user, room = ROOM) => visit(rig, user, { room, presence: false });
  const [amy, tab, reader] = [await join('amy'), await join('amy'), await join('reader')];
  const others = [await join('cy', OTHER), await join('cy', { doc: '*' })];
  const plain = await rig.plain('cy');
  await plain.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  const frames = [];
  plain.ws.on('message', (frame) => frames.push(String(frame)));
  reader.socket.io.engine.on('data', (frame) => frames.push(frame));

  amy.socket.io.engine.write('2["signal",{"requestId":"r","user_id":"cy","data":[12345678901234567890]}]');
  expect(await amy.signal('last')).toEqual({ code: 'success', requestId: 'r' });
  for (const client of [tab, reader]) expect(await client.hears('last')).toHaveLength(2);
  expect(frames).toEqual([
    '2["signal",{"requestId":"r","user_id":"amy","data":[12345678901234567890]}]',
    '2["signal",{"requestId":"r","user_id":"amy","data":"last"}]',
  ]);
  await rig.send({ rooms: [ROOM, OTHER], data: 'marker' });
  for (const client of [amy, plain, ...others]) await dataUntil(client, 'marker');
  expect([amy, ...others].flatMap(({ signals }) => signals)).toEqual([]);
  expect(frames.filter((frame) => frame.includes('signal'))).toHaveLength(2);
  expect(await metric(rig, 'signal_deliveries_total{outcome="sent"}')).toBe(4);
});

test('refusals name their cause, and a run of them takes one place on the record', async () => {
  const rig = await startRig({ signalRate: 2 });
  rig.api.users.set('amy', reply('amy', { signal_rooms: [ROOM] }));
  const amy = await visit(rig, 'amy');
  await amy.subscribe(OTHER, 'other');
  expect((await amy.signal(1, null)).message).toBe('no-request-id');
  expect((await amy.signal(1, 'unknown')).message).toBe('not-subscribed');
  expect((await amy.signal(1, 'other')).message).toBe('signal-not-allowed');
  expect((await amy.signal('é'.repeat(2047))).code).toBe('success');
  expect((await amy.signal('é'.repeat(2047) + '.')).detail).toContain('ROOMCAST_MAX_SIGNAL_BYTES');
  const acks = await Promise.all(Array.from({ length: 60 }, () => amy.signal(1)));
  expect(acks.find(({ code }) => code === 'error').detail).toContain('ROOMCAST_SIGNAL_RATE');
  expect(rig.parts.connections.ofUser('amy')[0].refused.map(({ code }) => code)).toEqual([
    'no-request-id',
    'not-subscribed',
    'signal-not-allowed',
    'too-large',
    'rate-limited',
  ]);
});

test('from a revocation on, a user neither hears nor is heard', async () => {
  const rig = await startRig({ bootstrapTimeout: '1m' });
  const [amy, cy, dee] = [await visit(rig, 'amy'), await visit(rig, 'cy'), await visit(rig, 'dee')];
  await cy.signal('before');
  await amy.hears('before');
  const release = holdAnswers(rig.api, 'amy');
  rig.api.users.set('amy', reply('amy', { allowed_rooms: [] }));
  await rig.post('/api/v1/users/amy/refresh');
  const own = amy.signal('revoked');
  await cy.signal('during');
  await dee.hears('during');
  release();
  expect((await own).message).toBe('not-subscribed');
  await cy.signal('after');
  expect(await dee.hears('after')).toEqual(['before', 'during', 'after']);
  await amy.signal('a round trip');
  expect(amy.signals.map(({ data }) => data)).toEqual(['before']);
});

test('a client that is behind loses signals, but no trigger and no member', async () => {
  const rig = await startRig({ maxWaitingBytes: '64KiB', stallTimeout: '1m', presenceInterval: 10 });
  const [slow, cy, dee] = [await visit(rig, 'slow'), await visit(rig, 'cy'), await visit(rig, 'dee')];
  const { ws } = slow.socket.io.engine.transport;
  const { subscriber } = rig.parts.connections.ofUser('slow')[0];
  await slow.subscribe(OTHER, 'bulk');
  ws.pause();
  await waitFor(async () => {
    await rig.send({ rooms: [OTHER], data: 'x'.repeat(500_000) });
    return !subscriber.keepsUp && subscriber.waitingBytes > 2_000_000;
  });
  await cy.signal('lost');
  await visit(rig, 'late');
  await dee.hears('lost');
  await dee.sees('slow', 'cy', 'dee', 'late');
  await rig.send({ rooms: [OTHER], data: 'end' });
  ws.resume();
  await dataUntil(slow, 'end');
  await slow.sees('slow', 'cy', 'dee', 'late');
  await cy.signal('heard');
  expect(await slow.hears('heard')).toEqual(['heard']);
  expect(await metric(rig, 'signal_deliveries_total{outcome="dropped"}')).toBe(1);
});
