import { expect, onTestFinished, test, vi } from 'vitest';
import { ruleFor, waitAfter } from '../../src/dead-letters/retry-rules.ts';
import { errorPattern } from '../../src/dead-letters/sources/frameworks.ts';
import { historyOf, letterOfMessage, withHistory } from '../../src/dead-letters/sources/queue-messages.ts';
import { parseSettings } from '../../src/gateway/settings/settings.ts';
import { FRAMEWORK_HEADERS } from './framework-headers.ts';
import { letter } from './helpers.ts';

const RULE = { origin: 'orders', attempts: 3, delay: '10s' };
const parse = (options) => parseSettings({ apiUrl: 'http://127.0.0.1/unused/', ...options });
const rulesOf = (...changes) =>
  parse({ retryRules: JSON.stringify(changes.map((change) => ({ ...RULE, ...change }))) }).retryRules;
const read = (headers, from?) =>
  letterOfMessage(
    { content: Buffer.alloc(0), fields: { routingKey: 'key' }, properties: { headers } },
    'id',
    from,
  );

test.each([
  [{}, 0, [10, 10, 10, 10]],
  [{}, 1, [12, 12, 12, 12]],
  [{ backoff: 'linear' }, 0, [10, 20, 30, 40]],
  [{ backoff: 'exponential', jitter: 0 }, 1, [10, 20, 40, 80]],
  [{ backoff: 'exponential', jitter: 0.5, max_delay: '1m' }, 1, [15, 30, 60, 60]],
  [{ backoff: 'exponential', jitter: 0.5, max_delay: '1m' }, 0, [10, 20, 40, 40]],
  [{ max_delay: '10s' }, 0, [10, 10, 10, 10]],
])('the waits of %j with %d of the jitter are %j seconds', (change, share, seconds) => {
  const [rule] = rulesOf(change);
  const random = vi.spyOn(Math, 'random').mockReturnValue(1 - share);
  onTestFinished(() => random.mockRestore());
  expect([1, 2, 3, 4].map((failures) => waitAfter(failures, rule) / 1000)).toEqual(seconds);
});

test.each([
  ['orders', 'System.TimeoutException', 0],
  ['orders', 'rejected', 1],
  ['orders2', 'rejected', -1],
  ['eu.mail.out', 'expired', 2],
  ['euxmail.out', 'expired', -1],
  ['aba', 'expired', -1],
  ['abba', 'expired', 3],
])('%s with %s falls under rule %d', (origin, category, index) => {
  const rules = rulesOf({ category: '*Timeout*' }, {}, { origin: '*.mail.*' }, { origin: 'ab*ba' });
  expect(rules.indexOf(ruleFor(rules, { origin, category }))).toBe(index);
});

test.each([
  [{ retryRules: '[{' }, 'ROOMCAST_RETRY_RULES is not JSON'],
  [{ retryRules: RULE }, 'must be a list'],
  [{ retryRules: [RULE, null] }, 'entry 2 must be an object'],
  [{ retryRules: [RULE, { attempts: 1, delay: 1 }] }, 'entry 2: "origin" is required'],
  [{ retryRules: [{ ...RULE, attempts: 0 }] }, 'entry 1: "attempts" must be a whole number'],
  [{ retryRules: [{ ...RULE, delay: 'soon' }] }, 'entry 1: "delay" must be a time'],
  [{ retryRules: [{ ...RULE, backoff: 'cubic' }] }, 'entry 1: "backoff" must be one of'],
  [{ retryRules: [{ ...RULE, max_delay: '1s' }] }, 'entry 1: "max_delay" must not be less'],
  [{ retryRules: [{ ...RULE, jitter: 2 }] }, 'entry 1: "jitter" must be a number'],
  [{ retryRules: [{ ...RULE, maxDelay: '1m' }] }, 'entry 1: "maxDelay" is not one of'],
  [{ errorQueues: 'a,b=' }, 'ROOMCAST_ERROR_QUEUES entry 2: must be ERROR_QUEUE or'],
  [{ errorQueues: ['a', 'a=b'] }, 'entry 2: "a" is listed twice'],
  [{ errorQueues: '*_error' }, "entry 1: must be a queue's whole name"],
  [{ errorQueues: 'a,roomcast.webhooks' }, `entry 2: "roomcast.webhooks" is one of Roomcast's own`],
])('%j stops the start', (options, problem) => {
  expect(() => parse(options)).toThrow(problem);
});

const TIME = Date.UTC(2020, 0, 2, 3, 4, 5, 678);
const REJECTED = { 'x-death': [{ queue: 'mail', reason: 'rejected' }] };

test.each([
  [{ 'MT-Fault-InputAddress': 'rabbitmq://host/exchange?queue=a%20b' }, 'errors', { origin: 'a b' }],
  [
    { 'MT-Reason': 'fault', 'MT-Fault-Timestamp': '2020-01-02T03:04:05.6780000Z' },
    'a_error',
    { origin: 'a', failedAt: TIME },
  ],
  [{ 'MT-Reason': 'dead-letter' }, 'a_skipped', { origin: 'a', category: 'skipped' }],
  [
    {
      'NServiceBus.FailedQ': Buffer.from('a@HOST'),
      'NServiceBus.TimeOfFailure': '2020-01-02 03:04:05:678901 Z',
    },
    'error',
    { origin: 'a', failedAt: TIME },
  ],
  [
    {
      'rbs2-source-queue': 'a',
      'rbs2-error-details':
        'System.AggregateException: 5 failed (late) ---> Db.SqlException (0x80131904): late ---> System.Exception: x',
    },
    'error',
    { category: 'Db.SqlException', reason: 'late' },
  ],
  [{ 'rbs2-source-queue': 'a', 'x-roomcast-attempts': '2' }, 'error', { category: 'failed', attempts: 3 }],
  [
    { 'rbs2-source-queue': 'a', 'x-roomcast-attempts': 2, 'x-roomcast-retried-to': 'b' },
    'error',
    { attempts: 1 },
  ],
  [
    { 'x-exception-stacktrace': 'a.B$C: no', 'x-original-queue': 'a' },
    'error',
    { origin: 'a', category: 'a.B$C' },
  ],
  [
    { 'NServiceBus.FailedQ': 7, 'MT-Reason': {}, 'x-roomcast-history': '{' },
    'error',
    { origin: 'error', category: 'published' },
  ],
  [
    {
      ...FRAMEWORK_HEADERS['Spring AMQP']('key', 'late'),
      'x-roomcast-routing-key': 'key',
      'x-roomcast-retried-to': 'a',
    },
    'error',
    { origin: 'a' },
  ],
  [REJECTED, 'mail.dlq', { origin: 'mail', category: 'rejected' }],
  [
    { ...FRAMEWORK_HEADERS.Rebus('a', 'earlier'), ...REJECTED },
    undefined,
    { origin: 'mail', category: 'rejected' },
  ],
  [
    { ...FRAMEWORK_HEADERS.Rebus('a', 'late'), 'x-death': [{ queue: 'error', reason: 'expired' }] },
    undefined,
    { origin: 'a', reason: 'late' },
  ],
])('reads the headers %j from the queue %s', (headers, name, expected) => {
  expect(read(headers, name && { name })).toMatchObject(expected);
});

test('messages that differ only in numbers and ids are one error', () => {
  const message = 'Order 0f8fad5b-d9cb-469f-a165-70867728950e timed out after 30 s\nat line 2';
  expect(errorPattern(message)).toBe('Order # timed out after # s');
});

test('a long history keeps the first failure and the latest', () => {
  let failing = letter('a');
  for (let attempts = 1; attempts <= 30; attempts++) failing = withHistory({ ...failing, attempts });
  const attempts = historyOf(failing.properties.headers).map(({ attempt }) => attempt);
  expect(attempts).toEqual([1, ...Array.from({ length: 19 }, (_, n) => 12 + n)]);
});
