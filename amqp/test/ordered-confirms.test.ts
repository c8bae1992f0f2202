import { EventEmitter } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { OrderedConfirms } from '../src/ordered-confirms.ts';

const TIMEOUT_MS = 1000;

/** Three messages are under way. `answer[n]` is RabbitMQ's answer to one. */
function sendThree() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const ending = new AbortController();
  const session = { signal: ending.signal, fail: (cause) => ending.abort(cause) };
  const [channel, outcomes] = [new EventEmitter(), []];
  // As amqplib does, from before anyone else has the channel.
  channel.on('close', () => answer[0](new Error('channel closed')));
  const confirms = new OrderedConfirms(channel, session, TIMEOUT_MS);
  const answer = [0, 1, 2].map((n) => confirms.track((error) => outcomes.push(error ? `${n} failed` : n)));
  return { channel, session, outcomes, answer };
}

test('a confirm waits for the earlier answers, and a refusal neither waits nor spoils the others', () => {
  const { session, outcomes, answer } = sendThree();
  answer[2](null);
  answer[1](new Error('nacked'));
  expect(outcomes).toEqual(['1 failed']);
  answer[0](null);
  vi.advanceTimersByTime(TIMEOUT_MS);
  expect([outcomes, session.signal.aborted]).toEqual([['1 failed', 0, 2], false]);
});

test('a slow broker keeps its session; one that skips a confirm loses it, with the confirms that followed', () => {
  const { channel, session, outcomes, answer } = sendThree();
  vi.advanceTimersByTime(10 * TIMEOUT_MS);
  answer[1](null);
  expect(session.signal.aborted).toBe(false);
  vi.advanceTimersByTime(TIMEOUT_MS);
  expect(session.signal.aborted).toBe(true);
  channel.emit('close');
  expect(outcomes).toEqual(['0 failed', '1 failed', '2 failed']);
});

test('a confirm that follows the end of the session counts as a failure', () => {
  const { session, outcomes, answer } = sendThree();
  answer[0](null);
  session.fail(new Error('the stream was deleted'));
  answer[1](null);
  expect(outcomes).toEqual([0, '1 failed']);
});
