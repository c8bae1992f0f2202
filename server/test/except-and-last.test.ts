import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createClient } from '@roomcast/client';
import { createPublisher } from '@roomcast/publisher';
import { parseRoom, reaches } from '@roomcast/shared';
import { waitFor } from '@roomcast/testing';
import { History } from '../src/delivery/history.ts';
import { offsetBeforeLatest } from '../src/delivery/latest.ts';
import { SOURCES } from '../src/log/entry-source.ts';
import { ADMIN_TOKEN, API_KEY, dataUntil, metric, startRig } from './rig.ts';

const room = { customer: 1 };
const to = (data, more = {}) => ({ rooms: [room], data, ...more });
const upTo = (count) => [...Array(count).keys()];
const subscribe = (client, request) =>
  client.socket.emitWithAck('subscribe', { room, requestId: 1, ...request });

/** Sends the triggers, and waits until the node has read them. */
async function fill(rig, triggers) {
  const { timeline } = rig.parts.delivery;
  const length = timeline.history.length + triggers.length;
  await rig.send(triggers);
  await waitFor(() => timeline.history.length === length, 'the node to read the triggers');
}

describe('except_client', () => {
  test('skips only that client: alone, in a run and in a replay, however it named itself', async () => {
    const rig = await startRig();
    const byAuth = await rig.socketIo(undefined, { auth: { token: 'ann', client_id: 'a\t"é' } });
    const byQuery = await rig.socketIo('ann', { query: { client_id: 'b' } });
    const nameless = await rig.socketIo('ann');
    const plain = await rig.plain('ann', { query: { client_id: 'b' } });
    const { position } = await subscribe(byAuth);
    for (const client of [byQuery, nameless]) await subscribe(client);
    await plain.request({ type: 'subscribe', room, requestId: 1 });

    await rig.send(to(0, { except_client: 'a\t"é', expires_at: '2999-01-01T00:00:00Z' }));
    await rig.send(upTo(20).map((n) => to(n + 1, { except_client: { 4: 'a\t"é', 9: 'b', 10: '' }[n] })));
    const without = (...numbers) => upTo(21).filter((n) => !numbers.includes(n));
    expect(await dataUntil(byAuth, 20)).toEqual(without(0, 5));
    expect(await dataUntil(byQuery, 20)).toEqual(without(10));
    expect(await dataUntil(plain, 20)).toEqual(without(10));
    expect(await dataUntil(nameless, 20)).toEqual(without());

    const back = await rig.socketIo(undefined, { auth: { token: 'ann', client_id: 'a\t"é' } });
    await subscribe(back, { since: position });
    expect(await dataUntil(back, 20)).toEqual(without(0, 5));
    expect(await metric(rig, 'excepted_total')).toBe(6);
  });

  test('a wrong id is refused over HTTP, and stops neither a record in the log nor a connection', async () => {
    const rig = await startRig();
    for (const id of [7, 'x'.repeat(65)]) {
      const response = await rig.post('/api/v1/triggers', to(0, { except_client: id }));
      expect(response.status).toBe(400);
      expect((await response.json()).error.details).toEqual({ field: 'except_client' });
    }
    const client = await rig.socketIo(undefined, { auth: { token: 'ann', client_id: 7 } });
    await subscribe(client);
    await rig.parts.log.append([{ text: JSON.stringify(to(1, { except_client: 7 })), wildcards: 'expand' }]);
    expect(await dataUntil(client, 1)).toEqual([1]);
  });
});

describe('last', () => {
  test('gives the latest triggers and then the live ones, and gives way to a recovered since', async () => {
    const rig = await startRig();
    const passedOver = [
      to('old', { expires_at: '2000-01-01T00:00:00Z' }),
      to('own', { except_client: 'me' }),
    ];
    await fill(rig, [
      ...upTo(5).map((n) => to(n)),
      ...passedOver,
      { rooms: [{ customer: 2 }], data: 'other' },
    ]);
    const connect = () => rig.socketIo('ann', { query: { client_id: 'me' } });
    const [few, all, lost, plain] = [
      await connect(),
      await connect(),
      await connect(),
      await rig.plain('ann'),
    ];
    const { position } = await subscribe(few, { last: 3 });
    await subscribe(all, { last: 100 });
    expect(await subscribe(lost, { last: 1, since: 'nowhere' })).toMatchObject({ recovered: false });
    await plain.request({ type: 'subscribe', room, requestId: 1, last: 3 });
    await rig.send(to(5));
    expect(await dataUntil(few, 5)).toEqual([2, 3, 4, 5]);
    expect(await dataUntil(all, 5)).toEqual(upTo(6));
    expect(await dataUntil(lost, 5)).toEqual([4, 5]);
    expect(await dataUntil(plain, 5)).toEqual([5]);

    // As after a reconnect straight after the ack, and after the first of them.
    for (const [since, rest] of [
      [position, [2, 3, 4, 5]],
      [few.publishes[0].position, [3, 4, 5]],
    ]) {
      const back = await connect();
      expect(await subscribe(back, { last: 1, since })).toMatchObject({ recovered: true });
      expect(await dataUntil(back, 5)).toEqual(rest);
    }
    expect(await metric(rig, 'subscribes_with_last_total')).toBe(3);
  });

  test('is refused past its limit, and keeps its place among the frames while a long history is indexed', async () => {
    const rig = await startRig({ maxLast: 5 });
    const client = await rig.socketIo('ann');
    for (const last of [6, -1, 1.5, '3', true]) {
      const { message, detail } = await subscribe(client, { last });
      expect([message, detail]).toEqual([
        'invalid-last',
        expect.stringContaining('0 to 5 (ROOMCAST_MAX_LAST)'),
      ]);
    }
    await fill(rig, [to('early'), ...upTo(20_000).map((other) => ({ rooms: [{ other }], data: 0 }))]);
    const answers = await Promise.all([
      subscribe(client, { last: 5, requestId: 2 }),
      client.socket.emitWithAck('unsubscribe', { requestId: 2 }),
      subscribe(client, { last: 5 }),
    ]);
    expect(answers.map(({ code }) => code)).toEqual(['success', 'success', 'success']);
    await waitFor(() => client.publishes.some(({ requestId }) => requestId === 1), 'the early trigger');
  });

  test('shows nothing of a room that is being revoked', async () => {
    const rig = await startRig();
    const client = await rig.socketIo('ann');
    let answer;
    rig.api.handler = () => new Promise((resolve) => (answer = () => resolve(false)));
    rig.api.users.set('ann', { user: { id: 1 }, allowed_rooms: [{ customer: 2 }] });
    await rig.post('/api/v1/users/1/refresh');
    await fill(rig, [to('secret'), { rooms: [{ customer: 2 }], data: 'marker' }]);
    const { counters } = rig.parts.connections;
    const refused = subscribe(client, { last: 5 });
    await waitFor(() => answer && counters.framesReceived === 1, 'the subscribe to wait for the API');
    answer();
    expect((await refused).message).toBe('room-not-found');
    await subscribe(client, { room: { customer: 2 }, last: 5 });
    expect(await dataUntil(client, 'marker')).toEqual(['marker']);
  });

  test('starts where a plain search of all triggers would', () => {
    const value = fc.constantFrom(1, 2, 3, '*');
    const anyRoom = fc.oneof(fc.record({ a: value }), fc.record({ a: value, b: value })).map(parseRoom);
    const sent = fc.record({
      rooms: fc.array(anyRoom, { maxLength: 3 }),
      wildcards: fc.constantFrom('expand', 'literal'),
      expiresAt: fc.constantFrom(Infinity, Infinity, 0),
      exceptClient: fc.constantFrom(undefined, undefined, 'me', 'you'),
      step: fc.constantFrom(1 / 1024, 1),
    });
    const scene = [
      fc.array(sent, { size: 'large', maxLength: 150 }),
      fc.array(anyRoom, { minLength: 1, maxLength: 3 }),
      fc.nat(12),
      fc.nat(40),
    ];
    const property = fc.property(...scene, (drafts, rooms, count, evicted) => {
      const history = new History(16_384, -1);
      let head = -1;
      const triggers = drafts.map((draft) => ({ ...draft, data: '0', offset: (head += draft.step) }));
      triggers.forEach((trigger) => history.add({ ...trigger, source: SOURCES.http }, 0, 'accepted'));
      history.evictUpTo(evicted - 20);
      const { floor } = history;
      const due = triggers.filter(
        (one) =>
          one.offset > floor &&
          one.expiresAt > 0 &&
          one.exceptClient !== 'me' &&
          one.rooms.some((named) => rooms.some((held) => reaches(named, held, one.wildcards))),
      );
      const context = { timeline: { history, head, floor }, clock: { now: () => 1 } };
      const after = offsetBeforeLatest({ rooms, count, clientId: 'me' }, context);
      expect(after).toBeGreaterThanOrEqual(floor);
      expect(due.filter(({ offset }) => offset > after)).toEqual(due.slice(Math.max(0, due.length - count)));
    });
    fc.assert(property, { seed: 16, numRuns: 200 });
  });
});

test('the library keeps its id, and repeats nothing of last across a reconnect', async () => {
  const rig = await startRig();
  const publisher = createPublisher({ url: rig.url, apiKey: API_KEY });
  const client = createClient({ url: rig.url, token: 'ann' });
  onTestFinished(() => (client.disconnect(), publisher.close()));
  await fill(
    rig,
    upTo(10).map((n) => to(n)),
  );
  const heard = [];
  client.subscribe(room, (data) => heard.push(data) === 2 && client.disconnect(), { last: 4 });
  await waitFor(() => client.status.state === 'disconnected', 'the middle of the replay');
  await publisher.publish([{ ...to('own'), exceptClient: client.id }, to(10)]);
  client.connect();
  await waitFor(() => heard.at(-1) === 10, 'the rest');
  expect(heard).toEqual([6, 7, 8, 9, 10]);

  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  const get = async (path) => (await (await fetch(`${rig.url}/api/v1/${path}`, { headers })).json()).data;
  const [newest] = await get(`connections?search=${client.id}`);
  expect((await get(`connections/${newest.id}`)).client_id).toBe(client.id);
});
