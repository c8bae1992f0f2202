// What webhooks do in both modes.
import { expect, it } from 'vitest';
import { freePort, waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, startRig } from '../rig.ts';
import { deadLettersOf, manage, SECRET, startReceiver } from './helpers.ts';

export function webhookBehaviour(modeOptions) {
  async function start(options = {}) {
    const receiver = await startReceiver();
    const defaults = { webhookEvents: 'connection.opened', webhookDelay: 10 };
    const rig = await startRig(
      { ...modeOptions(), ...receiver.options, ...defaults, ...options },
      receiver.api,
    );
    return { rig, receiver };
  }

  it('posts signed events about a connection, with no credential in them', async () => {
    const { rig, receiver } = await start({ webhookEvents: 'connection.opened,connection.closed' });
    const client = await rig.socketIo('ann', { extraHeaders: { cookie: 'sessionid=private' } });
    const [{ id }] = rig.parts.connections.all();
    client.close();
    await waitFor(() => receiver.accepted().length === 2);

    const time = expect.stringMatching(/^\d{4}-.*Z$/);
    const data = {
      connection_id: id,
      user_id: '1',
      protocol: 'socket.io',
      address: '127.0.0.1',
      node: rig.parts.nodeId,
      connected_at: time,
    };
    expect(receiver.calls.map(({ event }) => event).sort((a, b) => b.type.localeCompare(a.type))).toEqual([
      { type: 'connection.opened', timestamp: time, data },
      { type: 'connection.closed', timestamp: time, data: { ...data, reason: 'client-left' } },
    ]);
    expect(JSON.stringify(receiver.calls)).not.toMatch(/private|Token/);
    const metrics = () =>
      fetch(`${rig.url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } }).then((r) =>
        r.text(),
      );
    await expect.poll(metrics).toContain('roomcast_webhook_attempts_total{outcome="delivered"} 2');
    const kinds = (await manage(rig, '/queues'))
      .filter(({ depth }) => depth !== null)
      .map(({ kind }) => kind);
    expect(kinds).toEqual(expect.arrayContaining(['webhook', 'delay']));
  });

  it('retries 401, 403, 408, 429 and 5xx under one id, and gives up at once on the rest', async () => {
    const { rig, receiver } = await start({ webhookAttempts: 3 });
    const expected = {
      301: ['redirected', 1],
      400: ['rejected', 1],
      401: ['unauthorized', 3],
      403: ['unauthorized', 3],
      404: ['rejected', 1],
      408: ['timeout', 3],
      429: ['rate-limited', 3],
      500: ['server-error', 3],
      503: ['server-error', 3],
    };
    receiver.answer = ({ event }) => [Number(event.data.user_id), { location: '/elsewhere/' }];
    for (const status of Object.keys(expected)) {
      receiver.api.users.set(status, { user_id: status });
      await rig.plain(status);
    }

    const found = {};
    for (const { id } of await deadLettersOf(rig, 9)) {
      const letter = await manage(rig, `/dead-letters/${id}`);
      const status = JSON.parse(letter.body).data.user_id;
      const calls = receiver.calls.filter(({ body }) => body === letter.body);
      found[status] = [letter.category, calls.length];
      expect(new Set(calls.map((call) => call.id)).size).toBe(1);
      expect(letter).toMatchObject({
        source: 'webhook',
        origin: 'connection.opened',
        attempts: calls.length,
      });
      expect(letter.reason).toContain(status);
    }
    expect(found).toEqual(expected);
  });

  it('backs off, and waits longer if Retry-After says so', async () => {
    const { rig, receiver } = await start({ webhookDelay: 100 });
    const answers = [[500], [500], [429, { 'retry-after': '2' }], [200]];
    receiver.answer = () => answers.shift();
    await rig.plain('ann');
    await waitFor(() => receiver.accepted().length === 1);
    const times = receiver.calls.map(({ at }) => at);
    [100, 200, 2000].forEach((least, n) => expect(times[n + 1] - times[n]).toBeGreaterThanOrEqual(least - 5));
  });

  it('sends a dead letter again under its webhook id, and lists it again if that fails too', async () => {
    const { rig, receiver } = await start();
    receiver.answer = () => [422];
    await rig.plain('ann');
    const [first] = await deadLettersOf(rig, 1);
    await manage(rig, `/dead-letters/${first.id}/retry`, {});
    await waitFor(() => receiver.calls.length === 2);
    const [second] = await deadLettersOf(rig, 1);
    expect(second).toMatchObject({ attempts: 2, body: first.body, first_failed_at: first.first_failed_at });

    receiver.answer = () => [200];
    await manage(rig, `/dead-letters/${second.id}/retry`, { body: '{"mended":1.0}' });
    const [call] = await waitFor(() => receiver.accepted().length > 0 && receiver.accepted());
    expect(call).toMatchObject({ id: receiver.calls[0].id, body: '{"mended":1.0}' });
    expect(await manage(rig, '/dead-letters')).toEqual([]);
  });

  it('heals once the API has either of two secrets', async () => {
    const next = Buffer.from('the secret that comes after that').toString('base64');
    const { rig, receiver } = await start({ webhookSecret: [SECRET, next], webhookAttempts: 100 });
    await rig.plain('ann');
    await waitFor(() => receiver.accepted().length === 1);
    receiver.secret = Buffer.from('a secret that Roomcast lacks').toString('base64');
    await rig.plain('bob');
    await waitFor(() => receiver.calls.at(-1).status === 401);
    receiver.secret = next;
    await waitFor(() => receiver.accepted().length === 2);
  });

  it('tells an API that hangs from one that is down', async () => {
    const { rig, receiver } = await start({ webhookAttempts: 2, webhookTimeout: 100 });
    receiver.answer = () => undefined;
    await Promise.all([rig.plain('ann'), rig.plain('bob')]);
    const hung = { category: 'timeout', attempts: 2 };
    expect(await deadLettersOf(rig, 2)).toMatchObject([hung, hung]);

    const webhookUrl = `http://127.0.0.1:${await freePort()}/private-path`;
    const down = (await start({ webhookAttempts: 2, webhookUrl })).rig;
    await down.plain('ann');
    const [letter] = await deadLettersOf(down, 1);
    expect(letter).toMatchObject({ category: 'unreachable', attempts: 2 });
    expect(letter.reason).not.toContain('private-path');
  });

  it('announces a user once for many connections, and ignores a quick reconnect', async () => {
    const { rig, receiver } = await start({ webhookEvents: 'user.online,user.offline', offlineDelay: '1s' });
    const [first, second] = [await rig.plain('ann'), await rig.socketIo('ann')];
    await receiver.until('1', 1);
    second.close();
    await first.close();
    await waitFor(() => rig.parts.connections.size === 0);
    const back = await rig.socketIo('ann');
    // Bob leaves after Ann did, so his offline shows that hers would have come.
    await (await rig.plain('bob')).close();
    await receiver.until('2', 2);
    expect([receiver.story('1'), receiver.story('2')]).toEqual([['online'], ['online', 'offline']]);

    await back.socket.emitWithAck('refresh', { token: 'bob' });
    await Promise.all([receiver.until('1', 2), receiver.until('2', 3)]);
    expect(receiver.story('1')).toEqual(['online', 'offline']);
    expect(receiver.story('2')).toEqual(['online', 'offline', 'online']);
    expect(receiver.calls).toHaveLength(5);
  });
}
