// One suite for both back ends of the stream that the log, the dead letters, presence and the audit list are built on.
import { pino } from 'pino';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { startProxy, uniquePrefix, waitFor } from '@roomcast/testing';
import { parseBrokerAddresses } from '@roomcast/amqp/address';
import { Broker } from '../src/platform/broker/broker.ts';
import { UnavailableError } from '../src/platform/errors.ts';
import { createStream } from '../src/platform/streams/streams.ts';
import { openChannel } from './rig.ts';

const amqpUrl = inject('amqpUrl');
const messages = (...texts) => texts.map((text) => ({ body: Buffer.from(String(text)) }));

/** A stream and a reader that notes what it is given: each start as its cause in brackets, and no marker. */
function open({ url, prefix = uniquePrefix(), ...definition } = {}) {
  const options = { prefix, amqpHeartbeat: 5000, confirmTimeout: 5000 };
  const broker = url && new Broker(parseBrokerAddresses(url), options, pino({ level: 'silent' }));
  const markers = { intervalMs: 200, create: () => messages('marker')[0] };
  const stream = createStream(broker, {
    name: 'test',
    maxBytes: 2 ** 24,
    segments: 4,
    markers,
    ...definition,
  });
  const reader = { stream, prefix, seen: [], records: [], failsOn: undefined };
  stream.follow((events) => {
    const texts = events.map((event) => (event.kind === 'start' ? `(${event.cause})` : String(event.body)));
    if (texts.includes(reader.failsOn)) {
      reader.failsOn = undefined;
      throw new Error('the reader failed');
    }
    reader.seen.push(...texts.filter((text) => text !== 'marker'));
    reader.records.push(...events.filter(({ kind }) => kind === 'record'));
  });
  onTestFinished(() => stream.close().then(() => broker?.close()));
  return reader;
}

describe.each([
  ['embedded', undefined],
  ['on RabbitMQ', amqpUrl],
])('%s', (_, url) => {
  test('starts once, then gives every record once and in order, with its id and headers', async () => {
    const { stream, seen, records } = open({ url });
    await stream.caughtUp();
    const numbers = [...Array(1000).keys()].map(String);
    const last = { body: Buffer.from('last'), id: 'its-id', headers: { mode: 'its-mode' } };
    await Promise.all([stream.append(messages(...numbers)), stream.append([last])]);
    await waitFor(() => seen.at(-1) === 'last');
    expect(seen).toEqual(['(first)', ...numbers, 'last']);
    expect(records.map(({ offset }) => offset)).toEqual([...records.keys()]);
    expect(records.find(({ body }) => body.equals(last.body)).properties).toMatchObject({
      messageId: 'its-id',
      headers: { mode: 'its-mode' },
    });
  });

  test('has not caught up until it has read a marker of its own', async () => {
    const { stream, records } = open({ url });
    expect(stream.readProblem).toBeDefined();
    await stream.caughtUp();
    expect(stream.sentAt(records[0])).toBeLessThan(performance.now());
  });

  test('appendAndRead resolves only once the reader has the records', async () => {
    const { stream, seen } = open({ url });
    await stream.appendAndRead(messages('a', 'b'));
    expect(seen).toEqual(['(first)', 'a', 'b']);
  });

  test('a record that the reader fails on is either given again or its append fails', async () => {
    const bookmark = () => {
      const last = reader.records.at(-1);
      return last && { offset: last.offset, id: last.properties.messageId };
    };
    const reader = open({ url, bookmark: url && bookmark });
    await reader.stream.caughtUp();
    reader.failsOn = 'a';
    const isTaken = await reader.stream.appendAndRead(messages('a')).then(
      () => true,
      () => false,
    );
    await reader.stream.appendAndRead(messages('b'));
    expect([isTaken, reader.seen]).toEqual(url ? [true, ['(first)', 'a', 'b']] : [false, ['(first)', 'b']]);
  });

  test('refuses appends once it is closed', async () => {
    const { stream } = open({ url });
    await stream.caughtUp();
    await stream.close();
    await expect(stream.append(messages('a'))).rejects.toThrow(UnavailableError);
  });
});

describe('only on RabbitMQ', () => {
  async function openBehindProxy(definition = {}) {
    const proxy = await startProxy(Number(new URL(amqpUrl).port));
    onTestFinished(() => proxy.stop());
    const reader = open({ url: `amqp://127.0.0.1:${proxy.port}`, ...definition });
    await reader.stream.caughtUp();
    await reader.stream.append(messages('a', 'b'));
    await waitFor(() => reader.seen.includes('b'));
    proxy.refuse();
    proxy.cut();
    await waitFor(() => reader.stream.readProblem);
    return { ...reader, reconnect: () => proxy.refuse(false) };
  }

  test('goes on after a reconnect with what others appended meanwhile', async () => {
    const { prefix, seen, reconnect } = await openBehindProxy();
    await open({ url: amqpUrl, prefix }).stream.appendAndRead(messages('c'));
    reconnect();
    await waitFor(() => seen.includes('c'));
    expect(seen).toEqual(['(first)', 'a', 'b', 'c']);
  });

  test.each([0, 100])('starts over on a recreated stream that holds %i records', async (count) => {
    const { prefix, stream, seen, reconnect } = await openBehindProxy();
    await (await openChannel(amqpUrl)).deleteQueue(`${prefix}.test`);
    const others = Array(count).fill('other');
    if (count > 0) await open({ url: amqpUrl, prefix }).stream.appendAndRead(messages(...others));
    reconnect();
    await waitFor(() => seen.includes('(rewound)') && stream.problem === undefined);
    expect(seen.filter((text) => text !== '(first)')).toEqual(['a', 'b', '(rewound)', ...others]);
  });

  test('a stream without markers is read from its start in each session', async () => {
    const { seen, reconnect } = await openBehindProxy({ markers: undefined });
    reconnect();
    await waitFor(() => seen.length === 6);
    expect(seen).toEqual(['(first)', 'a', 'b', '(first)', 'a', 'b']);
  });
});
