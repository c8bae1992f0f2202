import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { uniquePrefix, waitFor } from '@roomcast/testing';
import { parseSettings } from '../src/gateway/settings/settings.ts';
import { Log, logBackend } from '../src/log/log.ts';
import { Broker } from '../src/platform/broker/broker.ts';
import { createLogger } from '../src/platform/logger.ts';
import { ReplicatedStream } from '../src/platform/streams/replicated-stream.ts';
import { openChannel } from './rig.ts';

const amqpUrl = inject('amqpUrl');

function openLog(options, alter = (backend) => backend) {
  const prefix = options.prefix ?? uniquePrefix();
  const given = {
    apiUrl: 'http://localhost/',
    prefix,
    legacyExchange: `${prefix}-legacy`,
    history: '1s',
  };
  const settings = parseSettings({ ...given, logLevel: 'silent', ...options });
  const logger = createLogger(settings);
  const broker = settings.amqpUrl && new Broker(settings.amqpUrl, settings, logger);
  onTestFinished(() => broker?.close());
  return new Log(alter(logBackend(broker, settings)), {
    nodeId: uniquePrefix(),
    options: settings,
    clock: Date,
    logger,
  });
}

const rabbitLog = (options = {}) => openLog({ amqpUrl, ...options });

async function read(log) {
  const reader = {
    log,
    events: [],
    isPaused: false,
    of: (kind) => reader.events.filter((event) => event.kind === kind),
    drain() {
      for (let event; !reader.isPaused && (event = log.take());) reader.events.push(event);
    },
  };
  log.open(() => setImmediate(reader.drain));
  onTestFinished(() => log.close());
  await waitFor(() => reader.of('caught-up').length > 0);
  return reader;
}

const entry = (text, more = {}) => ({ text: String(text), wildcards: 'expand', ...more });

describe.each([
  ['embedded', () => openLog({})],
  ['RabbitMQ', rabbitLog],
])('the %s log', (_, create) => {
  test('starts with an epoch, catches up, and keeps time with markers', async () => {
    const reader = await read(create());
    expect(reader.events[0]).toEqual({ kind: 'start', epoch: expect.any(String), offset: -1 });
    expect(reader.log.status).toMatchObject({ readProblem: undefined, writeProblem: undefined });
    const since = Date.now();
    await waitFor(() => reader.of('marker').some(({ time }) => time > since));
  });

  test('gives back every entry once, in order, with its id and mode', async () => {
    const reader = await read(create());
    const entries = Array.from({ length: 3000 }, (_, n) =>
      entry(n, { id: `id-${n}`, wildcards: n % 2 ? 'literal' : 'expand' }),
    );
    await Promise.all([reader.log.append(entries.slice(0, 1000)), reader.log.append(entries.slice(1000))]);
    await waitFor(() => reader.of('record').length >= entries.length);
    const records = reader
      .of('record')
      .map(({ body, properties, wildcards }) => [String(body), properties.messageId, wildcards]);
    expect(records).toEqual(entries.map(({ text, id, wildcards }) => [text, id, wildcards]));
    const offsets = reader.events.filter(({ kind }) => kind !== 'caught-up').map(({ offset }) => offset);
    expect(offsets.every((offset, index) => index === 0 || offset > offsets[index - 1])).toBe(true);
    const whole = offsets.filter(Number.isInteger);
    expect(whole).toEqual(whole.map((_, index) => index - 1));
    expect(reader.of('record').filter(({ offset }) => Number.isInteger(offset)).length).toBeLessThan(10);
  });
});

test('nodes that start together on a new stream agree on its epoch', async () => {
  const prefix = uniquePrefix();
  const readers = await Promise.all([1, 2, 3].map(() => read(rabbitLog({ prefix, history: '1m' }))));
  readers.push(await read(rabbitLog({ prefix, history: '1m' })));
  // RabbitMQ can start a consumer just after a record that is being written. That node picks another epoch at first.
  const fromFirstRecord = readers.filter((reader) => reader.of('start')[0].offset === -1);
  expect(new Set(fromFirstRecord.map((reader) => reader.of('start')[0].epoch)).size).toBe(1);
  await expect.poll(() => new Set(readers.map((reader) => reader.of('start').at(-1).epoch)).size).toBe(1);
  if (fromFirstRecord.length === readers.length)
    expect(readers.map((reader) => reader.of('start').length)).toEqual([1, 1, 1, 1]);
});

/** RabbitMQ can start a consumer just after a record that is being written. */
function missingFirstRecord(backend) {
  const open = backend.open.bind(backend);
  backend.open = (setUp) =>
    open((session) => {
      const { consume } = session;
      session.consume = (from, onRecord, singly) =>
        consume(from, (record) => record.offset > 0 && onRecord(record), singly);
      return setUp(session);
    });
  return backend;
}

test.each(['after the other', 'with the other'])(
  "a node that starts %s and misses a new stream's first marker has the same epoch once both are ready",
  async (when) => {
    const options = { amqpUrl, prefix: uniquePrefix(), history: '1m' };
    const first = read(openLog(options));
    if (when === 'after the other') await first;
    const readers = await Promise.all([first, read(openLog(options, missingFirstRecord))]);
    await readers[0].log.append([entry('one')]);
    await waitFor(() => readers.every((reader) => reader.of('record').length > 0));
    const [one, other] = readers.map(({ events }) => {
      const before = events.slice(
        0,
        events.findIndex(({ kind }) => kind === 'record'),
      );
      return before.findLast(({ kind }) => kind === 'start').epoch;
    });
    expect(one).toBe(other);
  },
);

test.each([
  ['once, if it can hold it', { count: 40, size: 2 ** 19, readings: 1 }],
  ['twice, if its bodies are too large', { count: 100, size: 2 ** 19, readings: 2 }],
  ['twice, if its headers are', { count: 200, size: 1, headers: { note: 'x'.repeat(60_000) }, readings: 2 }],
])(
  'a node that starts reads the log up to its first epoch %s',
  async (_, { count, size, headers, readings }) => {
    const options = { prefix: uniquePrefix(), history: '1m' };
    await (await read(rabbitLog(options))).log.close();
    const channel = await openChannel(amqpUrl);
    // The stream begins with these, whichever markers that node has appended.
    await channel.deleteQueue(`${options.prefix}.log`);
    await channel.assertQueue(`${options.prefix}.log`, { arguments: { 'x-queue-type': 'stream' } });
    await channel.bindQueue(`${options.prefix}.log`, `${options.prefix}.triggers`, '');
    for (let n = 0; n < count; n++)
      channel.publish(`${options.prefix}.triggers`, '', Buffer.alloc(size, n), { headers });
    await channel.waitForConfirms();

    const reread = vi.spyOn(ReplicatedStream.prototype, 'reread');
    onTestFinished(() => reread.mockRestore());
    const reader = await read(rabbitLog(options));
    expect(reader.of('record').map(({ body }) => body[0])).toEqual([...Array(count).keys()]);
    expect([reader.events[0].kind, reader.of('start').length]).toEqual(['start', 1]);
    expect(1 + reread.mock.calls.length).toBe(readings);
  },
);

test('a node that retention overtakes starts over in the same epoch; one that keeps up does not', async () => {
  const options = { prefix: uniquePrefix(), streamBytes: '4MiB', history: '1m', groupTriggers: false };
  const [quick, slow] = [await read(rabbitLog(options)), await read(rabbitLog(options))];
  slow.isPaused = true;
  for (let round = 1; round <= 100; round++) {
    await quick.log.append(Array(50).fill(entry('x'.repeat(4096))));
    await waitFor(() => quick.of('record').length === round * 50);
  }
  slow.isPaused = false;
  slow.drain();
  await waitFor(() => slow.of('caught-up').length === 2);
  const [{ epoch }, ...restarts] = quick.of('start');
  expect([restarts, slow.of('start').map((start) => start.epoch)]).toEqual([[], [epoch, epoch]]);
});

test('lag is the age of the oldest unread marker, and falls once the node reads again', async () => {
  const reader = await read(rabbitLog());
  reader.isPaused = true;
  await waitFor(() => reader.log.status.lagMs > 1000);
  const { lagMs } = reader.log.status;
  reader.isPaused = false;
  await waitFor(() => reader.log.status.lagMs < lagMs);
});

test('markers of format 1 stay readable', async () => {
  const prefix = uniquePrefix();
  const reader = await read(rabbitLog({ prefix }));
  const stored = '{"v":1,"nonce":"0zzzzzzzzaaaaaa","epoch":"0zzzzzzzzbbbbbb","time":1790000000000}';
  (await openChannel(amqpUrl)).publish(`${prefix}.markers`, 'marker', Buffer.from(stored));
  await waitFor(() => reader.of('marker').some(({ time }) => time === 1_790_000_000_000));
  expect(reader.of('start').at(-1).epoch).toBe('0zzzzzzzzbbbbbb');
});

test('groups of format 2 stay readable', async () => {
  const prefix = uniquePrefix();
  const reader = await read(rabbitLog({ prefix }));
  const stored = '\x1ee"é\\u001e"\x1f{"rooms":[],\n"data":"€"}\x1el\x1f{"command":"refresh","user_id":"7"}';
  const properties = { headers: { 'x-roomcast-format': 2 } };
  (await openChannel(amqpUrl)).publish(`${prefix}.triggers`, '', Buffer.from(stored), properties);
  await waitFor(() => reader.of('record').length === 2);
  expect(reader.of('record')).toMatchObject([
    { body: '{"rooms":[],\n"data":"€"}', properties: { messageId: 'é\x1e' }, wildcards: 'expand' },
    {
      body: '{"command":"refresh","user_id":"7"}',
      properties: { messageId: undefined },
      wildcards: 'literal',
    },
  ]);
});
