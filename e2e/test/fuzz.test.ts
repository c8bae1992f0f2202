import { expect, inject, test } from 'vitest';
import { grantsIn, mayReach, triggersIn } from '../fuzz/oracle.ts';
import { runFuzz } from '../fuzz/run.ts';

const run = { amqpUrl: inject('amqpUrl'), seed: 1, inputs: 15_000 };

test('damaged frames, triggers and replies cause no crash, hang or leak', { timeout: 180_000 }, async () => {
  const { violations, figures } = await runFuzz(run);
  expect(violations).toEqual([]);
  const { signals, ...others } = figures;
  for (const [name, value] of Object.entries(others)) expect(value, name).toBeGreaterThan(20);
  // How many are heard depends on who has subscribed first.
  expect(signals).toBeGreaterThan(0);
  expect(figures.admitted).toBeLessThan(figures.replies);
});

test('a node that shows more than was granted is found out', async () => {
  const { violations } = await runFuzz({ ...run, tamper: (reply) => reply.replaceAll('"a":1', '"a":"*"') });
  expect(violations.join()).toContain('got a publish outside its grants');
});

test.each([
  ['{"a":1}', '{"\\u0061":10e-1}', true, true],
  ['{"a":1}', '{"a":"1"}', false, false],
  ['{"a":1}', '{"a":1,"b":1}', false, false],
  ['{"a":1}', '{"a":"*"}', true, false],
  ['{"a":"*"}', '{"a":0}', true, true],
  ['{"a":["*"]}', '{"a":[1]}', false, false],
  ['{"a":9007199254740992}', '{"a":9007199254740993}', false, false],
])('the oracle judges the grant %s and a trigger to %s', (grant, room, expanded, literally) => {
  const judge = (isLegacy) =>
    mayReach(
      triggersIn(`{"rooms":[${room}],"data":1}`, isLegacy)[0][1],
      grantsIn(`{"allowed_rooms":[${grant}]}`),
    );
  expect([judge(false), judge(true)]).toEqual([expanded, literally]);
});
