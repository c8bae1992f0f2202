import { once } from 'node:events';
import { IncomingMessage } from 'node:http';
import { queryObjects } from 'node:v8';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { FrameWriter } from '../src/connections/websocket/frames.ts';
import { ANN, dataUntil, startRig } from './rig.ts';

const transports = [['websocket'], ['polling'], ['polling', 'websocket']];

describe.each(transports.map((list) => [list.join(' then '), list]))('over %s', (_, list) => {
  test('a stock client is greeted, subscribes, gets publishes in order and unsubscribes', async () => {
    const rig = await startRig();
    const ann = await rig.socketIo('ann', { transports: list });
    expect(ann.hellos).toEqual([{ is_authenticated: true, allowed_rooms: ANN.allowed_rooms }]);
    const ack = await ann.subscribe({ id: 7, target: 'chat' }, 'a');
    expect(ack).toEqual({ code: 'success', requestId: 'a', position: expect.any(String) });

    // Sizes on both sides of each length of a WebSocket frame's header.
    const sent = [1, 126, 70_000, ...Array(80).keys()].map((size) => 'é'.repeat(size));
    for (const data of sent) await rig.send({ rooms: [{ target: 'chat', id: '*' }], data });
    expect(await dataUntil(ann, sent.at(-1))).toEqual(sent);
    const room = { target: 'chat', id: '*' };
    expect(ann.publishes[0]).toEqual({ requestId: 'a', room, data: 'é', position: expect.any(String) });
    await waitFor(() => ann.socket.io.engine.transport.name === list.at(-1));

    expect(await ann.socket.emitWithAck('unsubscribe', { requestId: 'a' })).toEqual({
      code: 'success',
      requestId: 'a',
    });
    await ann.subscribe({ customer: 1 }, 'b');
    await rig.send([
      { rooms: [room], data: 'unheard' },
      { rooms: [{ customer: 1 }], data: 'last' },
    ]);
    expect((await dataUntil(ann, 'last')).slice(sent.length)).toEqual(['last']);
  });

  test('a denied client gets not-authenticated', async () => {
    const rig = await startRig();
    await expect(rig.socketIo('nobody', { transports: list })).rejects.toMatchObject({
      message: 'not-authenticated',
      data: { is_authenticated: false },
    });
  });

  test('a stock client gets in by itself after the API fails once', async () => {
    const rig = await startRig();
    rig.api.handler = (_, response) =>
      rig.api.requests.length === 1 && Boolean(response.writeHead(503).end());
    const ann = await rig.socketIo('ann', { transports: list, reconnectionDelay: 10 });
    expect(ann.socket.connected).toBe(true);
    expect(rig.api.requests).toHaveLength(2);
  });
});

test('a burst reaches a WebSocket in one write, past Engine.IO', async () => {
  const rig = await startRig();
  const ann = await rig.socketIo('ann');
  await ann.subscribe({ customer: 1 }, 1);
  const write = vi.spyOn(FrameWriter.prototype, 'write');
  onTestFinished(() => write.mockRestore());
  await rig.send([...Array(100).keys()].map((data) => ({ rooms: [{ customer: 1 }], data })));
  expect(await dataUntil(ann, 99)).toHaveLength(100);
  // A checkpoint may be written at any time.
  const bursts = write.mock.calls.filter(([batch]) => batch.toTexts().join().includes('"publish"'));
  expect(bursts).toHaveLength(1);
});

test.each(['socketIo', 'plain'])('an open %s connection keeps no request in memory', async (protocol) => {
  const rig = await startRig();
  const requests = () => queryObjects(IncomingMessage, { format: 'count' });
  const before = requests();
  for (let count = 0; count < 20; count++) await rig[protocol]('ann');
  rig.api.requests.length = 0;
  expect(requests() - before).toBeLessThan(10);
});

test('each subscription gets a trigger once, and no other user does', async () => {
  const rig = await startRig();
  const [staff, bob] = [await rig.socketIo('staff'), await rig.socketIo('bob')];
  await staff.subscribe({ customer: '*' }, 1);
  await staff.subscribe({ customer: '*' }, '1');
  await bob.subscribe({ customer: 2 }, 1);
  await rig.send([
    { rooms: [], data: 'nobody' },
    { rooms: [{ customer: 1 }, { customer: 3 }, { customer: 1 }], data: 'once' },
    { rooms: [{ customer: 2 }], data: 'last' },
  ]);
  expect(await dataUntil(bob, 'last')).toEqual(['last']);
  await waitFor(() => staff.publishes.length >= 4);
  expect(staff.publishes.map(({ requestId, room, data }) => [requestId, room.customer, data])).toEqual([
    [1, 1, 'once'],
    ['1', 1, 'once'],
    [1, 2, 'last'],
    ['1', 2, 'last'],
  ]);
});

test('a socket is in the Socket.IO room of each subscription until the last one to it ends', async () => {
  const rig = await startRig();
  const ann = await rig.socketIo('ann');
  const members = () => rig.parts.io.sockets.adapter.rooms.get('{"id":7,"target":"chat"}')?.size;
  for (const id of [1, 2]) await ann.subscribe({ target: 'chat', id: 7 }, id);
  await ann.socket.emitWithAck('unsubscribe', { requestId: 1 });
  expect(members()).toBe(1);
  await ann.socket.emitWithAck('unsubscribe', { requestId: 2 });
  expect(members()).toBeUndefined();
});

test('each bad request gets its error, and the connection carries on', async () => {
  const rig = await startRig({ maxSubscriptions: 2, maxSubscriptionBytes: '1KiB' });
  const ann = await rig.socketIo('ann');
  const room = { customer: 1 };
  const first = await ann.subscribe(room, 'a');
  expect(await ann.subscribe(room, 'a')).toMatchObject({ code: 'success', position: first.position });
  ann.socket.emit('subscribe');
  ann.socket.emit('subscribe', null, 5);
  const deep = JSON.parse('['.repeat(70) + ']'.repeat(70));
  const cases = [
    ['subscribe', [], null, 'no-request-id', /requestId/],
    ['subscribe', [null, 5], null, 'no-request-id', /requestId/],
    ['subscribe', [{ room, requestId: {} }], null, 'no-request-id', /string or a number/],
    ['subscribe', [{ requestId: 0 }], 0, 'invalid-room', /missing/],
    ['subscribe', [{ room: [], requestId: 1 }], 1, 'invalid-room', /a list/],
    ['subscribe', [{ room: { deep }, requestId: 1 }], null, 'invalid-room', /64 .*ROOMCAST_MAX_JSON_DEPTH/],
    ['subscribe', [{ room: { customer: Buffer.from('1') }, requestId: 1 }], 1, 'invalid-room', /binary/],
    [
      'subscribe',
      [{ room: { customer: '1' }, requestId: 1 }],
      1,
      'room-not-found',
      /as a number .* a string/,
    ],
    [
      'subscribe',
      [{ room: { target: 'chat', id: 1 }, requestId: 'a' }],
      'a',
      'request-id-in-use',
      /another room/,
    ],
    [
      'subscribe',
      [{ room: { target: 'chat', id: 'x'.repeat(1024) }, requestId: 1 }],
      1,
      'too-many-subscriptions',
      /_BYTES/,
    ],
    ['unsubscribe', [{ requestId: 'b' }], 'b', 'not-subscribed', /requestId/],
    ['publish', [{}], null, 'message-type-not-allowed', /subscribe/],
  ];
  for (const [event, args, requestId, message, detail] of cases) {
    const answer = await ann.socket.emitWithAck(event, ...args);
    expect(answer).toEqual({ code: 'error', requestId, message, detail: expect.stringMatching(detail) });
  }
  await ann.subscribe({ target: 'chat', id: 1 }, 'b');
  expect(await ann.subscribe(room, 'c')).toMatchObject({
    detail: expect.stringContaining('ROOMCAST_MAX_SUBSCRIPTIONS'),
  });
  await rig.send({ rooms: [room], data: 'still' });
  expect(await dataUntil(ann, 'still')).toEqual(['still']);
});

test('integers beyond 2^53 stay exact in grants, rooms and data', async () => {
  const rig = await startRig();
  rig.api.users.set('big', '{"allowed_rooms":[{"id":9007199254740993}]}');
  const { engine } = (await rig.socketIo('big')).socket.io;
  const frames = [];
  engine.on('message', (frame) => frame.includes('checkpoint') || frames.push(frame));
  engine.send('291["subscribe",{"room":{"id":9007199254740992},"requestId":1}]');
  engine.send('292["subscribe",{"room":{"id":9007199254740993},"requestId":2}]');
  await waitFor(() => frames.length === 2);
  expect(frames).toEqual([expect.stringContaining('room-not-found'), expect.stringContaining('success')]);
  await rig.send('{"rooms":[{"id":9007199254740992}],"data":0}');
  await rig.send('{"rooms":[{"id":9007199254740993}],"data":{"id":9007199254740993,"price":1.0}}');
  expect(await waitFor(() => frames[2])).toContain(
    '"room":{"id":9007199254740993},"data":{"id":9007199254740993,"price":1.0}',
  );
});

test('frames past the burst are refused, and the allowance comes back', async () => {
  const rig = await startRig({ frameBurst: 3, frameRate: 20 });
  const ann = await rig.socketIo('ann');
  const answers = await Promise.all([...Array(50).keys()].map((id) => ann.subscribe({ customer: 1 }, id)));
  expect(answers.slice(0, 3).map(({ code }) => code)).toEqual(['success', 'success', 'success']);
  expect(answers.filter(({ message }) => message === 'rate-limited').length).toBeGreaterThan(20);
  await waitFor(async () => (await ann.subscribe({ customer: 1 }, 'later')).code === 'success');
});

test('a client that leaves takes its rooms with it, and its socket kept no credential', async () => {
  const rig = await startRig();
  const ann = await rig.socketIo('ann', {
    query: { secret: 'hush' },
    extraHeaders: { cookie: 'sessionid=hush' },
  });
  await ann.subscribe({ customer: 1 }, 1);
  const [socket] = rig.parts.io.sockets.sockets.values();
  expect(JSON.stringify([socket.handshake, socket.data])).not.toMatch(/hush|"ann"/);
  const closed = once(rig.parts.connections, 'closed');
  ann.close();
  expect((await closed)[1]).toBe('client-left');
  expect([
    rig.parts.connections.size,
    rig.parts.connections.userCount,
    rig.parts.delivery.rooms.rooms.size,
  ]).toEqual([0, 0, 0]);
});
