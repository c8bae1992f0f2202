import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import express from 'express';
import { Server as SocketIoServer } from 'socket.io';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import {
  connectPlain,
  connectSocketIo,
  makeCertificates,
  openSse,
  startApi,
  tempDir,
} from '@roomcast/testing';
import { createPublisher } from '@roomcast/publisher';
import { createGateway } from '../src/index.ts';
import { ANN, API_KEY, dataUntil } from './rig.ts';

/** Answers every request with what it got. */
async function echo(incoming, response) {
  response.end(`host: ${incoming.method} ${incoming.url} ${(await incoming.toArray()).join('')}`.trim());
}

async function attachTo(server, options?) {
  const api = await startApi();
  api.users.set('ann', ANN);
  const gateway = createGateway({
    apiUrl: api.url,
    apiKeys: [API_KEY],
    port: 0,
    dataDir: tempDir(),
    logLevel: 'silent',
    shutdownSpread: 0,
  });
  onTestFinished(async () => {
    await gateway.close();
    server.close().closeAllConnections();
    await api.stop();
  });
  await gateway.attach(server, options);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { gateway, origin: new URL(gateway.url).origin };
}

async function expectDelivery(url, ca?) {
  const { origin, pathname } = new URL(url);
  const path = `${pathname.replace(/\/$/, '')}/socket.io`;
  const publisher = createPublisher({ url, apiKey: API_KEY, ca });
  for (const transport of ['websocket', 'polling']) {
    const client = await connectSocketIo(origin, { token: 'ann', path, transports: [transport], ca });
    await client.subscribe({ customer: 1 }, 1);
    await publisher.publish({ rooms: [{ customer: 1 }], data: transport });
    expect(await dataUntil(client, transport)).toEqual([transport]);
    client.close();
  }
  await publisher.close();
}

async function firstFrame(url) {
  const ws = new WebSocket(url);
  const [frame] = await once(ws, 'message');
  ws.close();
  return String(frame);
}

const textAt = async (url) => (await fetch(url)).text();

describe('a gateway that is attached to a server', () => {
  it('serves both protocols and the HTTP API under /roomcast', async () => {
    const { gateway, origin } = await attachTo(createServer(echo));
    expect(gateway.url).toBe(`${origin}/roomcast`);
    await expectDelivery(gateway.url);
    expect(JSON.parse(await firstFrame(`${gateway.url}/ws/?token=ann`)).is_authorized).toBe(true);
  });

  it("leaves the server its routes, even those with the gateway's names", async () => {
    const { origin } = await attachTo(createServer(express().use(echo)), { path: '/live/' });
    for (const path of [
      '/',
      '/healthz',
      '/admin/',
      '/api/v1/triggers',
      '/socket.io/',
      '/live',
      '/lively/x',
    ]) {
      const response = await fetch(origin + path);
      expect(await response.text()).toBe(`host: GET ${path}`);
      expect(response.headers.has('content-security-policy')).toBe(false);
    }
    expect(await textAt(`${origin}/live/healthz`)).toContain('alive');
  });

  it.each(['before', 'after'])(
    'leaves its upgrades to a WebSocket server that was added %s',
    async (when) => {
      const server = createServer(echo);
      const add = () =>
        new WebSocketServer({ server }).on('connection', (ws, { url }) => ws.send(`host: ${url}`));
      if (when === 'before') add();
      const { gateway, origin } = await attachTo(server);
      if (when === 'after') add();
      expect(await firstFrame(`${origin}/ws/`)).toBe('host: /ws/');
      await expectDelivery(gateway.url);
    },
  );

  it("works beside the server's own Socket.IO", async () => {
    const server = createServer(echo);
    const { gateway, origin } = await attachTo(server);
    new SocketIoServer(server).on('connection', (socket) => socket.emit('hello', { from: 'host' }));
    const client = await connectSocketIo(origin, { transports: ['websocket'] });
    expect(client.hellos).toEqual([{ from: 'host' }]);
    client.close();
    await expectDelivery(gateway.url);
  });

  it('still lets a server without upgrades answer a request that offers one', async () => {
    const { origin } = await attachTo(createServer(echo));
    const offer = request(`${origin}/orders`, {
      method: 'POST',
      headers: { connection: 'Upgrade', upgrade: 'h2c' },
    });
    offer.write('first half, ');
    const answered = once(offer, 'response');
    await once(offer, 'socket');
    offer.end('x'.repeat(200_000));
    const [response] = await answered;
    expect((await response.toArray()).join('')).toBe(`host: POST /orders first half, ${'x'.repeat(200_000)}`);
  });

  it('takes only its own paths when attached at the root', async () => {
    const { gateway, origin } = await attachTo(createServer(echo), { path: '/' });
    await expectDelivery(gateway.url);
    const plain = await connectPlain(origin, { token: 'ann' });
    expect(await plain.next()).toMatchObject({ is_authorized: true });
    for (const path of ['/', '/api/bootstrap/', '/administration', '/ws/chat', '/sse', '/client.js']) {
      expect(await textAt(origin + path)).toBe(`host: GET ${path}`);
    }
  });

  it.each([{ path: '/live' }, { path: '/', extraPaths: ['/sse'] }])(
    'streams events with %j',
    async (options) => {
      const { gateway, origin } = await attachTo(createServer(echo), options);
      const publisher = createPublisher({ url: gateway.url, apiKey: API_KEY });
      await expect.poll(async () => (await fetch(`${gateway.url}/readyz`)).status).toBe(200);
      const client = await openSse(gateway.url, [{ customer: 1 }], { query: { token: 'ann' } });
      await publisher.publish({ rooms: [{ customer: 1 }], data: 1 });
      expect(await dataUntil(client, 1)).toEqual([1]);
      expect(await textAt(`${origin}/sse/other`)).toBe('host: GET /sse/other');
      await Promise.all([publisher.close(), gateway.close(), client.ended]);
      expect(client.events.at(-1)).toEqual({ '': 'shutdown' });
    },
  );

  it('works on an HTTPS server', async () => {
    const { cert, key, ca } = await makeCertificates();
    const { gateway } = await attachTo(createTlsServer({ cert, key }, echo));
    await expectDelivery(gateway.url, ca);
  });

  it('can have a port of its own as well', async () => {
    const { gateway, origin } = await attachTo(createServer(echo));
    await gateway.listen();
    expect(gateway.url).not.toContain(origin);
    await expectDelivery(gateway.url);
    await expectDelivery(`${origin}/roomcast`);
  });

  it('closes its clients and leaves the server as it found it', async () => {
    const server = createServer(echo);
    const { gateway, origin } = await attachTo(server, { path: '/' });
    const plain = await connectPlain(origin, { token: 'ann' });
    await gateway.close();
    await plain.closed;
    expect(await textAt(`${origin}/healthz`)).toBe('host: GET /healthz');
    expect(server.listenerCount('upgrade')).toBe(0);
    await expect(gateway.attach(server)).rejects.toThrow('the gateway is closed');
  });

  it('names a wrong path or server', async () => {
    const { gateway } = await attachTo(createServer(echo));
    await expect(gateway.attach(createServer(), { path: 'live' })).rejects.toThrow('must start with a slash');
    await expect(gateway.attach(createServer(), { extraPaths: ['/events'] })).rejects.toThrow(
      'may hold /sse',
    );
    await expect(gateway.attach(express())).rejects.toThrow('such as app.listen() returns');
  });
});
