import { expect, test } from 'vitest';
import { columnsOf, mergePoints } from '../src/pages/overview/points.ts';

const at = (second, values = {}) => ({ at: second * 1000, ...values });

test('live points replace those of the same time, and old ones leave', () => {
  const history = [at(0), at(899, { connections: 1 }), at(900, { connections: 1 })];
  const live = [at(900, { connections: 2 }), at(901, { connections: 3 })];
  expect(mergePoints(history, live)).toEqual([history[1], ...live]);
});

test('a spike of one second survives in a line that keeps the highest', () => {
  const points = Array.from({ length: 900 }, (_, second) =>
    at(second, { queue_depth: second === 403 ? 80 : 0 }),
  );
  const [times, highest, mean] = columnsOf(points, [
    { measure: 'queue_depth', combine: 'max' },
    { measure: 'queue_depth', combine: 'mean' },
  ]);
  expect(times.length).toBeLessThanOrEqual(120);
  expect(Math.max(...highest)).toBe(80);
  expect(Math.max(...mean)).toBe(10);
});

test('a step without a trigger has no delay, rather than a delay of zero', () => {
  const points = [at(0, { delay_mean_ms: null }), at(1, { delay_mean_ms: 4 })];
  expect(columnsOf(points, [{ measure: 'delay_mean_ms', combine: 'mean' }])[1]).toEqual([null, 4]);
});
