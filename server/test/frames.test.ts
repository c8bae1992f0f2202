import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { tempDir } from '@roomcast/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Receiver } from 'ws';
import { FrameWriter } from '../src/connections/websocket/frames.ts';
import { Batch } from '../src/delivery/batch.ts';

const dialect = { publishHead: (requestId, room) => `${requestId}@${room}:` };
// Shared between batches as in a fan-out, with pairs of one length and each size of frame header. With 116 bytes,
// the header's size depends on whether the head is ASCII.
const BODIES = [1, 116, 120, 1500, 1500, 3000, 3000, 66_000].map((size, index) =>
  Buffer.alloc(size, 97 + index),
);

function decode(bytes) {
  const texts = [];
  new Receiver().on('message', (data) => texts.push(data.toString())).write(bytes);
  return texts;
}

/** A stalled socket reads its buffer only when it is released, as the kernel would. */
function socketThat(stalls) {
  const chunks = [];
  let release = () => {};
  const socket = new Writable({
    write(chunk, _, callback) {
      const take = () => (chunks.push(Buffer.from(chunk)), callback());
      if (stalls && chunk.length > 0) release = take;
      else take();
    },
  });
  return { socket, release: () => release(), texts: () => decode(Buffer.concat(chunks)) };
}

test('each socket gets its own messages, whatever was written to others before or since', () => {
  const body = fc.constantFrom(...BODIES);
  const connection = fc.record({
    requestIds: fc.array(fc.constantFrom('', '1', '2', '10', '"é"'), { minLength: 1, maxLength: 2 }),
    changes: fc.array(fc.tuple(fc.nat(5), body), { maxLength: 1 }),
    length: fc.integer({ min: 1, max: 6 }),
    stalls: fc.boolean(),
  });
  const property = fc.property(
    fc.array(body, { minLength: 6, maxLength: 6 }),
    fc.array(connection, { minLength: 6 }),
    (common, connections) => {
      const written = connections.map(({ requestIds, changes, length, stalls }) => {
        const batch = new Batch(dialect);
        const expected = common.slice(0, length).map((usual, index) => {
          const requestId = requestIds[index % requestIds.length];
          const own = new Map(changes).get(index) ?? usual;
          batch.add(requestId, requestId ? 'room' : '', own);
          return `${requestId && `${requestId}@room:`}${own}`;
        });
        const peer = { ...socketThat(stalls), expected, done: 0 };
        new FrameWriter(peer.socket).write(batch, () => peer.done++);
        if (stalls) expect(peer.done).toBe(0);
        expect(batch.toTexts()).toEqual(expected);
        return peer;
      });
      for (const peer of written) {
        peer.release();
        expect(peer.texts()).toEqual(peer.expected);
      }
    },
  );
  fc.assert(property, { seed: 7, numRuns: 100 });
});

async function tcpPair() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = connect(server.address().port, '127.0.0.1');
  const [socket] = await once(server, 'connection');
  onTestFinished(() => void [client.destroy(), socket.destroy(), server.close()]);
  return { client, socket, writer: new FrameWriter(socket) };
}

function batchOf(text) {
  const batch = new Batch(dialect);
  batch.add('1', 'room', Buffer.from(text));
  return batch;
}

test('a head that is not ASCII is whole wherever it meets the end of the shared buffer', () => {
  const SHARED_BYTES = 512 * 1024;
  for (let free = 0; free < 50; free++) {
    const texts = ['x'.repeat(SHARED_BYTES - 10 - free), '€'.repeat(10)];
    const [batch, peer] = [new Batch(dialect), socketThat(false)];
    for (const text of texts) batch.add('', text, Buffer.alloc(0));
    new FrameWriter(peer.socket).write(batch, () => {});
    expect(peer.texts()).toEqual(texts);
  }
});

test('what a full TCP socket does not take at once follows in order, as does a very large message', async () => {
  const { client, socket, writer } = await tcpPair();
  const texts = [];
  let done = 0;
  function write(size) {
    const text = String(texts.length).padEnd(size, String(texts.length));
    texts.push(`1@room:${text}`);
    writer.write(batchOf(text), () => done++);
  }
  while (done === texts.length) write(100_001);
  expect(done).toBeGreaterThan(0);
  for (const size of [10, 700_000, 10]) write(size);
  socket.end();
  expect(decode(await buffer(client)).join() === texts.join()).toBe(true);
  await expect.poll(() => done).toBe(texts.length);
});

test('a write to a closed socket does not reach the next owner of its descriptor', async () => {
  const closed = await tcpPair();
  const descriptor = closed.socket._handle.fd;
  const file = join(tempDir(), 'next-owner');
  closed.socket.destroy();
  const opened = [];
  while ((opened.at(-1) ?? -1) < descriptor) opened.push(openSync(file, 'a'));
  expect(opened).toContain(descriptor);
  closed.writer.write(batchOf('secret'), () => {});
  opened.forEach((one) => closeSync(one));
  expect(readFileSync(file, 'utf8')).toBe('');
});
