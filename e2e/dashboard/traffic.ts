import { setTimeout as sleep } from 'node:timers/promises';
import { connectPlain, connectSocketIo } from '@roomcast/testing';
import { WATCHED_QUEUE, type Cluster } from '../browser/cluster.ts';

const CUSTOMERS = 24;
const TICK_MS = 100;
const TARGETS = ['orders', 'invoices', 'shipments'];

const INVALID_TRIGGERS = [
  '{"rooms":{"target":"orders","customer":3},"data":{"id":9007199254740993,"total":12.50}}',
  "{'rooms': [{'target': 'invoices', 'customer': 8}], 'data': {'paid': True}}",
  '{"rooms":[{"target":"shipments","customer":1}],"data":{"weight":NaN}}',
  '{"room":{"target":"orders","customer":5},"data":{"status":"packed"}}',
];

/** Low numbers come up most, as a few customers are far busier than the rest. */
const someCustomer = (): number => 1 + Math.floor(Math.random() ** 2 * CUSTOMERS);

/** Connects a user of a made-up shop. Users alternate between the nodes, and one in three uses /ws/. */
export async function connectUser(cluster: Cluster, id: number): Promise<{ close(): unknown }> {
  const { url } = cluster.nodes[id % 2 === 0 ? 0 : 1];
  const customer = someCustomer();
  const token = `token-${id}`;
  const rooms: object[] = [
    ...TARGETS.slice(0, 1 + (id % 3)).map((target) => ({ target, customer })),
    { inbox: id },
  ];
  cluster.api.users.set(token, { user: { id }, allowed_rooms: [{ target: '*', customer }, { inbox: id }] });

  if (id % 3 === 0) {
    const client = await connectPlain(url, { token });
    for (const [requestId, room] of rooms.entries())
      await client.request({ type: 'subscribe', room, requestId });
    return client;
  }
  const client = await connectSocketIo(url, { token, transports: ['websocket'] });
  client.socket.off('publish').off('checkpoint');
  // Refused, as the grant holds a number.
  rooms.push({ target: 'orders', customer: String(customer) });
  await Promise.all(rooms.map((room, requestId) => client.subscribe(room, requestId)));
  return client;
}

function someTrigger(id: number): string {
  const room = { target: TARGETS[id % TARGETS.length], customer: someCustomer() };
  return JSON.stringify({ rooms: [room], data: { id, status: 'updated' } });
}

export const invalidTrigger = (index: number): string =>
  INVALID_TRIGGERS[index % INVALID_TRIGGERS.length] ?? '';

/** Users come and go, triggers rise and fall, a queue fills and drains, and now and then a trigger is invalid. */
export async function runTraffic(cluster: Cluster, periodMs: number, signal: AbortSignal): Promise<void> {
  const users: { close(): unknown }[] = [];
  const start = Date.now();
  let nextUser = 1000;
  let invalid = 0;
  for (let tick = 0; !signal.aborted; tick++) {
    const phase = (Date.now() - start) / periodMs;
    const wave = (turns: number): number => Math.sin(phase * turns * 2 * Math.PI);
    const wanted = 300 + 120 * Math.min(phase, 1) + 30 * wave(2);
    while (users.length < wanted) users.push(await connectUser(cluster, nextUser++));
    if (users.length > wanted + 2) users.shift()?.close();

    const count = Math.round(4 + 1.5 * wave(1.3) + 0.6 * wave(5) + Math.random());
    await cluster.publish(Array.from({ length: count }, (_, index) => someTrigger(tick * 10 + index)));
    if (invalid < Math.min(phase, 1) * 9) await cluster.publish([invalidTrigger(invalid++)]);

    if (wave(2.5) > 0.3) cluster.channel.sendToQueue(WATCHED_QUEUE, Buffer.from('{}'));
    else await cluster.channel.get(WATCHED_QUEUE, { noAck: true });
    await sleep(TICK_MS);
  }
  for (const user of users) user.close();
}
