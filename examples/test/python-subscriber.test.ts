import { expect, onTestFinished, test } from 'vitest';
import { startRig } from '../../server/test/rig.ts';
import { PROGRAMS, requireProgram, startProxy } from '../../testing/src/index.ts';
import { startForTest } from '../../testing/src/for-test.ts';

function subscribe(url, token, room) {
  [PROGRAMS.socketio, PROGRAMS.aiohttp].forEach(requireProgram);
  const data = [];
  const args = ['examples/python-subscriber/subscribe.py', url, token, JSON.stringify(room)];
  const onLine = (line) => /^\d+$/.test(line) && data.push(Number(line));
  return { ...startForTest(requireProgram(PROGRAMS.python), args, { onLine }), data };
}

test('it gets every trigger once and in order, across a broken link and a close by the node', async () => {
  const rig = await startRig();
  const link = await startProxy(Number(new URL(rig.url).port));
  onTestFinished(() => link.stop());
  const python = subscribe(`http://127.0.0.1:${link.port}`, 'ann', { customer: 1 });
  const sent = [];
  async function sendBurst() {
    const burst = Array.from({ length: 100 }, (_, index) => sent.length + index);
    sent.push(...burst);
    await rig.send(burst.map((data) => ({ rooms: [{ customer: 1 }], data })));
  }
  const caughtUp = () => python.until(() => python.data.at(-1) === sent.at(-1));

  await python.until(() => python.output().includes('subscribed'));
  await sendBurst();
  await caughtUp();
  link.cut();
  await sendBurst();
  await caughtUp();
  await rig.post('/api/v1/users/1/disconnect');
  await sendBurst();
  await caughtUp();
  expect(python.data).toEqual(sent);
  expect(rig.parts.delivery.counters.recoveries).toBe(2);

  rig.api.users.set('ann', { user: { id: 1 } });
  await rig.post('/api/v1/users/1/refresh');
  expect(await python.exited).toMatchObject({ code: 1 });
  expect(python.output()).toContain('room-not-found');
});

test('it says when the API denies its token', async () => {
  const python = subscribe((await startRig()).url, 'wrong', { customer: 1 });
  expect([(await python.exited).code, python.output()]).toEqual([1, 'the API denied this token']);
});
