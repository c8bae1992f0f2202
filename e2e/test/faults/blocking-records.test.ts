// No record, message or request may stop the ones behind it.
import { once } from 'node:events';
import { connectPlain, startBroker, waitFor } from '@roomcast/testing';
import { connect } from 'amqplib';
import rhea from 'rhea';
import { describe, expect, inject, test } from 'vitest';
import { cpuSeconds } from '../../bench/machine.ts';
import {
  dataOf,
  deploy,
  listenOn,
  MiB,
  onBroker,
  owned,
  range,
  ROOM,
  SOON,
  subscribe,
  triggerBody,
} from './rig.ts';

const amqpUrl = inject('amqpUrl');

async function brokerVersion() {
  const connection = await connect(amqpUrl);
  await connection.close();
  return parseInt(connection.connection.serverProperties.version);
}

const sendOddHeader = (exchange) =>
  onBroker(amqpUrl, (channel) =>
    channel.publish(exchange, '', triggerBody('odd'), { headers: { 'x-basic-type': 5 } }),
  );

async function sendUuidProperty(exchange) {
  const { hostname: host, port, username, password } = new URL(amqpUrl);
  const connection = rhea.create_container().connect({ host, port, username, password, reconnect: false });
  const sender = connection.open_sender(`/exchanges/${exchange}`);
  await once(sender, 'sendable');
  sender.send({
    durable: true,
    body: rhea.message.data_section(triggerBody('odd')),
    application_properties: { order: rhea.types.wrap_uuid(Buffer.alloc(16, 7)) },
  });
  await once(sender, 'accepted');
  connection.close();
  await once(connection, 'connection_close');
}

// RabbitMQ stores these, then closes the connection of whoever reads them. It speaks AMQP 1.0 from version 4.
const ODD_MESSAGES = [['the header x-basic-type: 5', sendOddHeader]];
if ((await brokerVersion()) >= 4) ODD_MESSAGES.push(['a UUID property, over AMQP 1.0', sendUuidProperty]);

describe.each(ODD_MESSAGES)('a message with %s', (_, sendOdd) => {
  /** A trigger that is sent before the client has subscribed again is covered by its refetch, so this repeats. */
  async function expectTriggersToFlow(node, client) {
    const sendAndLook = async () => {
      await node.send('later');
      return dataOf(client);
    };
    await expect.poll(sendAndLook, { ...SOON, interval: 200 }).toContain('later');
  }

  test('in the log is passed over, and clients and operators are told', async () => {
    const { prefix, start } = await deploy();
    const node = await start();
    const { plain } = await listenOn(node);
    const client = await subscribe(node);
    await node.send('before');
    await waitFor(() => client.publishes.length > 0);

    await sendOdd(`${prefix}.triggers`);
    await expectTriggersToFlow(node, client);
    expect(client.unsubscribed[0]).toEqual({ requestId: 1, reason: 'history-lost' });
    expect(await plain.closed).toBe(1013);
    await expect.poll(node.problems, SOON).toMatch(/unreadable|(not|n't) (be )?read/i);
    await expect
      .poll(async () => (await node.get('/dead-letters')).data, SOON)
      .toContainEqual(expect.objectContaining({ source: 'trigger', category: 'unreadable' }));
    const back = await subscribe(node, { since: client.publishes[0].position });
    expect(back.ack.recovered).toBe(false);
  });

  test('three times in the log lets a new node start, which replays nothing across them', async () => {
    const { prefix, start } = await deploy();
    const first = await start();
    const { position } = (await subscribe(first)).ack;
    await first.kill();
    for (const data of range(3)) {
      await sendOdd(`${prefix}.triggers`);
      await onBroker(amqpUrl, (channel) => channel.publish(`${prefix}.triggers`, '', triggerBody(data)));
    }

    const node = await start();
    const client = await subscribe(node, { since: position });
    expect(client.ack.recovered).toBe(false);
    await expectTriggersToFlow(node, client);
  });

  // A quorum queue can hand out the odd header, so only the UUID blocks it.
  test('from another application hides no dead letter, or health names the queue', async () => {
    const { prefix, start } = await deploy();
    const node = await start();
    const [orders, dead] = [`${prefix}.orders`, `${prefix}.dead`];
    await expect.poll(node.problems, SOON).toBe('');
    await onBroker(amqpUrl, async (channel) => {
      await channel.assertExchange(orders, 'fanout');
      await channel.assertQueue(orders, { messageTtl: 0, deadLetterExchange: dead });
      await channel.bindQueue(orders, orders, '');
    });
    await sendOdd(orders);
    await onBroker(amqpUrl, (channel) => {
      for (const index of range(3)) channel.publish(orders, '', Buffer.from(`behind ${index}`));
    });

    async function outcome() {
      const [{ data }, problems] = await Promise.all([
        node.get('/dead-letters?text=behind'),
        node.problems(),
      ]);
      return data?.length === 3 || problems.includes(dead) ? 'shown' : `${data?.length} listed; ${problems}`;
    }
    await expect.poll(outcome, SOON).toBe('shown');
  });
});

test("a trigger over the broker's size limit gets a 413 that names it, and the next one passes", async () => {
  // The default of RabbitMQ 4.
  const broker = await owned(startBroker({ config: [`max_message_size = ${16 * MiB}`] }));
  const node = await (await deploy(broker.url)).start({ ROOMCAST_MAX_TRIGGER_BYTES: '20MiB' });
  const { hear } = await listenOn(node);

  const large = await node.post('/triggers', { rooms: [ROOM], data: 'x'.repeat(17 * MiB) });
  const next = await node.post('/triggers', { rooms: [ROOM], data: 'next' });
  expect([large.status, next.status]).toEqual([413, 202]);
  expect((await large.json()).error.message).toMatch(/max_message_size|16777216|16 ?MiB/);
  await hear('next');
});

describe("another sender's triggers", () => {
  test('get through before a list of 30,000 has', async () => {
    const { start, addUser } = await deploy();
    // A short room, so that the list fits the default size limit.
    const rooms = [{ a: 1 }];
    addUser('user', rooms);
    const node = await start({ ROOMCAST_CONFIRM_TIMEOUT: '1m' });
    const client = await owned(connectPlain(node.url, { token: 'user' }));
    await client.request({ type: 'subscribe', room: rooms[0], requestId: 1 });

    const list = range(30_000);
    let answer;
    void node
      .post(
        '/triggers',
        list.map((data) => ({ rooms, data })),
      )
      .then((response) => (answer = response));
    while (!answer) await node.send('other', { rooms });
    expect(answer.status).toBe(202);
    await node.send('end', { rooms });
    await waitFor(() => client.publishes.at(-1)?.data === 'end', 'the whole list');

    const heard = dataOf(client);
    expect(heard.filter(Number.isInteger)).toEqual(list);
    const during = heard.slice(heard.indexOf(0), heard.indexOf(list.at(-1)));
    expect(during.filter((data) => data === 'other').length, 'triggers amid the list').toBeGreaterThan(0);
  });

  // Two nodes race through their floods side by side, so the machine's load counts the same for both.
  test('are held up by a flood of invalid ones little more than by valid ones', async () => {
    const rounds = 40;
    async function pausedBehind(flood) {
      const { prefix, start } = await deploy();
      const node = await start({ ROOMCAST_AMQP_HEARTBEAT: '1m', ROOMCAST_PING_INTERVAL: '5m' });
      const client = await subscribe(node);
      process.kill(node.pid, 'SIGSTOP');
      await onBroker(amqpUrl, async (channel) => {
        for (const round of range(rounds)) {
          range(500).forEach(() => channel.publish(`${prefix}.triggers`, '', Buffer.from(flood)));
          channel.publish(`${prefix}.triggers`, '', triggerBody(round));
          await channel.waitForConfirms();
        }
      });
      return { client, pid: node.pid };
    }
    /** The node's CPU time until the last valid trigger is out, which a busy machine changes little. */
    async function workBehind(flood) {
      const { client, pid } = await pausedBehind(flood);
      const before = cpuSeconds(pid);
      process.kill(pid, 'SIGCONT');
      await waitFor(() => client.publishes.length === rounds, 'the end of the flood', 60_000);
      expect(dataOf(client)).toEqual(range(rounds));
      return cpuSeconds(pid) - before;
    }
    const [valid, invalid] = await Promise.all(
      ['{"rooms":[{"other":1}],"data":1}', 'not JSON'].map(workBehind),
    );
    expect(invalid / valid).toBeLessThan(3);
  });
});
