// A real broker can't be made to hold a binding that does not route, so this one is scripted.
import { pino } from 'pino';
import { expect, test, vi } from 'vitest';
import { openRabbitBus } from '../src/platform/cluster/bus.ts';

test.each([
  ['nothing', []],
  ['cluster', ['cluster passes nothing on to this node']],
  ['cluster.direct', ['cluster.direct passes nothing on to this node']],
])('when %s fails to route, an inbox is replaced only if it must be', async (broken, causes) => {
  let receive;
  let ready;
  const session = {
    id: 1,
    fail: vi.fn(),
    channel() {},
    consume: (_channel, _queue, listener) => (receive = listener),
  };
  const broker = {
    name: (suffix) => suffix,
    consumer({ setUp }) {
      ready = setUp(session);
      return { session };
    },
    publisher: () => ({
      publish: async (exchange, _key, content) =>
        exchange === broken || receive({ content, fields: { exchange } }),
    }),
  };
  const bus = openRabbitBus(broker, 'a', pino({ level: 'silent' }), () => {});
  await ready;
  for (let beat = 0; beat < 8; beat++)
    await bus.send({ type: 'heartbeat', from: 'a', startedAt: 0, greeting: false });
  expect(session.fail.mock.calls.map(([{ message }]) => message)).toEqual(causes);
});
