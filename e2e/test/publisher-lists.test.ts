import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import {
  connectPlain,
  listen,
  requireCli,
  requireReleasedCli,
  startApi,
  startNode,
  waitFor,
} from '@roomcast/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { createPublisher } from '../../publisher/src/index.ts';

const KEY = 'an-api-key-for-tests';
const BODY_LIMIT = 100_000;
const range = (count) => Array.from({ length: count }, (_, index) => index);

describe.each([
  ['this build', requireCli],
  ['the released build', requireReleasedCli],
])('a publisher that joins calls for %s', (_, cli) => {
  let api, node;
  let lastRoom = 0;

  beforeAll(async () => {
    api = await startApi();
    api.users.set('ann', { user: { id: 1 }, allowed_rooms: [{ id: '*' }] });
    node = await startNode(
      {
        ROOMCAST_API_URL: api.url,
        ROOMCAST_API_KEYS: KEY,
        ROOMCAST_MAX_TRIGGER_BYTES: String(BODY_LIMIT),
        ROOMCAST_MAX_TRIGGER_ROOMS: '2',
      },
      { cli: cli() },
    );
    await node.ready();
  });
  afterAll(() => Promise.all([node?.stop(), api?.stop()]));

  /** A subscriber, and a publisher behind a proxy that notes each request. `intercept` may give a status in its place. */
  async function setUp({ intercept = () => undefined, ...options } = {}) {
    const requests = [];
    const proxy = createServer(async (incoming, response) => {
      // A publisher that gives up may leave a request unfinished.
      const body = await text(incoming).catch(() => undefined);
      if (body === undefined) return;
      const request = {
        path: incoming.url,
        bytes: Buffer.byteLength(body),
        triggers: [JSON.parse(body || '[]')].flat(),
      };
      requests.push(request);
      const headers = { authorization: incoming.headers.authorization };
      const forward = () => fetch(node.url + incoming.url, { method: 'POST', headers, body });
      const status = await intercept(request, forward);
      if (status) return response.writeHead(status).end();
      const answer = await forward();
      response.writeHead(answer.status).end(await answer.text());
    });
    const url = `http://127.0.0.1:${await listen(proxy)}`;
    const publisher = createPublisher({ url, apiKey: KEY, ...options });
    const rooms = [{ id: ++lastRoom }];
    const client = await connectPlain(node.url, { headers: { authorization: 'Token ann' } });
    onTestFinished(async () => {
      client.ws.terminate();
      await publisher.close();
      proxy.close().closeAllConnections();
    });
    await client.request({ type: 'subscribe', room: rooms[0], requestId: 1 });

    return {
      publisher,
      proxy,
      requests,
      rooms,
      lengths: () => requests.map(({ triggers }) => triggers.length),
      send: (data, more = {}) => publisher.publish({ rooms, data, ...more }),
      /** The data of all that the subscriber got. */
      async received() {
        await fetch(`${node.url}/api/v1/triggers`, {
          method: 'POST',
          headers: { authorization: `Bearer ${KEY}` },
          body: JSON.stringify({ rooms, data: 'last' }),
        });
        await waitFor(() => client.publishes.at(-1)?.data === 'last');
        return client.publishes.slice(0, -1).map(({ data }) => data);
      },
    };
  }

  const codesOf = async (calls) =>
    (await Promise.allSettled(calls)).map(({ reason }) => reason?.code ?? 'sent');

  it('sends the calls of one turn in order, in lists of at most 500, and gives each its id', async () => {
    const { send, requests, lengths, received } = await setUp();
    const ids = await Promise.all(range(1100).map((data) => send(data)));
    expect(lengths()).toEqual([500, 500, 100]);
    expect(requests.flatMap(({ triggers }) => triggers.map(({ id }) => id))).toEqual(ids);
    expect(await received()).toEqual(range(1100));
  });

  it('sends a lone call by itself, joins those that come meanwhile, and lets a revocation pass', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const { publisher, proxy, send, lengths, received } = await setUp({
      intercept: ({ triggers }) => (triggers[0]?.data === 0 ? held : undefined),
    });
    const calls = [send(0)];
    await once(proxy, 'request');
    calls.push(send(1));
    await publisher.refreshUser('nobody');
    calls.push(send(2));
    release();
    await Promise.all(calls);
    expect(lengths()).toEqual([1, 0, 2]);
    expect(await received()).toEqual([0, 1, 2]);
  });

  it('fails only the calls that the node refuses, each with its own reason', async () => {
    const { publisher, send, rooms, received } = await setUp();
    const crowded = { rooms: [...rooms, { id: 'a' }, { id: 'b' }], data: 'crowded' };
    const before = range(20).map((data) => send(data));
    const faulty = [
      publisher.publish(crowded),
      send('x'.repeat(BODY_LIMIT)),
      publisher.publish([{ rooms, data: 'of a refused list' }, crowded]),
    ];
    const after = range(20).map((data) => send(20 + data));
    const [failures] = await Promise.all([Promise.allSettled(faulty), ...before, ...after]);
    expect(failures.map(({ reason }) => `${reason.code}: ${reason.message}`)).toEqual([
      expect.stringMatching(/^invalid: .*413: "rooms" has 3 rooms/),
      expect.stringMatching(/^invalid: .*413: .*ROOMCAST_MAX_TRIGGER_BYTES/),
      expect.stringMatching(/^invalid: .*413: trigger \[1\]: "rooms" has 3 rooms/),
    ]);
    expect(await received()).toEqual(range(40));
  });

  it("keeps to the node's limit in bytes once it was told", async () => {
    const { send, requests, received } = await setUp();
    await Promise.all(range(300).map((index) => send([index, 'é'.repeat(1000)])));
    expect(requests.filter(({ bytes }) => bytes > BODY_LIMIT)).toHaveLength(1);
    expect(requests.length).toBeLessThan(10);
    expect((await received()).map(([index]) => index)).toEqual(range(300));
  });

  it('gets through a proxy with a lower limit that it does not name', async () => {
    const { send, received } = await setUp({ intercept: ({ bytes }) => (bytes > 2000 ? 413 : undefined) });
    await Promise.all(range(100).map((data) => send(data)));
    expect(await received()).toEqual(range(100));
  });

  it("never splits a caller's own list, however long", async () => {
    const { publisher, send, rooms, lengths } = await setUp();
    const listOf = (count) => publisher.publish(range(count).map((data) => ({ rooms, data })));
    await Promise.all([send(0), listOf(499), listOf(2), listOf(501), send(0)]);
    expect(lengths()).toEqual([500, 2, 501, 1]);
  });

  it('delivers once and in order when an answer is lost, and when two calls have one id', async () => {
    let attempts = 0;
    const { send, lengths, received } = await setUp({
      intercept: async (_, forward) => (++attempts === 1 ? (await forward(), 502) : undefined),
    });
    await Promise.all([
      send('first', { id: 'twice' }),
      send('again', { id: 'twice' }),
      ...range(600).map((data) => send(data)),
    ]);
    expect(lengths()).toEqual([500, 500, 102]);
    expect(await received()).toEqual(['first', ...range(600)]);
  });

  it('tries each call once where it may not repeat', async () => {
    let attempts = 0;
    const { send, received } = await setUp({
      retryFor: 0,
      timeout: 600_000,
      intercept: () => (++attempts === 1 ? 503 : undefined),
    });
    const codes = await codesOf(range(502).map((data) => send(data)));
    expect(codes).toEqual([...Array(500).fill('unavailable'), 'sent', 'sent']);
    expect(await received()).toEqual([500, 501]);
  });

  it('gives up on a whole backlog when the node hangs, and not on one list after another', async () => {
    const { send, requests } = await setUp({
      retryFor: 0,
      timeout: 200,
      intercept: () => new Promise(() => {}),
    });
    expect(new Set(await codesOf(range(5000).map((data) => send(data))))).toEqual(new Set(['unavailable']));
    expect(requests.length).toBeLessThanOrEqual(2);
  });

  it('does not split a list whose key is refused', async () => {
    const { send, lengths } = await setUp({ apiKey: 'a-wrong-key' });
    expect(await codesOf(range(3).map((data) => send(data)))).toEqual(Array(3).fill('refused'));
    expect(lengths()).toEqual([3]);
  });
});

it('refuses calls once 64 MiB wait', async () => {
  const server = createServer((request, response) =>
    request.resume().on('end', () => response.writeHead(202).end()),
  );
  const publisher = createPublisher({ url: `http://127.0.0.1:${await listen(server)}`, apiKey: KEY });
  onTestFinished(() => publisher.close().then(() => server.close().closeAllConnections()));
  const send = () => publisher.publish({ rooms: [], data: 'x'.repeat(2 ** 20) });
  const taken = range(64).map(send);
  await expect(send()).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('64 MiB'),
  });
  await Promise.all(taken);
  await expect(send()).resolves.toBeTypeOf('string');
});
