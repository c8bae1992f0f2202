import { text } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { createGateway } from '../../src/index.ts';
import { ANN, dataUntil, startRig } from '../rig.ts';

const never = () => new Promise(() => {});

describe('connection hooks', () => {
  it.each([
    ['plain', 'ws'],
    ['socketIo', 'socket.io'],
  ])('follow a %s client from connect to disconnect, with one object', async (kind, protocol) => {
    const calls = [];
    const hooks = Object.fromEntries(
      ['onConnect', 'onPing', 'onDisconnect'].map((name) => [name, (...args) => calls.push([name, ...args])]),
    );
    const rig = await startRig({ hooks, pingInterval: '1s' });
    const client = await rig[kind]('ann');
    await client.request?.('ping');
    await waitFor(() => calls.length >= 2);
    await client.close();
    await waitFor(() => calls.at(-1)[0] === 'onDisconnect');

    expect([...new Set(calls.map(([name]) => name))]).toEqual(['onConnect', 'onPing', 'onDisconnect']);
    expect(new Set(calls.map(([, connection]) => connection)).size).toBe(1);
    expect(calls[0][1]).toMatchObject({ userId: '1', protocol, address: '127.0.0.1', bootstrap: ANN });
    expect(calls.at(-1)[2]).toBe('client-left');
  });

  it('call the API as that user, and nowhere else', async () => {
    const onConnect = vi.fn();
    const rig = await startRig({ hooks: { onConnect } });
    await rig.plain('ann', { headers: { cookie: 'csrftoken=abc' } });
    const [{ fetch }] = await waitFor(() => onConnect.mock.calls[0]);
    rig.api.handler = async (request, response) => {
      response.writeHead(201).end(JSON.stringify([request.method, await text(request)]));
      return true;
    };

    const response = await fetch('user/é/?a=1', { method: 'post', body: new URLSearchParams({ b: '2' }) });
    expect([response.status, await response.json()]).toEqual([201, ['POST', 'b=2']]);
    expect(rig.api.requests.at(-1)).toMatchObject({
      url: '/user/%C3%A9/?a=1',
      headers: {
        authorization: 'Token ann',
        'x-csrftoken': 'abc',
        'content-type': expect.stringContaining('urlencoded'),
      },
    });
    await expect(fetch(rig.url)).rejects.toThrow('takes a path');
  });

  it('see the new reply and use the new token after a refresh', async () => {
    const onDisconnect = (connection) => connection.fetch(`bye/${connection.bootstrap.user.id}/`);
    const rig = await startRig({ hooks: { onDisconnect } });
    const client = await rig.socketIo('ann');
    await client.socket.emitWithAck('refresh', { token: 'bob' });
    client.close();
    const call = await waitFor(() => rig.api.requests.find(({ url }) => url === '/bye/2/'));
    expect(call.headers.authorization).toBe('Token bob');
  });

  it.each([
    ['throws', () => JSON.parse('{')],
    ['rejects with no error', () => Promise.reject(null)],
    ['hangs', never],
    ['leaves a failing call unawaited', (connection) => void connection.fetch('x', { method: 'no good' })],
    ['empties the reply', (connection) => (connection.bootstrap.allowed_rooms.length = 0)],
  ])('harm no connection when one %s', async (_, hook) => {
    const onDisconnect = vi.fn(hook);
    const rig = await startRig({ hooks: { onConnect: hook, onPing: hook, onDisconnect }, hookTimeout: 50 });
    const client = await rig.plain('ann');
    expect(await client.request('ping')).toBe('pong');
    await client.request({ type: 'subscribe', room: { customer: 1 }, requestId: 1 });
    await rig.send({ rooms: [{ customer: 1 }], data: 'still here' });
    await dataUntil(client, 'still here');
    await client.close();
    await waitFor(() => onDisconnect.mock.calls.length === 1);
  });

  it('run in turn for one connection, and no more at once than the limit', async () => {
    const [started, finish] = [[], []];
    const onConnect = ({ userId }) => new Promise((end) => started.push(`on ${userId}`) && finish.push(end));
    const onDisconnect = ({ userId }) => started.push(`off ${userId}`);
    const rig = await startRig({ hooks: { onConnect, onDisconnect }, maxHookCalls: 2, hookTimeout: '1m' });
    const ann = await rig.plain('ann');
    await ann.close();
    await waitFor(() => rig.parts.connections.size === 0);
    await rig.plain('bob');
    await (await rig.plain('staff')).next();
    expect(started).toEqual(['on 1', 'on 2']);
    finish[0]();
    finish[1]();
    await waitFor(() => started.length === 4);
    expect(started.slice(2).sort()).toEqual(['off 1', 'on 3']);
    finish[2]();
  });

  it('turn a flood of pings into one call a second', async () => {
    const onPing = vi.fn();
    const client = await (await startRig({ hooks: { onPing } })).plain('ann');
    const began = performance.now();
    for (let count = 0; count < 20; count++) await client.request('ping');
    expect(onPing).toHaveBeenCalled();
    expect(onPing.mock.calls.length).toBeLessThanOrEqual(1 + (performance.now() - began) / 1000);
  });

  it('can still reach the API during a shutdown', async () => {
    const rig = await startRig({ hooks: { onDisconnect: ({ fetch }, reason) => fetch(reason) } });
    await rig.plain('ann');
    await rig.node.close();
    expect(rig.api.requests.at(-1).url).toBe('/shutdown');
  });

  it('are not listened for when there are none', async () => {
    const listeners = ({ parts }) => parts.connections.listenerCount('ping');
    expect(listeners(await startRig())).toBe(0);
    expect(listeners(await startRig({ hooks: { onPing() {} } }))).toBe(1);
  });

  it.each([
    [{ hooks: { onConect() {} } }, 'hooks has onConect, which is none of'],
    [{ hooks: { onPing: 'yes' } }, 'hooks has onPing, but not as a function'],
    [{ onConnect() {} }, 'write hooks: { onConnect }'],
  ])('are checked at the start: %o', (options, message) => {
    expect(() => createGateway({ apiUrl: 'http://127.0.0.1/', ...options })).toThrow(message);
  });
});

describe('authenticate', () => {
  it('replaces the bootstrap call, also when grants are checked again', async () => {
    const authenticate = ({ token }) => (token ? { user_id: token, allowed_rooms: [{ of: token }] } : null);
    const rig = await startRig({ hooks: { authenticate } });
    const client = await rig.socketIo('cleo');
    await client.socket.emitWithAck('refresh', { token: 'dan' });
    expect(client.hellos.map((hello) => hello.allowed_rooms)).toEqual([[{ of: 'cleo' }], [{ of: 'dan' }]]);
    expect(rig.parts.connections.countOfUser('dan')).toBe(1);
    await expect(rig.socketIo(undefined)).rejects.toThrow('not-authenticated');
    expect(rig.api.requests).toEqual([]);
  });

  it("can build on the API's reply, whose 64-bit ids stay exact", async () => {
    async function authenticate({ askApi }) {
      const reply = await askApi();
      return reply && { ...reply, allowed_rooms: [...reply.allowed_rooms, { user: reply.user_id + 2n }] };
    }
    const rig = await startRig({ hooks: { authenticate } });
    rig.api.users.set('big', '{"user_id":9007199254740993,"allowed_rooms":[{"id":9007199254740993}]}');
    const client = await rig.plain('big');
    await client.next();
    expect(client.frames[0]).toContain('[{"id":9007199254740993},{"user":9007199254740995}]');
    expect(await (await rig.plain('nobody')).next()).toEqual({ is_authorized: false });

    rig.api.handler = (_, response) => Boolean(response.writeHead(502).end());
    await expect(rig.plain('big')).rejects.toThrow('503');
  });

  it.each([
    ['throws', () => JSON.parse('{')],
    ['hangs', never],
  ])('tells no client that it is logged out when it %s', async (_, authenticate) => {
    const rig = await startRig({ hooks: { authenticate }, bootstrapTimeout: 50 });
    await expect(rig.plain('ann')).rejects.toThrow('503');
  });

  it.each([
    ['nothing', () => {}],
    ['true', () => true],
    ['a Response', ({ fetch }) => fetch('bootstrap/')],
    ['a grant with an undefined value', () => ({ allowed_rooms: [{ target: 'chat', id: undefined }] })],
    ['rooms that are no list', () => ({ allowed_rooms: { customer: 1 } })],
  ])('admits nobody when it returns %s', async (_, authenticate) => {
    const client = await (await startRig({ hooks: { authenticate } })).plain('ann');
    expect(await client.next()).toEqual({ is_authorized: false });
  });
});
