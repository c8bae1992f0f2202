import { hostname } from 'node:os';
import { pino } from 'pino';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Cluster } from '../../src/platform/cluster/cluster.ts';

vi.mock('node:timers/promises', () => ({
  setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
}));
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Nodes on a scripted bus, so that minutes of outage take no time. */
function network() {
  const inboxes = new Map();
  const cutOff = new Set();
  async function join(id) {
    const left = [];
    const node = new Cluster(id, pino({ level: 'silent' }), (listener) => {
      inboxes.set(id, listener);
      return {
        isOpen: true,
        async send(message, to) {
          if (cutOff.has(id)) throw new Error('away');
          await Promise.resolve();
          for (const [other, inbox] of inboxes)
            if (!cutOff.has(other) && (to ?? other) === other) inbox(message);
        },
      };
    });
    node.on('left', (member) => left.push(member.id));
    await vi.advanceTimersByTimeAsync(10);
    return Object.assign(node, { left });
  }
  return { join, cutOff };
}

const seconds = (count) => vi.advanceTimersByTimeAsync(count * 1000);

test('an outage of the broker removes no member and moves no duty', async () => {
  const { join, cutOff } = network();
  const [a, b] = [await join('a'), await join('b')];
  expect([a.isLeader, b.isLeader]).toEqual([false, false]);
  await seconds(5);
  cutOff.add('a').add('b');
  await seconds(600);
  expect([a.isLeader, b.isLeader]).toEqual([true, false]);
  cutOff.delete('b');
  await seconds(4);
  cutOff.delete('a');
  await seconds(30);
  expect([a.isLeader, b.isLeader, a.left, b.left]).toEqual([true, false, [], []]);
});

test('a node that falls silent is replaced as leader, and is a member again when it returns', async () => {
  const { join, cutOff } = network();
  const [a, b, c] = [await join('a'), await join('b'), await join('c')];
  await seconds(5);
  cutOff.add('a');
  await seconds(11);
  expect([b.isLeader, c.isLeader, b.left, c.left]).toEqual([true, false, ['a'], ['a']]);
  cutOff.clear();
  await seconds(2);
  expect([a, b, c].map((node) => node.isLeader)).toEqual([true, false, false]);
});

test('a node that falls silent has vanished, and one that says goodbye has not', async () => {
  const { join, cutOff } = network();
  const [a, , c] = [await join('a'), await join('b'), await join('c')];
  const vanished = [];
  a.on('vanished', ({ id, host }) => vanished.push([id, host]));
  await seconds(5);
  cutOff.add('b');
  await c.close();
  // As a greeting that the goodbye has overtaken would.
  a.heard(c.self);
  await seconds(30);
  expect(vanished).toEqual([['b', hostname()]]);
});

test('a node that never reached the broker leads itself, so that it can raise the alarm', async () => {
  const { join, cutOff } = network();
  cutOff.add('a');
  const a = await join('a');
  await seconds(16);
  expect(a.isLeader).toBe(true);
});

test('a node that hangs or fails on a question is named as missing', async () => {
  const { join } = network();
  const answers = {
    a: () => 'a',
    b: () => new Promise(() => {}),
    c: () => Promise.reject(new Error()),
    d: () => 'd',
  };
  const asks = [];
  for (const [id, answer] of Object.entries(answers)) asks.push((await join(id)).question('who', answer));
  const asking = asks[0](null);
  await seconds(4);
  const result = await asking;
  expect([result.answers.map(({ value }) => value), result.missing]).toEqual([
    ['a', 'd'],
    ['c', 'b'],
  ]);
});
