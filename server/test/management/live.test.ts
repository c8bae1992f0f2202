import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { startOperated } from './operator.ts';

async function startWatching() {
  const rig = await startOperated();
  const listeners = rig.parts.reader.listenerCount('trigger');
  const { cookie, csrf } = await rig.login();
  const page = await rig.open('/dashboard', { cookie }, { csrf_token: csrf });
  return { ...rig, ...page, tails: () => rig.parts.reader.listenerCount('trigger') - listeners };
}

test('a tail is a bounded sample with exact numbers, and costs nothing once it is closed', async () => {
  const { socket, all, send, tails } = await startWatching();
  expect(await socket.emitWithAck('watch', { tail: '{ "id": 9007199254740993 }' })).toEqual({
    code: 'success',
  });
  const to = (id, data) => `{"rooms":[{"id":${id}}],"data":${data}}`;
  await send(
    `[${[
      to('9007199254740992', '"the neighbour"'),
      to('9007199254740993', '{"price":1.0}'),
      to('"*"', `"${'x'.repeat(5000)}"`),
      ...Array(98).fill(to('9007199254740993', 0)),
    ]}]`,
  );
  const { tail } = await waitFor(() => all('update').find((update) => update.tail.triggers.length > 0));
  expect(tail).toMatchObject({ key: '{"id":9007199254740993}', skipped: 80, triggers: { length: 20 } });
  expect(tail.triggers.slice(0, 2)).toMatchObject([
    { key: '{"id":9007199254740993}', data: '{"price":1.0}', truncated: false },
    { key: '{"id":"*"}', data: '"'.padEnd(4096, 'x'), truncated: true },
  ]);

  expect(tails()).toBe(1);
  await socket.emitWithAck('watch', {});
  expect(tails()).toBe(0);
  await socket.emitWithAck('watch', { tail: '{}' });
  socket.disconnect();
  await waitFor(() => tails() === 0);
});

test('a page gets what it watches, once a second however often it asks', async () => {
  const { socket, all, id, plain } = await startWatching();
  await plain('ann');
  const began = performance.now();
  for (let asked = 0; asked < 20; asked++) socket.emit('watch', { overview: true });
  const update = await waitFor(() => all('update')[1]);
  expect(performance.now() - began).toBeGreaterThan(1900);
  expect(Object.keys(update)).toEqual(['overview']);
  expect(update.overview).toMatchObject({
    health: { status: 'ok' },
    nodes: [{ id, connections: 1, leader: true }],
  });
  expect(update.overview.points.at(-1).connections).toBe(1);
});

test('a wrong watch is refused with its reason', async () => {
  const { socket } = await startWatching();
  socket.emit('watch');
  socket.emit('watch', null, 5);
  for (const [request, field] of [
    [null, 'watch'],
    [{ tail: '[' }, 'tail'],
    [{ all: true }, 'all'],
  ]) {
    const ack = await socket.emitWithAck('watch', request);
    expect(ack).toEqual({ code: 'error', detail: expect.stringContaining(`"${field}"`) });
  }
});

test('an operator can watch a node that is full, but gets no seat as a client', async () => {
  const { login, open, plain } = await startOperated({ maxConnections: 1 });
  await plain('ann');
  const { cookie, csrf } = await login();
  await expect(open('/dashboard', {}, {})).rejects.toThrow('websocket error');
  const { socket } = await open('/dashboard', { cookie }, { csrf_token: csrf });
  expect(await socket.emitWithAck('watch', { overview: true })).toEqual({ code: 'success' });
  await expect(plain('bob', { headers: { cookie } })).rejects.toThrow('503');
});
