import { Writable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Receiver } from 'ws';
import { Batch } from '../src/connections/delivery/batch.ts';
import { writeFrames } from '../src/connections/delivery/frames.ts';

const dialect = { publishHead: (requestId, room) => `${requestId}@${room}:` };
// Shared between batches as in a fan-out, with pairs of one length and each size of frame header.
const BODIES = [1, 120, 1500, 1500, 3000, 3000, 66_000].map((size, index) => Buffer.alloc(size, 97 + index));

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
          batch.add(requestId, requestId && 'room', own);
          return `${requestId && `${requestId}@room:`}${own}`;
        });
        const peer = { ...socketThat(stalls), expected, done: 0 };
        writeFrames(peer.socket, batch, () => peer.done++);
        expect(peer.done).toBe(stalls ? 0 : 1);
        expect(batch.toTexts()).toEqual(expected);
        return peer;
      });
      for (const peer of written) {
        peer.release();
        expect(peer.texts()).toEqual(peer.expected);
      }
    },
  );
  fc.assert(property, { seed: 7, numRuns: 300 });
});
