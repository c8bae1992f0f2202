import { expect, onTestFinished, test, vi } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { HistoryIndex } from '../src/delivery/history-index.ts';
import { startRig } from './rig.ts';

const SUBSCRIPTIONS = 5000;
/** A replay belongs to its subscription, and a connection for each would only add the time of the handshakes. */
const CONNECTIONS = 50;
const MISSED = 2;

test('5,000 subscriptions resume at once, and each costs what it missed', { timeout: 180_000 }, async () => {
  const rig = await startRig({ history: '1h' });
  rig.api.users.set('everyone', { allowed_rooms: [{ customer: '*', topic: '*' }] });
  const { timeline, counters } = rig.parts.delivery;
  const { history } = timeline;
  const since = timeline.position();
  const lookUps = vi.spyOn(HistoryIndex.prototype, 'next');
  onTestFinished(() => lookUps.mockRestore());

  const customers = [...Array(SUBSCRIPTIONS).keys()];
  const missedBy = (customer) => Array.from({ length: MISSED }, (_, round) => `${customer}:${round}`);
  for (let round = 0; round < MISSED; round++) {
    await rig.send(
      customers.map((customer) => ({ rooms: [{ customer, topic: 'orders' }], data: `${customer}:${round}` })),
    );
  }
  await waitFor(() => history.length === SUBSCRIPTIONS * MISSED);
  const clients = await Promise.all(Array.from({ length: CONNECTIONS }, () => rig.socketIo('everyone')));

  const acks = [];
  for (const customer of customers) {
    const room = { customer, topic: customer % 2 ? '*' : 'orders' };
    clients[customer % CONNECTIONS].socket.emit(
      'subscribe',
      { room, requestId: customer, since },
      (ack) => (acks[customer] = ack),
    );
  }
  const received = () => clients.reduce((sum, { publishes }) => sum + publishes.length, 0);
  await waitFor(() => received() >= history.length, 'every replay', 120_000);
  const got = customers.map(() => []);
  for (const { requestId, data } of clients.flatMap(({ publishes }) => publishes)) got[requestId].push(data);
  expect([got, counters.recoveries]).toEqual([customers.map(missedBy), SUBSCRIPTIONS]);
  expect(acks).toEqual(
    customers.map((requestId) => ({ code: 'success', requestId, position: since, recovered: true })),
  );
  // If each one scanned the history, every trigger would be looked at 5,000 times or more.
  const looks = lookUps.mock.calls.length;
  expect(looks / history.length).toBeGreaterThan(1);
  expect(looks / history.length).toBeLessThan(100);
});
