import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { waitFor } from '@roomcast/testing';
import { ANN, startRig } from './rig.ts';

const error = (message) => ({ code: 'error', message });
const room = { customer: 1 };

test("it speaks high-templar's protocol, frame for frame", async () => {
  const rig = await startRig();
  const ann = await rig.plain('ann');
  expect(await ann.next()).toEqual({ is_authorized: true, allowed_rooms: ANN.allowed_rooms });
  const [{ id }] = rig.parts.connections.all();
  const exchanges = [
    ['ping', 'pong'],
    [{ type: 'subscribe', room, requestId: 'a' }, { code: 'success' }],
    [{ type: 'subscribe', room, requestId: 'a' }, { code: 'success' }],
    [{ type: 'subscribe', room, requestId: 2 }, { code: 'success' }],
    [{ type: 'subscribe', room: { customer: 2 }, requestId: 'b' }, error('room-not-found')],
    [{ type: 'subscribe', room }, error('no-request-id')],
    [{ type: 'subscribe', requestId: 'b' }, error('invalid-room')],
    [{ type: 'unsubscribe', room, requestId: 2 }, { code: 'success' }],
    [{ type: 'unsubscribe', requestId: 2 }, error('not-subscribed')],
    [{ type: 'unsubscribe' }, error('no-request-id')],
    ...[{ type: 'publish' }, 'null', '[]', '5'].map((frame) => [
      frame,
      { requestId: id, ...error('message-type-not-allowed') },
    ]),
    ...['{', '', Buffer.from('ping')].map((frame) => [
      frame,
      { requestId: id, ...error('non-json-message') },
    ]),
  ];
  for (const [frame, answer] of exchanges) expect(await ann.request(frame)).toEqual(answer);

  await rig.send('{"rooms":[{"customer":1}],"data":{"id":9007199254740993, "price": 1.0}}');
  await waitFor(() => ann.publishes.length > 0);
  expect(ann.frames.at(-1)).toBe(
    '{"type":"publish","requestId":"a","data":{"id":9007199254740993,"price":1.0}}',
  );
  expect(await ann.request({ type: 'status' })).toEqual({
    open_connections: 1,
    num_rooms: 1,
    online_since: expect.stringMatching(/^\d{4}-/),
    rabbitmq_messages_received: 1,
    ws_messages_received: exchanges.length + 1,
    ws_messages_send: exchanges.length + 2,
    ws_messages_send_error: 0,
    ws_messages_send_queued: 0,
  });
});

test('a denied client is told so and closed with 1000', async () => {
  const client = await (await startRig()).plain('nobody');
  expect(await client.closed).toBe(1000);
  expect(client.frames).toEqual(['{"is_authorized":false}']);
});

test('a client that subscribes in onopen is served, although the API took 1.5 s', async () => {
  const rig = await startRig();
  rig.api.handler = () => sleep(1500, false);
  const ann = await rig.plain('ann');
  expect(await ann.request({ type: 'subscribe', room, requestId: 1 })).toEqual({ code: 'success' });
});

test('an upgrade to an unknown path is refused', async () => {
  const rig = await startRig();
  const [refusal] = await once(new WebSocket(`${rig.url.replace('http', 'ws')}/elsewhere`), 'error');
  expect(refusal.message).toContain('404');
});

test('a frame over the limit closes with 1009', async () => {
  const ann = await (await startRig()).plain('ann');
  ann.ws.send('x'.repeat(65_537));
  expect(await ann.closed).toBe(1009);
});

test('a client that answers no ping is closed, and one that does stays', async () => {
  const rig = await startRig({ pingInterval: '500ms' });
  const [alive, silent] = [await rig.plain('ann'), await rig.plain('bob', { autoPong: false })];
  await silent.closed;
  await once(alive.ws, 'ping');
  expect(await alive.request('ping')).toBe('pong');
});
