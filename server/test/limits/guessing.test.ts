import { expect, test, vi } from 'vitest';
import { ADMIN_TOKEN, API_KEY, startRig } from '../rig.ts';
import { from, statuses } from './attempts.ts';

const TRIGGER = { rooms: [], data: 1 };
const [SHARED, OTHER] = ['192.0.2.1', '192.0.2.2'];

const turns = vi.hoisted(() => ({ held: undefined }));
vi.mock('node:timers/promises', async (importOriginal) => {
  const timers = await importOriginal();
  const setTimeout = (ms, value, options) =>
    (options?.ref === false && turns.held) || timers.setTimeout(ms, value, options);
  return { ...timers, setTimeout };
});

/** A node that allows three wrong keys, behind a proxy that names each client. */
async function startGuessed() {
  const rig = await startRig({ wrongKeyLimit: 3, trustProxy: 1 });
  const send = (secret, address = SHARED, path = '/trigger/') =>
    rig.post(path, TRIGGER, { authorization: `Bearer ${secret}`, ...from(address).headers });

  /** Runs `work` while five of 30 guesses wait in line. Time stands still for them, however slow the machine is. */
  async function whileGuessing(work) {
    const clock = vi.spyOn(performance, 'now').mockReturnValue(Math.ceil(performance.now()));
    let release;
    turns.held = new Promise((resolve) => (release = resolve));
    const answers = [];
    const guesses = Array.from({ length: 30 }, async (_, index) =>
      answers.push(await send(`a-guess-number-${index}`)),
    );
    try {
      await vi.waitUntil(() => answers.length >= 25, 20_000);
      await work();
    } finally {
      clock.mockRestore();
      turns.held = undefined;
      release();
    }
    await Promise.all(guesses);
    return answers;
  }
  return { ...rig, send, whileGuessing };
}

const isUnchecked = ({ status, headers }) => status === 429 && !headers.has('ratelimit-limit');

async function shapeOf(response) {
  const { error } = await response.json();
  const headers = { ...Object.fromEntries(response.headers), date: undefined };
  return { status: response.status, headers, error: { ...error, request_id: undefined } };
}

test('a guesser gets few answers, and the same refusal for the right key, which the log reports', async () => {
  const { send, whileGuessing, parts } = await startGuessed();
  const warn = vi.spyOn(parts.logger, 'warn');
  const guesses = await whileGuessing(async () => {
    const [right, wrong] = await Promise.all([send(API_KEY), send('one-more-wrong-guess')]);
    expect(isUnchecked(right)).toBe(true);
    expect(await shapeOf(right)).toEqual(await shapeOf(wrong));
    expect((await send(API_KEY, OTHER)).status).toBe(200);
  });
  expect(guesses.filter((guess) => !isUnchecked(guess))).toHaveLength(3 + 5);
  expect(warn.mock.calls.filter(([, text]) => text.includes('a right key'))).toHaveLength(1);
  expect(JSON.stringify(warn.mock.calls)).not.toContain(API_KEY);
  expect((await send(API_KEY)).status).toBe(200);
});

test('a sender at work is not held up by a guesser at its address, and vouches for no other secret', async () => {
  const { send, whileGuessing } = await startGuessed();
  expect((await send(API_KEY)).status).toBe(200);
  await whileGuessing(async () => {
    expect(isUnchecked(await send(ADMIN_TOKEN))).toBe(true);
    expect(await statuses(3, () => send(API_KEY))).toEqual([200, 200, 200]);
    expect((await send(API_KEY, SHARED, '/api/v1/users/1/disconnect')).status).toBe(202);
  });
});

test('a stale key that is repeated is one guess, and so is a right key that many send at once', async () => {
  const { send } = await startGuessed();
  const many = (secret) => Promise.all(Array.from({ length: 30 }, () => send(secret)));
  const stale = await many('the-key-before-the-rotation');
  expect(stale.filter(({ status }) => status === 401)).toHaveLength(3);
  expect(stale.filter(isUnchecked)).toEqual([]);
  expect(new Set((await many(API_KEY)).map(({ status }) => status))).toEqual(new Set([200]));
});
