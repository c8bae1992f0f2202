import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { startProxy, uniquePrefix, waitFor } from '@roomcast/testing';
import { createPublisher } from '@roomcast/publisher';
import { ANN, API_KEY, dataUntil, openChannel, startRig } from './rig.ts';

const rooms = [{ customer: 1 }];

function open(options) {
  const publisher = createPublisher(options);
  onTestFinished(() => publisher.close());
  return publisher;
}

/** A node with a subscriber, and a publisher that reaches the log through a proxy. */
async function setUp(way, options = {}) {
  const prefix = uniquePrefix();
  const rig = await startRig(way === 'amqp' ? { amqpUrl: inject('amqpUrl'), prefix } : {});
  const url = new URL(way === 'amqp' ? inject('amqpUrl') : rig.url);
  const proxy = await startProxy(Number(url.port));
  onTestFinished(() => proxy.stop());
  url.port = String(proxy.port);
  const client = await rig.plain('ann');
  await client.request({ type: 'subscribe', room: rooms[0], requestId: 1 });
  return { rig, proxy, client, publisher: open({ url: url.href, apiKey: API_KEY, prefix, ...options }) };
}

describe.each(['http', 'amqp'])('a publisher over %s', (way) => {
  it('delivers triggers in order, with exact big integers, and drops a repeated id', async () => {
    const { publisher, client } = await setUp(way);
    expect(await publisher.publish({ rooms, data: { n: 9007199254740993n }, id: 'first' })).toBe('first');
    const ids = await publisher.publish([
      { rooms, data: 'again', id: 'first' },
      { rooms: [{ customer: '*' }], data: 'expanded' },
      { rooms: [{ customer: '*' }], data: 'literal', wildcards: 'literal' },
      { rooms, data: 'expired', expiresAt: new Date(0) },
      { rooms, data: 'last', expiresAt: new Date('2999-01-01') },
    ]);
    expect(new Set(ids).size).toBe(5);
    expect((await dataUntil(client, 'last')).slice(1)).toEqual(['expanded', 'last']);
    expect(client.frames.join()).toContain('{"n":9007199254740993}');
    expect(await publisher.publish([])).toEqual([]);
  });

  it('sends none of a list with an invalid trigger', async () => {
    const { publisher, client } = await setUp(way);
    await expect(publisher.publish([{ rooms, data: 1 }, { rooms }])).rejects.toMatchObject({
      code: 'invalid',
      message: expect.stringContaining('trigger [1]: "data" is missing'),
    });
    await publisher.publish({ rooms, data: 'last' });
    expect(await dataUntil(client, 'last')).toEqual(['last']);
  });

  it('delivers each trigger once through cut connections', async () => {
    const { publisher, client, proxy } = await setUp(way);
    // Cutting on delivery loses some confirms of triggers that the log has.
    client.ws.on('message', () => client.publishes.length % 25 === 1 && proxy.cut());
    const numbers = Array.from({ length: 100 }, (_, index) => index);
    await Promise.all(numbers.map((data) => publisher.publish({ rooms, data })));
    await publisher.publish({ rooms, data: 'last' });
    expect((await dataUntil(client, 'last')).slice(0, -1).sort((a, b) => a - b)).toEqual(numbers);
  });

  it('gives up on a stalled link, and recovers afterwards', async () => {
    const { publisher, client, proxy } = await setUp(way, { timeout: 1500, retryFor: 0 });
    const insist = (trigger) => waitFor(() => publisher.publish(trigger).catch(() => false));
    await insist({ rooms, data: 'first', id: 'first' });
    proxy.stall();
    await expect(publisher.publish({ rooms, data: 'held', id: 'held' })).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining('within 1500 ms'),
    });
    proxy.resume();
    await insist({ rooms, data: 'held', id: 'held' });
    await insist({ rooms, data: 'last', id: 'last' });
    expect(await dataUntil(client, 'last')).toEqual(['first', 'held', 'last']);
  });

  it('takes a room back, and disconnects a user', async () => {
    const { publisher, rig } = await setUp(way);
    const user = { id: '../a b/é' };
    rig.api.users.set('odd', { ...ANN, user });
    const client = await rig.socketIo('odd', { reconnection: false });
    await client.subscribe(rooms[0], 1);
    rig.api.users.set('odd', { user, allowed_rooms: [] });
    await publisher.refreshUser(user.id);
    await publisher.publish({ rooms, data: 'secret' });
    await waitFor(() => client.unsubscribed.length > 0);
    await publisher.disconnectUser(user.id);
    await waitFor(() => client.socket.disconnected);
    expect(client.publishes).toEqual([]);
  });

  it('finishes the calls under way when it is closed, and refuses later ones', async () => {
    const { publisher, client } = await setUp(way);
    const sending = publisher.publish({ rooms, data: 'last' });
    await publisher.close();
    await expect(sending).resolves.toBeTypeOf('string');
    expect(await dataUntil(client, 'last')).toEqual(['last']);
    await expect(publisher.refreshUser(1)).rejects.toMatchObject({ code: 'closed' });
  });
});

describe('a publisher that is refused', () => {
  const failureOf = (options, trigger = { rooms, data: 1 }) =>
    open({ retryFor: 600_000, ...options })
      .publish(trigger)
      .then(
        () => 'no failure',
        ({ code, message }) => `${code}: ${message}`,
      );

  it('does not repeat what a node refuses', async () => {
    const { url } = await startRig({ maxTriggerBytes: 100 });
    expect(await failureOf({ url, apiKey: 'wrong' })).toMatch(/^refused: .*401: wrong credential/);
    expect(await failureOf({ url, apiKey: API_KEY }, { rooms, data: 'x'.repeat(100) })).toMatch(
      /^invalid: .*413: .*ROOMCAST_MAX_TRIGGER_BYTES/,
    );
  });

  it('does not repeat what RabbitMQ refuses, and shows no password', async () => {
    const url = inject('amqpUrl');
    const login = await failureOf({ url: url.replace(':guest@', ':hunter2@') });
    expect(login).toMatch(/^refused: .*wrong user name or password/);
    expect(login).not.toContain('hunter2');
    expect(await failureOf({ url: `${url}/nowhere` })).toMatch(/^refused: .*the vhost "nowhere"/);
    expect(await failureOf({ url, prefix: 'unheard' })).toMatch(/^refused: .*no exchange unheard.triggers/);
  });

  it('does not call a trigger confirmed that no queue took', async () => {
    const [url, prefix] = [inject('amqpUrl'), uniquePrefix()];
    await (await openChannel(url)).assertExchange(`${prefix}.triggers`, 'fanout');
    expect(await failureOf({ url, prefix, retryFor: 0 })).toMatch(/^unavailable: .*no queue is bound/);
  });

  it('repeats the same bytes after a 503, and takes no other server for a node', async () => {
    const statuses = [503, 429, 202, 200];
    const bodies = [];
    const server = createServer(async (request, response) => {
      bodies.push((await request.toArray()).join(''));
      response.writeHead(statuses.shift()).end('<html>');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const options = { url: `http://127.0.0.1:${server.address().port}`, apiKey: API_KEY };
    const id = await open(options).publish({ rooms, data: 1 });
    expect(bodies).toEqual(Array(3).fill(`{"rooms":[{"customer":1}],"data":1,"id":"${id}"}`));
    expect(await failureOf(options)).toMatch(/^refused: .*200: that is no answer of a Roomcast node/);
  });

  it("moves on to a cluster's next host", async () => {
    const [url, prefix] = [inject('amqpUrl'), uniquePrefix()];
    await startRig({ amqpUrl: url, prefix });
    const down = await startProxy(Number(new URL(url).port));
    onTestFinished(() => down.stop());
    down.refuse();
    const hosts = [...Array(3).fill(`amqp://127.0.0.1:${down.port}`), url].join();
    expect(await failureOf({ url: hosts, prefix })).toBe('no failure');
  });
});
