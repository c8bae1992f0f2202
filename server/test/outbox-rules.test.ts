import { InvalidTriggerError } from '@roomcast/shared';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { parseSetting } from '../src/gateway/settings/settings.ts';
import { judgeBacklog } from '../src/operations/outbox-status.ts';
import { RowSender } from '../src/outbox/row-sender.ts';

test.each([
  ['mysql://app:hunter2@db/app', 'must be like postgres://'],
  ['postgres://app:hunter2/x@db/app', 'percent-encoded'],
  ['postgres://app:12/hunter2@db/app', 'percent-encoded'],
  ['postgres://app:12?hunter2@db/app', 'percent-encoded'],
  ['postgres://app:12#hunter2@db/app', 'percent-encoded'],
  ['postgres://app:hunter2%zz@db/app', 'percent-encoded'],
  ['postgres://app:hunter2@db:99999/app', 'must be like postgres://'],
  ['postgres:///app?password=hunter2', 'has no host'],
  ['postgres://app:hunter2@db/app?sslmod=require', 'has the parameter "sslmod"'],
  ['postgres://app:hunter2@db/app?sslmode=prefer', 'has an sslmode that is not one of'],
  ['postgres://app:hunter2@db/app?sslrootcert=no-such.pem', "has an sslrootcert that can't be read (ENOENT)"],
])('refuses the URL %s without showing its password', (outboxUrl, problem) => {
  const parse = () => parseSetting('outboxUrl', { outboxUrl });
  expect(parse).toThrow(/^ROOMCAST_OUTBOX_URL (?!.*hunter2)/);
  expect(parse).toThrow(problem);
});

test.each([
  'postgresql://app:p%40ss%2F@[::1]:6432/app?sslmode=no-verify',
  'postgres:///app?host=/run/postgresql',
])('takes the URL %s', (outboxUrl) => expect(parseSetting('outboxUrl', { outboxUrl })).toBe(outboxUrl));

test.each(['Outbox', 'a.b.c', 'a"; DROP TABLE b; --', "a'b", '1st', 'a'.repeat(57)])(
  'refuses the table %s',
  (outboxTable) =>
    expect(() => parseSetting('outboxTable', { outboxTable })).toThrow(
      'ROOMCAST_OUTBOX_TABLE must be a name',
    ),
);

test.each([
  [0, 0, 'ok'],
  [9, 999, 'ok'],
  [10, 0, 'warning'],
  [1, 1000, 'warning'],
  [100, 1000, 'critical'],
  [10, 5000, 'critical'],
])('%i rows that have waited %i ms are %s', (rows, oldestMs, status) => {
  const thresholds = {
    outboxTable: 'outbox',
    queueDepthWarning: 10,
    queueDepthCritical: 100,
    outboxAgeWarning: 1000,
    outboxAgeCritical: 5000,
  };
  expect(judgeBacklog({ rows, oldestMs, drainer: null }, thresholds).status).toBe(status);
});

test('a row that only RabbitMQ finds too large is set aside, on disk if the list is away, and the rest keep their order', async () => {
  const [appended, spooled] = [[], []];
  const sender = new RowSender({
    log: {
      limits: { maxTriggerBytes: 1000, maxTriggerRooms: 10, maxJsonDepth: 10 },
      async append(entries) {
        if (entries.some(({ id }) => id === 'c'))
          throw new InvalidTriggerError('too-large', 'max_message_size');
        appended.push(...entries.map(({ id }) => id));
      },
    },
    deadLetters: { problem: 'away', addLater: ({ id, category }) => spooled.push([id, category]) },
    logger: pino({ level: 'silent' }),
  });
  await sender.send([...'abcde'].map((id, at) => [String(at), id, '{"rooms":[],"data":1}', null]));
  expect(appended).toEqual([...'abde']);
  expect(spooled).toEqual([['outbox-c', 'too-large']]);
});
