import { expect, onTestFinished, test } from 'vitest';
import { userTimeline } from '@roomcast/shared/api';
import { openSse, startApi, waitFor } from '@roomcast/testing';
import { startOperated } from '../management/operator.ts';
import { ANN, dataUntil } from '../rig.ts';
import { CHAT, leave, pollVerdict, ROOM, send, userIn } from './helpers.ts';

async function verdicts(rig, ...ids) {
  return Promise.all(ids.map(async (id) => (await userIn(rig, id)).verdict));
}

/** Makes the API keep its answers back until the returned function is called. */
function holdApi({ api }) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  api.handler = () => released.then(() => false);
  return release;
}

test('each cause of a miss is told for the time of the trigger, also after the user has left', async () => {
  const rig = await startOperated({ maxUserConnections: 1 });
  await send(rig, 'early');
  const ann = await rig.socketIo('ann', { query: { client_id: 'tab' } });
  await send(rig, 'before-subscribe');
  await ann.subscribe(ROOM, 1);
  await ann.subscribe({ target: 'chat', id: '*' }, 2);
  await ann.subscribe({ customer: 2 }, 3);
  await send(rig, 'plain');
  await send(rig, 'text', { customer: '1' });
  await send(rig, 'literal', CHAT, { wildcards: 'literal' });
  await send(rig, 'refused', { customer: 2 });
  await send(rig, 'unrelated', { customer: 3 });
  await send(rig, 'own', ROOM, { except_client: 'tab' });
  await send(rig, 'stale', ROOM, { expires_at: '2020-01-01T00:00:00Z' });
  await ann.socket.emitWithAck('unsubscribe', { requestId: 1 });
  await send(rig, 'after-unsubscribe');
  await expect(rig.socketIo('ann', { reconnection: false })).rejects.toThrow();
  rig.api.users.set('ann', { ...ANN, allowed_rooms: [{ customer: 3 }] });
  await rig.post('/api/v1/users/1/refresh');
  await waitFor(() => ann.unsubscribed.length === 1);
  await send(rig, 'after-revocation', CHAT);
  expect(ann.publishes.map(({ data }) => data)).toEqual(['plain']);

  const expected = {
    early: 'offline',
    'before-subscribe': 'not-subscribed',
    plain: 'sent',
    text: 'type-mismatch',
    literal: 'literal-mode',
    refused: 'no-grant',
    unrelated: 'no-grant',
    own: 'excepted',
    stale: 'missed',
    'after-unsubscribe': 'not-subscribed',
    'after-revocation': 'no-grant',
  };
  expect(await verdicts(rig, ...Object.keys(expected))).toEqual(Object.values(expected));
  await leave(rig, ann);
  await send(rig, 'late');
  expect(await verdicts(rig, ...Object.keys(expected), 'late')).toEqual([
    ...Object.values(expected),
    'offline',
  ]);
  expect((await userIn(rig, 'refused')).detail).toContain('It was refused {"customer":2}');
  expect((await userIn(rig, 'late')).detail).toContain('the client left');
  expect(await userIn(rig, 'plain', 'nobody')).toMatchObject({ verdict: 'offline', connections: [] });

  await send(rig, 'foreign', { order: 1 });
  const { events, ...rest } = userTimeline.parse((await rig.get('/users/1/timeline')).data);
  expect(rest).toEqual({ user_id: '1', online: false, truncated: false, incomplete: null });
  const triggers = events.flatMap((event) =>
    event.kind === 'trigger' ? [[event.trigger.id, event.verdict]] : [],
  );
  expect(triggers.reverse()).toEqual(Object.entries({ ...expected, late: 'offline' }));
  expect(events.flatMap(({ kind }) => (kind === 'trigger' ? [] : kind)).sort()).toEqual(
    'command connected disconnected grants-changed handshake-failed refused subscribed subscribed unsubscribed unsubscribed'.split(
      ' ',
    ),
  );
  const { data: latest } = await rig.get('/users/1/timeline', { triggers: 'all', limit: 1 });
  expect(latest).toMatchObject({
    truncated: true,
    events: [{ trigger: { id: 'foreign' } }, { kind: 'disconnected' }],
  });
});

test('a later resume, refetch or `last` changes the verdict', async () => {
  const rig = await startOperated();
  const since = await send(rig, 'seen');
  await send(rig, 'away');
  const expires = Date.now() + 100;
  await send(rig, 'brief', ROOM, { expires_at: new Date(expires).toISOString() });
  await send(rig, 'chat', CHAT);
  await send(rig, 'older', { ...CHAT, id: 2 });
  await send(rig, 'newer', { ...CHAT, id: 2 });
  await waitFor(() => Date.now() > expires);
  const ann = await rig.socketIo('ann');
  await ann.subscribe(ROOM, 1, since);
  expect(await ann.subscribe(CHAT, 2, '000000000000000-1')).toMatchObject({ recovered: false });
  await ann.socket.emitWithAck('subscribe', { room: { ...CHAT, id: 2 }, requestId: 3, last: 1 });
  expect(await dataUntil(ann, 'newer')).toEqual(['away', 'newer']);
  expect(await verdicts(rig, 'seen', 'away', 'brief', 'chat', 'older', 'newer')).toEqual([
    'offline',
    'sent',
    'missed',
    'refetched',
    'offline',
    'sent',
  ]);
});

test('a trigger waits for the API, and is then sent, revoked or missed', async () => {
  const rig = await startOperated({ bootstrapTimeout: '1m' });
  const [ann, bob, staff] = [await rig.socketIo('ann'), await rig.plain('bob'), await rig.socketIo('staff')];
  await ann.subscribe(ROOM, 1);
  await bob.request({ type: 'subscribe', room: { customer: 2 }, requestId: 1 });
  await staff.subscribe(ROOM, 1);
  const release = holdApi(rig);
  rig.api.users.delete('bob');
  for (const user of [1, 2, 3]) await rig.post(`/api/v1/users/${user}/refresh`);
  await send(rig, 'held', { customer: '*' });
  const counts = async () => (await rig.get('/triggers/held')).data.recipients;
  expect(await counts()).toMatchObject({ waiting: 3, sent: 0 });

  await leave(rig, staff, 2);
  release();
  await dataUntil(ann, 'held');
  await bob.closed;
  for (const [user, verdict] of Object.entries({ 1: 'sent', 2: 'no-grant', 3: 'missed' }))
    expect((await userIn(rig, 'held', user)).verdict).toBe(verdict);
  expect(await counts()).toEqual({ received: 0, sent: 1, waiting: 0, refetched: 0, missed: 1, excepted: 0 });
});

test('for a client that stops reading, what is queued is not called sent', async () => {
  const rig = await startOperated({ stallTimeout: '1h', maxWaitingBytes: '64MiB' });
  const ann = await rig.plain('ann');
  await ann.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  ann.ws.pause();
  const [connection] = rig.parts.connections.all();
  const { sendQueue } = connection.subscriber;
  const ids = [];
  while (sendQueue.queuedBytes < 5_000_000) {
    ids.push(`big-${ids.length}`);
    await rig.send({ id: ids.at(-1), rooms: [ROOM], data: 'x'.repeat(300_000) });
  }
  expect(await verdicts(rig, ids[0], ids.at(-1))).toEqual(['sent', 'waiting']);
  const written = rig.parts.delivery.counters.framesSent - 2;
  connection.close('slow');
  expect(await verdicts(rig, ...ids)).toEqual(ids.map((_, n) => (n < written ? 'sent' : 'missed')));
});

test('a proof makes it received, and so the earlier triggers of that subscription', async () => {
  const receiver = await startApi();
  onTestFinished(() => receiver.stop());
  const rig = await startOperated({
    webhookUrl: receiver.url,
    webhookSecret: btoa('a secret that signs the webhooks'),
  });
  const ann = await rig.plain('ann');
  await ann.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  await send(rig, 'earlier');
  await send(rig, 'expected', ROOM, { expect_receipt: { user_ids: [1], within: '1m' } });
  await send(rig, 'later');
  await pollVerdict(rig, 'expected').toBe('received');
  await leave(rig, ann);
  expect(await verdicts(rig, 'earlier', 'expected', 'later')).toEqual(['received', 'received', 'sent']);
});

test('where rooms are granted on subscribe, only a refusal makes it no-grant, also for a stream', async () => {
  const rig = await startOperated({ authorizePath: 'authorize/' });
  rig.api.handler = ({ url }, response) =>
    url.startsWith('/authorize/') && !!response.end('{"allowed_rooms":[{"doc":1}]}');
  const ann = await rig.socketIo('ann');
  await ann.subscribe({ doc: 2 }, 1);
  const stream = await openSse(rig.url, [{ doc: 1 }], { query: { token: 'ann' } });
  onTestFinished(() => stream.close());
  for (const doc of [1, 2, 3]) await send(rig, `doc-${doc}`, { doc });
  await dataUntil(stream, 'doc-1');
  const byProtocol = async (id) =>
    Object.fromEntries(
      (await userIn(rig, id)).connections.map(({ protocol, verdict }) => [protocol, verdict]),
    );
  expect(await byProtocol('doc-1')).toEqual({ sse: 'sent', 'socket.io': 'not-subscribed' });
  expect(await byProtocol('doc-2')).toEqual({ sse: 'not-subscribed', 'socket.io': 'no-grant' });
  expect(await verdicts(rig, 'doc-3')).toEqual(['not-subscribed']);
});

test('a connection that becomes another user counts for each in its time', async () => {
  const rig = await startOperated();
  const client = await rig.socketIo('ann');
  await client.subscribe(ROOM, 1);
  await send(rig, 'as-ann');
  await client.socket.emitWithAck('refresh', { token: 'staff' });
  await send(rig, 'as-staff');
  await dataUntil(client, 'as-staff');
  expect(await verdicts(rig, 'as-ann', 'as-staff')).toEqual(['sent', 'offline']);
  await pollVerdict(rig, 'as-ann', '3').toBe('offline');
  await pollVerdict(rig, 'as-staff', '3').toBe('sent');
});

test('what the journal has dropped, or never kept, is unknown', async () => {
  const rig = await startOperated({ traceBytes: '8KiB' });
  const ann = await rig.socketIo('ann');
  await ann.subscribe(ROOM, 1);
  await send(rig, 'old');
  await leave(rig, ann);
  const staff = await rig.socketIo('staff');
  for (let n = 0; n < 50; n++) await staff.subscribe({ order: n }, n);
  expect(await verdicts(rig, 'old')).toEqual(['sent']);
  for (let n = 0; n < 20; n++) {
    await staff.subscribe({ customer: n }, 1);
    await staff.socket.emitWithAck('unsubscribe', { requestId: 1 });
  }
  await send(rig, 'new');
  expect(await verdicts(rig, 'old', 'new')).toEqual(['unknown', 'offline']);
  expect((await rig.get('/triggers/old')).data.incomplete).toContain('ROOMCAST_TRACE_BYTES');

  const off = await startOperated({ traceBytes: 0 }, rig.api);
  await send(off, 'any');
  expect(await userIn(off, 'any')).toMatchObject({
    verdict: 'unknown',
    detail: expect.stringContaining('keeps no journal'),
  });
});
