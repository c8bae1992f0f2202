// The few frames of RabbitMQ's stream protocol that it takes to store an offset.
import { once } from 'node:events';
import { connect } from 'node:net';
import { waitFor } from '@roomcast/testing';
import { onTestFinished } from 'vitest';

const KEYS = { store: 10, query: 11, properties: 17, mechanisms: 18, login: 19, tune: 20, open: 21 };

const uint = (bytes, value) => Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');
const text = (value, lengthBytes = 2) => Buffer.concat([uint(lengthBytes, value.length), Buffer.from(value)]);

export async function connectStreamClient(port) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  let unread = Buffer.alloc(0);
  socket.on('data', (chunk) => (unread = Buffer.concat([unread, chunk])));

  function send(key, ...fields) {
    const frame = Buffer.concat([uint(2, key), uint(2, 1), ...fields]);
    socket.write(Buffer.concat([uint(4, frame.length), frame]));
  }
  async function receive() {
    while (unread.length < 4 || unread.length < 4 + unread.readUInt32BE()) await once(socket, 'data');
    const frame = unread.subarray(4, 4 + unread.readUInt32BE());
    unread = unread.subarray(4 + frame.length);
    return frame;
  }
  function ask(key, ...fields) {
    send(key, uint(4, 1), ...fields);
    return receive();
  }

  await ask(KEYS.properties, uint(4, 0));
  await ask(KEYS.mechanisms);
  await ask(KEYS.login, text('PLAIN'), text('\0guest\0guest', 4));
  await receive();
  send(KEYS.tune, uint(4, 2 ** 20), uint(4, 0));
  await ask(KEYS.open, text('/'));

  return {
    /** Resolves once RabbitMQ has it, so that each one takes a record of its own. */
    async storeOffset(stream, offset) {
      send(KEYS.store, text('reader'), text(stream), uint(8, offset));
      const stored = async () => (await ask(KEYS.query, text('reader'), text(stream))).subarray(-8);
      await waitFor(async () => (await stored()).equals(uint(8, offset)), 'the offset to be stored');
    },
  };
}
