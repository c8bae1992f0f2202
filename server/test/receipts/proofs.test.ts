// A pong proves nothing unless it answers the ping that followed the publish.
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { waitFor } from '@roomcast/testing';
import { startRig } from '../rig.ts';
import { startReceiver } from '../webhooks/helpers.ts';
import { expecting, ROOM, subscribed } from './helpers.ts';

async function start() {
  const receiver = await startReceiver();
  const rig = await startRig({ ...receiver.options, pingInterval: '10m' }, receiver.api);
  const proved = [];
  rig.parts.connections.on('proved', (_connection, _subscription, offset) => proved.push(offset));
  return { rig, proved };
}

it('on /ws/, takes only a pong with the payload of that ping', async () => {
  const { rig, proved } = await start();
  const client = await subscribed(rig.plain('ann', { autoPong: false }));
  const pinged = once(client.ws, 'ping');
  await rig.send(expecting('first', [1], '5m'));
  const [payload] = await pinged;
  expect(client.publishes).toHaveLength(1);
  await rig.send(expecting('second', [1], '5m'));
  await waitFor(() => client.publishes.length === 2);
  client.ws.pong();
  await client.request('ping');
  expect(proved).toHaveLength(0);

  const pingedAgain = once(client.ws, 'ping');
  client.ws.pong(payload);
  const [next] = await pingedAgain;
  client.ws.pong(payload);
  await client.request('ping');
  expect(proved).toHaveLength(1);
  client.ws.pong(next);
  await waitFor(() => proved.length === 2);
});

it('on Socket.IO, does not take the answer to an earlier heartbeat', async () => {
  const { rig, proved } = await start();
  const ws = new WebSocket(`${rig.url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket`);
  onTestFinished(() => ws.terminate());
  const frames = [];
  ws.on('message', (data) => frames.push(String(data)));
  const count = (start) => frames.filter((frame) => frame.startsWith(start)).length;
  async function subscribe(id) {
    ws.send(`42${id}${JSON.stringify(['subscribe', { room: ROOM, requestId: 1 }])}`);
    await waitFor(() => count(`43${id}`));
  }
  await waitFor(() => count('0'));
  ws.send('40{"token":"ann"}');
  await waitFor(() => count('42["hello"'));
  await subscribe(1);
  const [session] = Object.values(rig.parts.io.engine.clients);

  for (const round of [1, 2]) {
    // Its heartbeat's timer, run early.
    session.pingIntervalTimer._onTimeout();
    await rig.send(expecting(`t${round}`, [1], '5m'));
    await waitFor(() => count('2') === 2 * round);
    ws.send('3');
    await subscribe(1 + round);
    expect(proved).toHaveLength(round - 1);
    ws.send('3');
    await waitFor(() => proved.length === round);
  }
});
