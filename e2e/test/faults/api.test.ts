// An API that is slow or down.
import { setTimeout as sleep } from 'node:timers/promises';
import { connectPlain, waitFor } from '@roomcast/testing';
import { io } from 'socket.io-client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { dataOf, deploy, owned, range, ROOM, SOON, subscribe } from './rig.ts';

const tokenOf = (request) => request.headers.authorization?.replace('Token ', '');

describe('a user who is refreshed faster than the API answers', () => {
  test('gets, with each answer, the triggers from before its call began, and none from after a revocation', async () => {
    const { api, addUser, start } = await deploy();
    addUser('witness');
    const node = await start({ ROOMCAST_BOOTSTRAP_TIMEOUT: '1m' });
    const client = await subscribe(node);
    const witness = await subscribe(node, { token: 'witness' });
    const calls = [];
    api.handler = (_, response) => {
      calls.push((rooms) => response.end(JSON.stringify({ user_id: 'user', allowed_rooms: rooms })));
      return true;
    };
    const nextCall = () => waitFor(() => calls.shift(), 'a call to the API');
    async function refreshThenSend(data) {
      expect((await node.post('/users/user/refresh')).status).toBe(202);
      await node.send(data);
      // The node has then read both.
      await waitFor(() => dataOf(witness).includes(data), `the witness to get ${data}`);
    }

    await refreshThenSend(0);
    let answer = await nextCall();
    // Each call is overtaken by a refresh, and began after the trigger of two rounds ago.
    for (const round of range(21).slice(1)) {
      await refreshThenSend(round);
      answer([ROOM]);
      answer = await nextCall();
      const due = range(round - 1);
      await expect.poll(() => dataOf(client).slice(0, due.length), SOON).toEqual(due);
    }

    await refreshThenSend('revoked');
    answer([ROOM]);
    (await nextCall())([]);
    await waitFor(() => client.unsubscribed.length > 0, 'the revocation');
    expect(client.unsubscribed).toEqual([{ requestId: 1, reason: 'revoked' }]);
    expect(dataOf(client)).not.toContain('revoked');
  });
});

describe('stock clients', () => {
  /** Each keeps trying for as long as it takes. */
  function openClients(node, tokens, options = {}) {
    return tokens.map((token) => {
      const socket = io(node.url, { forceNew: true, transports: ['websocket'], auth: { token }, ...options });
      onTestFinished(() => void socket.disconnect());
      const client = { attempts: 0, isIn: false };
      socket.io.on('open', () => client.attempts++);
      socket.on('hello', () => (client.isIn = true));
      return client;
    });
  }

  test.each([100, 1])(
    'with %d tokens cause a few calls a second while the API answers 503, and all get in when it returns',
    async (users) => {
      const { api, addUser, start } = await deploy('');
      const node = await start();
      const tokens = range(100).map((index) => `user-${index % users}`);
      for (const token of tokens) addUser(token);
      api.handler = (_, response) => Boolean(response.writeHead(503).end());
      const clients = openClients(node, tokens);
      // The first attempts come before the node can know.
      await waitFor(
        () => clients.every(({ attempts }) => attempts > 0) && api.requests.length > 0,
        'the first attempts',
      );
      await sleep(1000);

      // A rate needs a span of time. A busy machine only lowers it.
      const [callsBefore, began] = [api.requests.length, performance.now()];
      await sleep(4000);
      const rate = (api.requests.length - callsBefore) / ((performance.now() - began) / 1000);
      expect(rate, 'calls a second').toBeLessThan(15);

      api.handler = undefined;
      await expect.poll(() => clients.filter(({ isIn }) => isIn).length, SOON).toBe(100);
    },
  );

  test('of one user for whom the API answers 500 never hold up another user', async () => {
    const { api, start } = await deploy('');
    const node = await start();
    api.handler = (request, response) =>
      tokenOf(request) === 'broken' && Boolean(response.writeHead(500).end());
    openClients(node, Array(30).fill('broken'), { reconnectionDelay: 100 });

    for (let round = 0; round < 5; round++) {
      const { length } = api.requests;
      await waitFor(() => api.requests.length > length, 'another failure');
      const client = await owned(connectPlain(node.url, { token: 'user' }));
      expect(await client.next()).toMatchObject({ is_authorized: true });
    }
  });
});
