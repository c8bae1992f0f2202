import { expect, test } from 'vitest';
import { startOperated, startPair } from '../management/operator.ts';
import { dataUntil, openChannel } from '../rig.ts';
import { leave, pollVerdict, ROOM, send, userIn } from './helpers.ts';

const TRACEPARENT = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';

test('any node answers for all, and says unknown for the time of one that is gone', async () => {
  const { a, b, options } = await startPair();
  const ann = await b.socketIo('ann', { reconnection: false });
  const bob = await a.socketIo('bob');
  await ann.subscribe(ROOM, 1);
  await bob.subscribe({ customer: 2 }, 1);
  const channel = await openChannel(options.amqpUrl);
  const body = (id) => Buffer.from(JSON.stringify({ id, rooms: [{ customer: '*' }], data: id }));
  channel.publish(options.legacyExchange, '*', body('legacy'));
  channel.publish(`${options.prefix}.triggers`, '', body('both'), { headers: { traceparent: TRACEPARENT } });
  await Promise.all([dataUntil(ann, 'both'), dataUntil(bob, 'both')]);
  await a.post('/api/v1/users/1/disconnect');
  await leave(b, ann);

  await pollVerdict(a, 'both').toBe('sent');
  await pollVerdict(a, 'legacy').toBe('literal-mode');
  await expect
    .poll(async () => (await a.get('/triggers/both')).data)
    .toMatchObject({
      entrance: 'amqp',
      traceparent: TRACEPARENT,
      recipients: { sent: 2 },
      incomplete: null,
    });
  const kinds = async () => (await a.get('/users/1/timeline')).data.events.map(({ kind }) => kind).sort();
  await expect
    .poll(kinds)
    .toEqual(['command', 'connected', 'disconnected', 'subscribed', 'trigger', 'trigger']);

  await b.node.close();
  const c = await startOperated(options, a.api);
  for (const node of [a, c]) {
    await expect
      .poll(() => userIn(node, 'both'))
      .toMatchObject({
        verdict: 'unknown',
        detail: expect.stringContaining(`${b.id} was running, and is gone`),
      });
    await pollVerdict(node, 'both', '2').toBe('sent');
  }
  expect((await c.get('/triggers/legacy')).data.entrance).toBe('amqp-legacy');

  await send(a, 'later');
  for (const node of [a, c]) await pollVerdict(node, 'later').toBe('offline');
});
