import { once } from 'node:events';
import { io } from 'socket.io-client';
import ioV2 from 'socket.io-client-v2';
import { io as ioV3 } from 'socket.io-client-v3';
import msgpack from 'socket.io-msgpack-parser';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { PROGRAMS, requireProgram, runCommand, waitFor } from '@roomcast/testing';
import { startForTest } from '../../testing/src/for-test.ts';
import { POLLING, SOCKET_IO } from './limits/attempts.ts';
import { startRig } from './rig.ts';
import { manage } from './webhooks/helpers.ts';

const ROOM = { customer: 1 };
const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);
const toRoom = (list) => list.map((data) => ({ rooms: [ROOM], data }));

function warningsOf({ parts }) {
  const warn = vi.spyOn(parts.logger, 'warn');
  return () => warn.mock.calls.map(([, text]) => text).join('\n');
}

describe('long polling', () => {
  test('python-socketio resumes with many missed triggers, and then takes a burst', async () => {
    const rig = await startRig();
    const { position: since } = await (await rig.socketIo('ann')).subscribe(ROOM, 1);
    await rig.send(toRoom(range(100)));
    [PROGRAMS.socketio, PROGRAMS.aiohttp].forEach(requireProgram);
    const data = [];
    const request = JSON.stringify({ room: ROOM, requestId: 1, since });
    const python = startForTest(
      requireProgram(PROGRAMS.python),
      ['server/test/python-poller.py', rig.url, 'ann', request],
      { onLine: (line) => /^\d+$/.test(line) && data.push(Number(line)) },
    );
    await python.until(() => data.length === 100);
    await rig.send(toRoom(range(200, 100)));
    await python.until(() => data.length === 300);
    expect(data).toEqual(range(300));
  });

  /** A session that is subscribed, and polls only when it is told to. */
  async function startPolling(rig, headers = {}) {
    const { sid } = JSON.parse((await (await fetch(rig.url + POLLING, { headers })).text()).slice(1));
    const url = `${rig.url}${POLLING}&sid=${sid}`;
    const poll = async () => (await (await fetch(url)).text()).split('\x1e');
    const post = (body) => fetch(url, { method: 'POST', body });
    await post('40{"token":"ann"}');
    await poll();
    await post(`421["subscribe",${JSON.stringify({ room: ROOM, requestId: 1 })}]`);
    while (!(await poll()).some((packet) => packet.startsWith('431')));
    return poll;
  }

  test('no poll has over 16 packets, and a close comes after the last of them', async () => {
    const rig = await startRig();
    const poll = await startPolling(rig);
    await rig.send(toRoom(range(48)));
    // Not by a command, after which the client would have only a few seconds for its polls.
    const [{ conn }] = rig.parts.io.sockets.sockets.values();
    await waitFor(() => conn.writeBuffer.some(({ data }) => data?.includes('"data":47')));
    conn.close();
    const polls = [await poll()];
    while (polls.at(-1).at(-1) !== '1') polls.push(await poll());
    expect(Math.max(...polls.map(({ length }) => length))).toBe(16);
    const publishes = polls.flat().filter((packet) => packet.startsWith('42["publish"'));
    expect(publishes.map((packet) => JSON.parse(packet.slice(2))[1].data)).toEqual(range(48));
  });

  test('a browser still gets a burst in one poll', async () => {
    const rig = await startRig();
    const poll = await startPolling(rig, { 'sec-fetch-site': 'same-origin' });
    await rig.send(toRoom(range(48)));
    await waitFor(() => rig.parts.delivery.counters.deliveries === 48);
    const polls = [await poll()];
    while (polls.flat().length < 48) polls.push(await poll());
    expect(Math.max(...polls.map(({ length }) => length))).toBeGreaterThan(16);
  });
});

describe.each(['polling', 'websocket'])('over %s', (transport) => {
  const options = { transports: [transport], forceNew: true, auth: { token: 'ann' } };
  function closedLater(socket) {
    onTestFinished(() => void socket.close());
    return socket;
  }
  const next = (socket, event) => new Promise((resolve) => socket.once(event, resolve));

  test('Socket.IO 2.x is refused, and the log says why', async () => {
    const rig = await startRig();
    const warnings = warningsOf(rig);
    await next(closedLater(ioV2(rig.url, options)), 'connect_error');
    expect(warnings()).toMatch(/Socket\.IO 2\.x.*socket\.io-client 3 or later/);
  });

  test('Socket.IO 3.x is served', async () => {
    const rig = await startRig();
    expect(await next(closedLater(ioV3(rig.url, options)), 'hello')).toMatchObject({
      is_authenticated: true,
    });
  });

  test('a client with the msgpack parser is told why it is refused, and so is the log', async () => {
    const rig = await startRig();
    const warnings = warningsOf(rig);
    const socket = closedLater(io(rig.url, { ...options, parser: msgpack }));
    expect((await next(socket, 'connect_error')).message).toContain('msgpack');
    expect(socket.active).toBe(false);
    expect(warnings()).toContain('msgpack');
    expect(rig.api.requests).toEqual([]);
  });
});

test('a plain WebSocket client at /socket.io/, and a parser that writes JSON, are named in the log', async () => {
  const rig = await startRig();
  const warnings = warningsOf(rig);
  const address = rig.url.replace('http', 'ws');
  await once(new WebSocket(`${address}/socket.io/`), 'error');
  expect(warnings()).toContain('belongs at /ws/');
  const ws = new WebSocket(address + SOCKET_IO);
  await once(ws, 'message');
  ws.send('4{"type":0,"nsp":"/"}');
  await once(ws, 'close');
  expect(warnings()).toContain('another parser');
});

describe('a client that leaves the namespace', () => {
  async function open(rig, headers = {}) {
    const ws = new WebSocket(rig.url.replace('http', 'ws') + SOCKET_IO, { headers });
    onTestFinished(() => ws.terminate());
    const frames = [];
    ws.on('message', (frame) => frames.push(String(frame)));
    const closed = once(ws, 'close');
    await once(ws, 'open');
    /** Sends the frames in one piece, and gives the next frame that starts as expected. */
    function exchange(sent, start) {
      frames.length = 0;
      ws._socket.cork();
      for (const frame of sent) ws.send(frame);
      ws._socket.uncork();
      return waitFor(
        () => frames.find((frame) => frame.startsWith(start)),
        `a frame that starts with ${start}`,
      );
    }
    return { ws, frames, closed, exchange };
  }
  const subscribe = (room) => `421["subscribe",${JSON.stringify({ room, requestId: 1 })}]`;

  test('can join again as another user, and keeps nothing of the first', async () => {
    const rig = await startRig();
    const { ws, frames, exchange, closed } = await open(rig);
    await exchange(['40{"token":"ann"}'], '42["hello"');
    await exchange([subscribe(ROOM)], '431');
    ws.send('41');
    await waitFor(() => rig.parts.connections.size === 0);

    expect(await exchange(['40{"token":"bob"}'], '42["hello"')).toContain('"customer":2');
    expect(await exchange([subscribe({ customer: 2 })], '431')).toContain('success');
    await rig.send([...toRoom(['for ann']), { rooms: [{ customer: 2 }], data: 'for bob' }]);
    await waitFor(() => frames.join().includes('for bob'));
    expect(frames.join()).not.toContain('for ann');

    expect(await exchange(['41', '40'], '44')).toContain('not-authenticated');
    await closed;
    await waitFor(() => rig.parts.memory.connections.used === 0);
  });

  test('joins again with its cookies, a bounded number of times', async () => {
    const rig = await startRig();
    const { ws, exchange, closed } = await open(rig, { cookie: 'sessionid=ann' });
    await exchange(['40'], '42["hello"');
    for (let joins = 1; joins < 32; joins++) await exchange(['41', '40'], '42["hello"');
    expect(rig.parts.connections.size).toBe(1);
    for (const frame of ['41', '40']) ws.send(frame);
    await closed;
  });

  test('is closed if it does not come back', async () => {
    const rig = await startRig({ handshakeTimeout: '5s' });
    const { ws, exchange, closed } = await open(rig);
    await exchange(['40{"token":"ann"}'], '42["hello"');
    ws.send('41');
    await closed;
    await waitFor(() => rig.parts.memory.connections.used === 0);
  });
});

describe('on /ws/', () => {
  const SUCCESS = { code: 'success' };
  const chat = (id) => ({ target: 'chat', id });

  test('a client is not counted from its close frame on, though its socket is still open', async () => {
    const rig = await startRig();
    const [leaving, asking] = [await rig.plain('ann'), await rig.plain('bob')];
    await leaving.request({ type: 'subscribe', room: ROOM, requestId: 1 });
    const socket = leaving.ws._socket;
    socket.allowHalfOpen = true;
    socket.removeAllListeners('data').removeAllListeners('end');
    leaving.ws.close();
    await once(socket, 'data');
    expect(await asking.request({ type: 'status' })).toMatchObject({ open_connections: 1, num_rooms: 0 });
  });

  test.each([['a'], [null], [false]])('the request id %j can name several rooms', async (requestId) => {
    const rig = await startRig();
    const ann = await rig.plain('ann');
    const ask = (type, room?) => ann.request({ type, room, requestId });
    await ann.request({ type: 'subscribe', room: ROOM, requestId: 'end' });
    async function heard() {
      await rig.send([...[1, 2, 3].map((id) => ({ rooms: [chat(id)], data: id })), ...toRoom(['end'])]);
      await waitFor(() => ann.publishes.at(-1)?.data === 'end');
      const publishes = ann.publishes.splice(0).slice(0, -1);
      for (const publish of publishes) expect(publish.requestId).toBe(requestId);
      return publishes.map(({ data }) => data);
    }
    for (const id of [1, 2, 3, 2, 1]) expect(await ask('subscribe', chat(id))).toEqual(SUCCESS);
    expect(await ask('subscribe', { customer: 2 })).toMatchObject({ message: 'room-not-found' });
    expect(await heard()).toEqual([1, 2, 3]);

    const [{ id }] = rig.parts.connections.all();
    const detail = await manage(rig, `/connections/${id}`);
    expect(detail.subscriptions.map(({ request_id }) => request_id)).toEqual([
      'end',
      ...Array(3).fill(requestId),
    ]);

    expect(await ask('unsubscribe', chat(2))).toEqual(SUCCESS);
    expect(await heard()).toEqual([1, 3]);
    expect(await ask('unsubscribe')).toEqual(SUCCESS);
    expect(await ask('subscribe', chat(3))).toEqual(SUCCESS);
    expect(await heard()).toEqual([3]);
    expect(await ask('unsubscribe')).toEqual(SUCCESS);
    expect(await ask('unsubscribe')).toMatchObject({ message: 'not-subscribed' });
    expect(await heard()).toEqual([]);
  });

  test('a binary frame may hold JSON, and an offer of compression is declined', async () => {
    const ann = await (await startRig()).plain('ann', { perMessageDeflate: true });
    expect(ann.ws.extensions).toBe('');
    const request = JSON.stringify({ type: 'subscribe', room: chat('é'), requestId: 1 });
    for (const encoding of ['utf8', 'utf16le'])
      expect(await ann.request(Buffer.from(request, encoding))).toEqual(SUCCESS);
    expect(await ann.request(Buffer.from(request, 'latin1'))).toMatchObject({ message: 'non-json-message' });
  });
});

test('roomcast listen shows what reaches a wildcard grant, and says which triggers do not', async () => {
  const { url, send, post } = await startRig();
  const listening = runCommand(['listen', '--url', url, '--token', 'staff', '--count', '1']);
  await waitFor(() => listening.stderr().includes('listening to'));
  await post('/trigger/', { rooms: [ROOM], data: 'literal' });
  await send(toRoom(['expanded']));
  expect(await listening).toMatchObject({
    stdout: '"expanded"\n',
    stderr: expect.stringMatching(/\{"customer":"\*"\} has a wildcard.*literal mode/),
  });
});
