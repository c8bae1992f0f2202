import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { UserLimit } from '../../src/connections/user-limit.ts';
import { startRig } from '../rig.ts';
import { from, PLAIN, POLLING, SOCKET_IO, statuses, tryUpgrade } from './attempts.ts';

describe('new connections from one address', () => {
  test('share one count over both protocols and transports, and the API is not asked past it', async () => {
    const { url, api } = await startRig({ connectLimit: 3 });
    expect((await tryUpgrade(url, PLAIN)).status).toBe(101);
    expect((await tryUpgrade(url, SOCKET_IO)).status).toBe(101);
    expect((await fetch(url + POLLING)).status).toBe(200);

    const refused = await tryUpgrade(url, PLAIN);
    expect(refused).toMatchObject({ status: 429, headers: { 'ratelimit-limit': '3' } });
    expect(refused.message).toContain('3 in a minute (ROOMCAST_CONNECT_LIMIT)');
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(0);
    expect((await tryUpgrade(url, SOCKET_IO)).status).toBe(429);
    for (const suffix of ['', '&sid=', '&sid=x&sid=', '&nosid=1']) {
      expect((await fetch(url + POLLING + suffix)).status, suffix).toBe(429);
    }
    expect(api.requests).toHaveLength(1);
  });

  test('the polls and the upgrade of one session count once', async () => {
    const { socketIo } = await startRig({ connectLimit: 1 });
    const client = await socketIo('ann', { transports: ['polling', 'websocket'] });
    await waitFor(() => client.socket.io.engine.transport.name === 'websocket');
    expect(await client.subscribe({ customer: 1 }, 1)).toMatchObject({ code: 'success' });
  });

  test('forged headers earn no new count', async () => {
    const { url } = await startRig({ connectLimit: 2 });
    const forged = (index) => ({
      headers: { 'x-forwarded-for': `192.0.2.${index}`, 'x-real-ip': `192.0.2.${index}` },
    });
    expect(await statuses(3, (index) => tryUpgrade(url, PLAIN, forged(index)))).toEqual([101, 101, 429]);
  });

  test.each([
    ['two clients', '192.0.2.1', '192.0.2.2', 101],
    ['two IPv4 clients in IPv6 form', '::ffff:192.0.2.1', '::ffff:192.0.2.2', 101],
    ['two IPv6 networks', '2001:db8:1::1', '2001:db8:2::1', 101],
    ['one client in both forms', '::ffff:192.0.2.1', '192.0.2.1', 429],
    ['one client that forges an earlier hop', '198.51.100.1, 192.0.2.1', '198.51.100.2, 192.0.2.1', 429],
    ['one client on two ports', '192.0.2.1:5001', '192.0.2.1:5002', 429],
    ['one IPv6 network', '2001:db8:1::1', '[2001:db8:1:ff::2]:5000', 429],
  ])('behind a trusted proxy: %s', async (_, first, second, status) => {
    const { url } = await startRig({ connectLimit: 1, trustProxy: 1 });
    expect((await tryUpgrade(url, PLAIN, from(first))).status).toBe(101);
    expect((await tryUpgrade(url, PLAIN, from(second))).status).toBe(status);
  });

  test.each([
    [undefined, 1],
    [0, 0],
    ['loopback', 0],
  ])('with ROOMCAST_TRUST_PROXY %s, proxied traffic gives %i warning', async (trustProxy, count) => {
    const { url, parts } = await startRig({ trustProxy });
    const warn = vi.spyOn(parts.logger, 'warn');
    await tryUpgrade(url);
    expect(warn).not.toHaveBeenCalled();
    await tryUpgrade(url, PLAIN, from('192.0.2.1'));
    await fetch(`${url}/api/v1/health`, from('192.0.2.2'));
    expect(warn.mock.calls.filter(([, text]) => text.includes('ROOMCAST_TRUST_PROXY'))).toHaveLength(count);
  });
});

describe('open connections', () => {
  test('a full node refuses before the upgrade, until someone leaves', async () => {
    const { url, parts, api, plain, socketIo } = await startRig({ maxConnections: 2 });
    const [first] = [await plain('ann'), await socketIo('bob')];
    for (const path of [PLAIN, SOCKET_IO]) {
      const { status, message } = await tryUpgrade(url, path);
      expect([status, message]).toEqual([503, expect.stringContaining('ROOMCAST_MAX_CONNECTIONS')]);
    }
    expect(api.requests).toHaveLength(2);
    await first.close();
    await waitFor(() => parts.connections.size === 1);
    expect((await tryUpgrade(url)).status).toBe(101);
  });

  test.each(['maxConnections', 'maxUserConnections'])('%s holds when many come at once', async (setting) => {
    const { parts, plain, socketIo } = await startRig({ [setting]: 3 });
    const attempts = Array.from({ length: 20 }, (_, index) =>
      index % 2 ? plain('ann') : socketIo('ann', { reconnection: false }),
    );
    const results = await Promise.allSettled(attempts);
    expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(3);
    expect(parts.connections.size).toBe(3);
  });

  test("a user's limit leaves others alone, and the stock client gets in when a place is free", async () => {
    const { url, api, plain, socketIo } = await startRig({ maxUserConnections: 1 });
    const first = await plain('ann');
    const { status, message } = await tryUpgrade(url);
    expect([status, message]).toEqual([503, expect.stringContaining('ROOMCAST_MAX_USER_CONNECTIONS')]);
    await socketIo('bob');

    const waiting = socketIo('ann', { reconnectionDelay: 20, reconnectionDelayMax: 20 });
    await waitFor(() => api.requests.length >= 5, 'a refusal and a retry');
    await first.close();
    expect((await waiting).hellos).toHaveLength(1);
  });

  test("a command that passes while a user's connections are being counted is not missed", async () => {
    const { parts, api, post, socketIo } = await startRig({ maxUserConnections: 5 });
    const check = vi.spyOn(UserLimit.prototype, 'check');
    onTestFinished(() => check.mockRestore());
    check.mockImplementation(async () => {
      if (api.requests.length > 1) return undefined;
      api.users.set('ann', { user: { id: 1 }, allowed_rooms: [] });
      await post('/api/v1/users/1/refresh');
      await waitFor(() => parts.delivery.counters.records === 1);
    });
    expect((await socketIo('ann')).hellos[0].allowed_rooms).toEqual([]);
  });
});
