import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { signGrants } from '@roomcast/publisher';
import { openSse, waitFor } from '@roomcast/testing';
import { commandEntry } from '../src/log/records.ts';
import { ADMIN_TOKEN, ANN, dataUntil, metric, startRig } from './rig.ts';
import { SECRET, SIGNED } from './tokens.ts';

const room = { customer: 1 };
const chat = { target: 'chat', id: 7 };
const to = (data, rooms = [room], more = {}) => ({ rooms, data, ...more });
const entry = (data) => ({ text: JSON.stringify(to(data)), wildcards: 'expand' });

async function open({ url }, rooms = [room], { query = {}, headers = {} } = {}) {
  const client = await openSse(url, rooms, { query: { token: 'ann', ...query }, headers });
  onTestFinished(client.close);
  return client;
}

const resume = (rig, id, rooms?) => open(rig, rooms, { headers: { 'last-event-id': id } });
const firstEvent = (client) => waitFor(() => client.events[0], 'the first event');

async function refusal(opening) {
  const { response, ended } = await opening;
  const { code, message } = JSON.parse(await ended).error;
  return `${response.statusCode} ${code}: ${message}`;
}

/** The one event of an answer that says to try again. */
async function putOff(opening) {
  const { response, ended, events } = await opening;
  await ended;
  expect([response.statusCode, response.headers['content-type']]).toEqual([
    200,
    'text/event-stream; charset=utf-8',
  ]);
  expect(events).toMatchObject([{ retry: expect.stringMatching(/^\d+$/) }]);
  return events[0];
}

test('each trigger is one event, in order across rooms, and a stream resumes after any of them', async () => {
  const rig = await startRig({ pathPrefix: '/live' });
  const rooms = [room, chat, { target: 'chat', id: '*' }];
  const client = await open(rig, rooms, { query: { token: '' }, headers: { cookie: 'sessionid=ann' } });
  const { id: start } = await firstEvent(client);
  await rig.send([to('a\nb'), to(2, [chat, room]), to('not', [{ customer: 2 }]), to(3, [chat])]);
  await rig.send('{"rooms":[{"customer":1}],\n"data":[\n9007199254740993]}');
  await rig.send(to('end'));
  const all = await dataUntil(client, 'end');
  expect(all).toEqual(['a\nb', 2, 3, [2 ** 53], 'end']);
  expect(client.events.map(({ data }) => data)).toContain(
    '{"room":{"customer":1},"data":[9007199254740993]}',
  );

  const ids = [start, ...client.publishes.slice(0, -1).map(({ position }) => position)];
  for (const [index, id] of ids.entries()) {
    const back = await open(rig, rooms, { query: { since: start }, headers: { 'last-event-id': id } });
    expect(await dataUntil(back, 'end')).toEqual(all.slice(index));
    expect(back.events.filter(({ event }) => event)).toEqual([]);
    back.close();
  }
  await expect.poll(() => metric(rig, 'connections{protocol="sse"}')).toBe(1);
  const listed = await fetch(`${rig.url}/api/v1/connections?protocol=sse`, {
    headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
  });
  expect((await listed.json()).data).toMatchObject([
    { user_id: '1', transport: 'sse', subscription_count: 3 },
  ]);
  client.close();
  await waitFor(() => rig.parts.memory.connections.used === 0, 'all memory to be given back');
});

test('last counts the rooms together, and except_client skips a named stream', async () => {
  const rig = await startRig();
  const sent = await rig.send([
    to(1),
    to(2, [chat]),
    to(3, [room, chat]),
    to('own', [room], { except_client: 'me' }),
    to(4),
  ]);
  await waitFor(() => rig.parts.delivery.timeline.history.length === 5, 'the node to read them');
  const client = await open(rig, [room, chat], { query: { last: '3', client_id: 'me' } });
  await rig.send([to('own', [chat], { except_client: 'me' }), to(5)]);
  expect(await dataUntil(client, 5)).toEqual([2, 3, 4, 5]);
  const back = await open(rig, [room, chat], {
    query: { last: '1', client_id: 'me', since: client.events[0].id },
  });
  expect(await dataUntil(back, 5)).toEqual([2, 3, 4, 5]);

  async function verdictOn(id) {
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
    return (await (await fetch(`${rig.url}/api/v1/triggers/${id}?user_id=1`, { headers })).json()).data.user
      .verdict;
  }
  await expect
    .poll(() => Promise.all([1, 3].map((index) => verdictOn(sent[index].id))))
    .toEqual(['sent', 'excepted']);
});

test('a quiet stream gets newer ids, and one that can not resume is told to refetch', async () => {
  const rig = await startRig({ pingInterval: 200 });
  const client = await open(rig);
  const { id } = await firstEvent(client);
  await rig.send(to('other', [{ customer: 2 }]));
  await waitFor(() => client.events.at(-1).id !== id, 'a newer id');
  expect(client.publishes).toEqual([]);

  // This position is ahead of the node, which finds out only later that it will never come.
  const beyond = await resume(rig, id.replace(/-.*/, '-999999'));
  await beyond.ended;
  const lost = beyond.events.at(-1);
  expect(lost).toMatchObject({ id: 'lost' });
  const back = await resume(rig, lost.id);
  expect(await firstEvent(back)).toMatchObject({
    event: 'refetch',
    data: '{}',
    id: expect.stringContaining('-'),
  });
  await rig.send(to('live'));
  expect(await dataUntil(back, 'live')).toEqual(['live']);
});

test('no trigger that follows a revocation is shown, and a refresh that keeps the room loses none', async () => {
  const rig = await startRig();
  const client = await open(rig);
  const refresh = commandEntry({ command: 'refresh', userId: '1' });
  await rig.parts.log.append([entry(1), refresh, entry(2)]);
  expect(await dataUntil(client, 2)).toEqual([1, 2]);

  rig.api.users.set('ann', { ...ANN, allowed_rooms: [chat] });
  await rig.parts.log.append([entry(3), refresh, entry('secret')]);
  await client.ended;
  expect(client.publishes.map(({ data }) => data)).toEqual([1, 2, 3]);
  expect(await refusal(resume(rig, client.publishes.at(-1).position, [chat, room]))).toMatch(
    /^403 room-not-found/,
  );
});

test('a signed token opens a stream with no API, and a refused one is told why', async () => {
  const rig = await startRig({ ...SIGNED, apiUrl: undefined });
  const jwt = await signGrants({ userId: 7, allowedRooms: [room] }, { secret: SECRET });
  const client = await open(rig, [room], { query: { token: '', jwt } });
  await rig.send(to(1));
  expect(await dataUntil(client, 1)).toEqual([1]);
  expect(await refusal(open(rig, [room], { query: { token: '', jwt: `${jwt}A` } }))).toMatch(
    /^403 not-authenticated: .*signature/,
  );
});

test('what can not succeed gets an error status that names the cause', async () => {
  const rig = await startRig({ maxSubscriptions: 2, allowedOrigins: ['https://app.example.com'] });
  for (const [rooms, query, expected] of [
    [[room], { token: 'nobody' }, /^403 not-authenticated/],
    [[{ customer: '1' }], {}, /^403 room-not-found.*as a number/],
    [[room, chat, { ...chat, id: 8 }], {}, /^403 too-many-subscriptions.*ROOMCAST_MAX_SUBSCRIPTIONS/],
    [[], {}, /^400 .*"room" is missing/],
    [['{customer:1}'], {}, /^400 .*"room" is not JSON/],
    [['[1]'], {}, /^400 .*"room" must be an object/],
    [['['.repeat(99) + ']'.repeat(99)], {}, /^400 .*ROOMCAST_MAX_JSON_DEPTH/],
    [[room], { last: '101' }, /^400 .*ROOMCAST_MAX_LAST/],
    [[room], { client_id: 'x'.repeat(65) }, /^400 .*"client_id".*64/],
  ])
    expect(await refusal(open(rig, rooms, { query }))).toMatch(expected);
  for (const headers of [{ origin: 'https://other.example.com' }, { 'sec-fetch-site': 'cross-site' }])
    expect(await refusal(open(rig, [room], { headers }))).toMatch(/^403 origin-not-allowed/);
  expect((await fetch(`${rig.url}/sse`, { method: 'POST' })).status).toBe(400);
  await waitFor(() => rig.parts.memory.connections.used === 0, 'all memory to be given back');

  const headers = { origin: 'https://app.example.com', 'access-control-request-headers': 'last-event-id' };
  const shared = {
    'access-control-allow-origin': headers.origin,
    'access-control-allow-credentials': 'true',
  };
  expect((await open(rig, [room], { headers })).response.headers).toMatchObject(shared);
  const preflight = await fetch(`${rig.url}/sse`, { method: 'OPTIONS', headers });
  expect(Object.fromEntries(preflight.headers)).toMatchObject({
    ...shared,
    'access-control-allow-headers': 'last-event-id',
  });
});

test('a node that has no memory for a room says to try again', async () => {
  const rig = await startRig();
  const { connections, memory } = rig.parts;
  connections.once('opened', () => (memory.connections.used += 2 ** 40));
  expect((await putOff(open(rig)))['']).toContain('another subscription');
});

test('what may pass gets a 200 with retry, which keeps the place of the client', async () => {
  const rig = await startRig({ maxConnections: 1, connectLimit: 2 });
  const client = await open(rig);
  const { id } = await firstEvent(client);
  expect(await putOff(resume(rig, id))).toMatchObject({
    id,
    '': expect.stringContaining('ROOMCAST_MAX_CONNECTIONS'),
  });
  client.close();
  await waitFor(() => rig.parts.connections.size === 0, 'the close');
  rig.api.handler = (_, response) => !!response.writeHead(503).end();
  expect(await putOff(resume(rig, id))).toMatchObject({ id, '': 'the API did not answer' });
  expect((await putOff(open(rig)))['']).toContain('ROOMCAST_CONNECT_LIMIT');
});

test('a first attempt that is put off ends in a refetch, since the browser has called it open', async () => {
  const rig = await startRig();
  rig.api.handler = (_, response) => !!response.writeHead(503).end();
  const { id } = await putOff(open(rig));
  rig.api.handler = undefined;
  expect(await firstEvent(await resume(rig, id ?? ''))).toMatchObject({ event: 'refetch' });
});

test('an API that hangs, and a client that leaves meanwhile, leave nothing behind', async () => {
  const rig = await startRig({ handshakeTimeout: '4s' });
  const held = [];
  rig.api.handler = () => new Promise((resolve) => held.push(resolve));
  const socket = connect(new URL(rig.url).port, '127.0.0.1');
  socket.write('GET /sse?room={}&token=bob HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(2));
  await waitFor(() => held.length > 0, 'the call');
  await once(socket.destroy(), 'close');
  await putOff(open(rig));
  held.forEach((resolve) => resolve(false));
  await waitFor(
    () => rig.parts.bootstrap.inFlight === 0 && rig.parts.memory.connections.used === 0,
    'the end',
  );
  expect(rig.parts.connections.size).toBe(0);
});

test('a stream that is not read is closed, and resumes without a gap', async () => {
  const rig = await startRig({ maxWaitingBytes: '64KiB', stallTimeout: 100 });
  const client = await open(rig);
  await firstEvent(client);
  client.response.pause();
  const sent = [];
  while (rig.parts.connections.size > 0 && sent.length < 120)
    await rig.send(to([sent.push(sent.length) - 1, 'x'.repeat(250_000)]));
  await expect.poll(() => metric(rig, 'connections_closed_total{reason="slow"}')).toBe(1);
  client.response.resume();
  await client.ended;

  const heard = client.publishes.map(({ data }) => data[0]);
  // So short a stall timeout may close the resumed stream too.
  for (let id = client.events.at(-1).id; heard.length < sent.length;) {
    const back = await resume(rig, id);
    await waitFor(() => back.response.closed || back.publishes.at(-1)?.data[0] === sent.at(-1), 'the replay');
    heard.push(...back.publishes.map(({ data }) => data[0]));
    id = back.events.at(-1)?.id ?? id;
  }
  expect(heard).toEqual(sent);
});
