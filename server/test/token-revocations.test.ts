import { expect, onTestFinished, test, vi } from 'vitest';
import { TokenRevocations } from '../src/access/token-revocations.ts';

/** A node that begins to read the log after offset 9, at the time 1000. */
function starting(maxUsers = 100) {
  const log = { head: 9, isCaughtUp: false };
  const clock = { time: 1000, error: 0, now: () => clock.time + clock.error };
  const steady = vi.spyOn(performance, 'now').mockImplementation(() => clock.time);
  onTestFinished(() => steady.mockRestore());
  const revocations = new TokenRevocations(log, clock, maxUsers);
  revocations.noteHistoryLost();
  const command = (userId) => (log.head++, revocations.noteCommand(userId));
  const catchUp = () => ((log.isCaughtUp = true), revocations.dateAll());
  return { log, clock, revocations, command, catchUp };
}

test("what lies in the log's past is dated only by a marker whose node had read it", () => {
  const { revocations, command, catchUp } = starting();
  command('ann');
  command('bob');
  revocations.noteMarker({ after: 8, time: 100 });
  expect([revocations.since, revocations.latestOf('ann')]).toEqual([Infinity, Infinity]);
  revocations.noteMarker({ after: 10, time: 200 });
  catchUp();
  expect(revocations.since).toBe(200);
  expect(['ann', 'bob', 'eve'].map((id) => revocations.latestOf(id))).toEqual([200, 1000, -Infinity]);
});

test('lost records may have held a command for anyone', () => {
  const { revocations, clock, catchUp } = starting();
  catchUp();
  clock.time = 5000;
  revocations.noteHistoryLost();
  expect(revocations.since).toBe(5000);
});

test.each([3_600_000, -3_600_000])('a clock that was %i ms off leaves no wrong time behind', (error) => {
  const { revocations, clock, command, catchUp } = starting();
  clock.error = error;
  revocations.noteMarker({ after: 9, time: 100 });
  catchUp();
  command('ann');
  Object.assign(clock, { time: 2000, error: 0 });
  expect([revocations.since, revocations.latestOf('ann')]).toEqual([100, 1000]);
});

test.each([true, false])('a user who is forgotten stays revoked (caught up: %s)', (isLive) => {
  const { revocations, clock, command, catchUp } = starting(10);
  revocations.noteMarker({ after: 9, time: 100 });
  if (isLive) catchUp();
  const users = Array.from({ length: 35 }, (_, index) => `${'long'.repeat(index)}${index}`);
  const times = users.map((user) => (clock.time++, command(user), clock.time));
  catchUp();
  expect(revocations.known.users.length).toBeLessThanOrEqual(10);
  for (const [index, user] of users.entries())
    expect(Math.max(revocations.since, revocations.latestOf(user))).toBeGreaterThanOrEqual(times[index]);
});
