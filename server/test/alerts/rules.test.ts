import { expect, it } from 'vitest';
import { parseSettings } from '../../src/gateway/settings/settings.ts';
import { smtpOptions } from '../../src/operations/alerts/channels.ts';
import { findConditions } from '../../src/operations/alerts/conditions.ts';
import { afterSending, dueNews } from '../../src/operations/alerts/messages.ts';
import { AlertTracker } from '../../src/operations/alerts/tracker.ts';

const HOUR = 3600;
const apiUrl = 'http://127.0.0.1/';
const settings = parseSettings({ apiUrl });

/** The default settings on a clock that the test turns. `pass` gives what was sent in that many seconds. */
function simulate() {
  const tracker = new AlertTracker(settings.alertDelay);
  const history = new Map();
  let now = 1e12;
  function pass(seconds, { count = 0, age = 0, problem, latest = [], unwell = [] } = {}) {
    const log = { status: { kind: 'rabbitmq', writeProblem: problem } };
    const letters = { journal: {}, stats: () => ({ count, oldestFailedAt: Date.now() - age * 1000 }) };
    const sent = [];
    for (let second = 0; second < seconds; second++) {
      tracker.look(
        findConditions({ options: settings, log, queues: { latest }, deadLetters: letters }, unwell),
        (now += 1000),
      );
      for (const news of dueNews(tracker, history, now - settings.alertRepeat)) {
        const { id, level } = news.alert;
        history.set(id, afterSending('mail', news, history.get(id), now));
        sent.push(`${id} ${news.isRecovery ? 'recovered' : level}`);
      }
    }
    return sent;
  }
  return { tracker, pass };
}

it.each([
  [{ count: 19, age: 6 * HOUR - 60 }, []],
  [{ count: 20 }, ['dead-letters warning']],
  [{ count: 49 }, ['dead-letters warning']],
  [{ count: 50 }, ['dead-letters critical']],
  [{ count: 1, age: 6 * HOUR + 60 }, ['dead-letters critical']],
])('grades dead letters of %o', (state, expected) => {
  expect(simulate().pass(60, state)).toEqual(expected);
});

it('sends one an hour for each level, unless the count doubles, and then the recovery', () => {
  const { pass } = simulate();
  expect(pass(60, { count: 20 })).toEqual(['dead-letters warning']);
  expect(pass(60, { count: 39 })).toEqual([]);
  expect(pass(60, { count: 40 })).toEqual(['dead-letters warning']);
  expect(pass(60, { count: 50 })).toEqual(['dead-letters critical']);
  expect(pass(60, { count: 45 })).toEqual([]);
  expect(pass(HOUR - 120, { count: 99 })).toEqual([]);
  expect(pass(60, { count: 99 })).toEqual(['dead-letters critical']);
  expect(pass(2 * HOUR)).toEqual(['dead-letters recovered']);
});

it('ignores a short outage, and keeps one that comes and goes quiet without a false all-clear', () => {
  const { pass } = simulate();
  expect([...pass(9, { problem: 'down' }), ...pass(60)]).toEqual([]);
  const sent = Array.from({ length: 20 }, () => [...pass(60, { problem: 'down' }), ...pass(60)]).flat();
  expect(sent).toEqual(['broker-away critical', 'broker-away recovered', 'broker-away critical']);
  expect(pass(HOUR)).toEqual(['broker-away recovered']);
});

it('neither repeats nor ends the other alerts while the broker is away', () => {
  const { pass, tracker } = simulate();
  pass(60, { count: 20 });
  expect(pass(HOUR, { problem: 'down' })).toEqual(['broker-away critical']);
  expect(tracker.active.map(({ id }) => id)).toEqual(['broker-away', 'dead-letters']);
  expect(pass(5)).toEqual([]);
  expect(pass(60)).toEqual(['broker-away recovered', 'dead-letters recovered']);
});

it('makes an alert of any component that stays unwell for 2 s, but not of one that flickers', () => {
  const { pass, tracker } = simulate();
  const unwell = [{ name: 'outbox', status: 'warning', detail: 'It is away', hosts: ['web-1', 'web-2'] }];
  pass(60);
  expect(Array.from({ length: 20 }, () => [...pass(2, { unwell }), ...pass(2)]).flat()).toEqual([]);
  expect(pass(3, { unwell })).toEqual(['health:outbox warning']);
  expect(tracker.active).toMatchObject([{ kind: 'health', message: 'outbox on web-1, web-2: It is away' }]);
  expect(pass(60)).toEqual(['health:outbox recovered']);
});

it('names the node that lags most, and takes a doubled lag for no news', () => {
  const { pass, tracker } = simulate();
  const row = (node, lag_ms, status) => ({
    kind: 'log',
    node,
    lag_ms,
    status,
    detail: `${lag_ms} ms behind`,
  });
  const lagging = (ms) => ({
    latest: [row('a', 1, 'ok'), row('b', ms, 'warning'), row('c', null, 'warning')],
  });
  expect([...pass(60, lagging(6000)), ...pass(60, lagging(20_000))]).toEqual(['log-lag warning']);
  expect(tracker.active).toMatchObject([{ value: 20_000, message: expect.stringContaining('Node b') }]);
});

it.each([
  ['smtp://ops:secret@mail.example.com', { port: 587, requireTLS: true, tls: { rejectUnauthorized: true } }],
  ['smtps://mail.example.com', { port: 465, secure: true, tls: { rejectUnauthorized: true } }],
  ['smtp://ops:secret@127.0.0.1.example.com', { requireTLS: true, tls: { rejectUnauthorized: true } }],
  ['smtp://ops:secret@[::1]:25', { host: '::1', port: 25, requireTLS: false }],
])('reads %s', (url, expected) => {
  expect(smtpOptions(url, undefined)).toMatchObject(expected);
});

it.each([
  [{ smtpUrl: 'smtp://localhost', alertTo: 'a@example.com' }, 'ROOMCAST_SMTP_URL needs ROOMCAST_ALERT_FROM'],
  [{ alertTo: 'a@example.com' }, 'ROOMCAST_ALERT_TO needs ROOMCAST_SMTP_URL'],
  [{ smtpUrl: 'localhost:25' }, 'must be like smtp://'],
  [{ smtpUrl: 'smtp://ops:12#4@localhost' }, 'percent-encoded'],
  [{ alertTo: 'a@example.com b@example.com' }, 'comma-separated'],
  [{ alertName: 'two\nlines' }, 'one line'],
])('refuses to start with %o', (options, message) => {
  expect(() => parseSettings({ apiUrl, ...options })).toThrow(message);
});
