import { expect, onTestFinished, test, vi } from 'vitest';
import { LogTime } from '../src/log/log-time.ts';
import { ClusterClock } from '../src/platform/cluster/clock.ts';

const HOUR = 3600;

test.each([
  ['one clock', [0, 2, 4, 6], 6],
  ['two that nearly agree', [0, 1, 2, 1.5, 4, 3.5], 4],
  ['a second that is an hour fast', [0, 2, HOUR + 3, 4, HOUR + 5, 6], 6],
  ['a second that is an hour slow', [0, 2, 3 - HOUR, 4, 5 - HOUR, 6], 6],
  ['a fast one that is left alone', [0, 2, HOUR + 2, HOUR + 4, HOUR + 6], 6],
  ['one that jumps forward', [0, 2, HOUR, HOUR + 2], 4],
  [
    'one that jumps back, and comes to its old time again',
    [20, 22, ...Array(16).keys()].map((n, at) => (at < 2 ? n : 2 * n)),
    32,
  ],
])("the log's time under %s", (_, seconds, elapsed) => {
  const time = new LogTime();
  expect(seconds.map((second) => time.advance(1.8e12 + second * 1000)).at(-1)).toBe(elapsed * 1000);
});

/** This node has run for a minute. Each of the others is given as how far ahead it is, and how long it has run. */
test.each([
  ['alone', {}, 0, []],
  ['beside one that agrees', { b: [2, HOUR] }, 0, []],
  ['beside a newer one that is fast', { b: [HOUR, 1] }, 0, ['b']],
  ['beside a newer one that is slow', { b: [-HOUR, 1] }, 0, ['b']],
  ['ahead of an older one', { b: [-HOUR, HOUR] }, -HOUR, ['a']],
  ['behind an older one, which may be the one that is wrong', { b: [HOUR, HOUR] }, 0, ['a']],
  ['behind two newer ones', { b: [HOUR, 1], c: [HOUR, 1] }, HOUR, ['a']],
  ['with one more against an older one', { b: [HOUR, HOUR], c: [0, 1] }, 0, ['b']],
])("the cluster's time for a node %s", (_, others, correction, named) => {
  vi.useFakeTimers({ toFake: ['Date', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const clock = new ClusterClock('a');
  vi.advanceTimersByTime(60_000);
  for (const [node, [ahead, steady]] of Object.entries(others)) {
    clock.hear(node, { time: Date.now() + ahead * 1000, steadyMs: steady * 1000, jumps: 0 });
  }
  expect([(clock.now() - Date.now()) / 1000, clock.errors.map(({ node }) => node)]).toEqual([
    correction,
    named,
  ]);
});

test.each([
  ['another node', 'c'],
  ['this node', 'a'],
])('a fast clock that was just mended makes no majority with a jump on %s', (_, jumping) => {
  vi.useFakeTimers({ toFake: ['Date', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const start = Date.now();
  const trueTime = () => start + performance.now();
  const clock = new ClusterClock('a');
  const hear = (node, ahead, steady, jumps) =>
    clock.hear(node, { time: trueTime() + ahead * 1000, steadyMs: steady * 1000, jumps });
  const errors = [];
  hear('b', HOUR, HOUR, 0);
  hear('c', 0, 60, 0);

  if (jumping === 'c') hear('c', HOUR, 0, 1);
  else vi.setSystemTime(Date.now() + HOUR * 1000);
  clock.read();
  errors.push(clock.now() - trueTime());
  hear('b', 0, 0, 1);
  vi.advanceTimersByTime(6000);
  clock.read();
  errors.push(clock.now() - trueTime());
  expect([errors, clock.errors.map(({ node }) => node)]).toEqual([[0, 0], [jumping]]);
});
