import { once } from 'node:events';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { waitFor } from '@roomcast/testing';
import { startRig } from './rig.ts';

const CLIENTS = 5000;
const MISSED = 3;
/** Connections opened at a time, which is within the system's backlog. */
const WAVE = 250;

/** Socket.IO's frames by hand, which costs less than a stock client. It ends with the node. */
async function connect(url, index) {
  const ws = new WebSocket(`${url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket`);
  const client = { ws, data: [], ack: undefined };
  ws.on('message', (frame) => {
    const [, type, json] = /^(\d+)(.*)$/s.exec(String(frame));
    if (type === '0') ws.send('40{"token":"everyone"}');
    if (type === '2') ws.send('3');
    if (type === '431') [client.ack] = JSON.parse(json);
    if (type !== '42') return;
    const [event, payload] = JSON.parse(json);
    if (event === 'hello') ws.emit('hello');
    if (event === 'publish') client.data.push(payload.data);
  });
  await once(ws, 'hello');
  return { client, room: { customer: index, topic: index % 2 ? '*' : 'orders' } };
}

test('5,000 clients resume at once, and each costs what it missed', { timeout: 300_000 }, async () => {
  const rig = await startRig({ connectLimit: 0, history: '1h' });
  rig.api.users.set('everyone', { allowed_rooms: [{ customer: '*', topic: '*' }] });
  const { timeline } = rig.core;
  const { history } = timeline;
  const since = timeline.position();
  let looks = 0;
  const watched = (object) => new Proxy(object, { get: (target, key) => (looks++, target[key]) });
  const add = history.add.bind(history);
  history.add = (trigger, bytes) => add(watched({ ...trigger, rooms: trigger.rooms.map(watched) }), bytes);

  const customers = [...Array(CLIENTS).keys()];
  const missedBy = (customer) => Array.from({ length: MISSED }, (_, round) => round * CLIENTS + customer);
  for (let round = 0; round < MISSED; round++) {
    await rig.send(
      customers.map((customer) => ({
        rooms: [{ customer, topic: 'orders' }],
        data: missedBy(customer)[round],
      })),
    );
  }
  await waitFor(() => history.length === CLIENTS * MISSED);
  const crowd = [];
  for (let first = 0; first < CLIENTS; first += WAVE) {
    crowd.push(...(await Promise.all(customers.slice(first, first + WAVE).map((n) => connect(rig.url, n)))));
  }

  looks = 0;
  for (const { client, room } of crowd) {
    client.ws.send(`421${JSON.stringify(['subscribe', { room, requestId: 1, since }])}`);
  }
  await waitFor(() => crowd.every(({ client }) => client.data.length >= MISSED), 'every replay', 120_000);
  expect(crowd.filter(({ client }) => !client.ack.recovered)).toEqual([]);
  expect(crowd.map(({ client }) => client.data)).toEqual(customers.map(missedBy));
  // If each client scanned the history, every trigger would be looked at 5,000 times or more.
  const looksPerTrigger = looks / history.length;
  expect(looksPerTrigger).toBeGreaterThan(1);
  expect(looksPerTrigger).toBeLessThan(100);
});
