// How a link looks for a broker. What it does with one is tested against RabbitMQ.
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '@roomcast/testing';
import { Connector } from '@roomcast/amqp';
import { parseBrokerAddresses } from '../../amqp/src/address.ts';
import { Link } from '../src/platform/broker/link.ts';

vi.mock('node:timers/promises', async (original) => {
  const timers = await original();
  return { ...timers, setTimeout: vi.fn(() => timers.setImmediate()) };
});

/** Opens a link to two hosts that do this to each connection. Gives the hosts tried, in order. */
async function tryHosts(treat) {
  const tried = [];
  const urls = [];
  for (const host of [0, 1]) {
    const server = createServer((socket) => {
      tried.push(host);
      treat(socket.on('error', () => {}).resume());
    });
    onTestFinished(() => void server.close());
    urls.push(`amqp://127.0.0.1:${await listen(server)}`);
  }
  const options = { name: 'test', heartbeatMs: 1000 };
  const link = new Link(new Connector(parseBrokerAddresses(urls), options), {
    setUp: async () => {},
    onProblem() {},
  });
  onTestFinished(() => link.close());
  return tried;
}

test('tries the hosts in turn, with pauses that grow to a limit and differ', async () => {
  const tried = await tryHosts((socket) => socket.destroy());
  await vi.waitUntil(() => tried.length > 30, 30_000);
  expect(tried.slice(1, 30)).toEqual(tried.slice(0, 29).map((host) => 1 - host));

  const pauses = sleep.mock.calls.map(([ms]) => ms).slice(0, 30);
  const longest = [100, 100, 200, 200, 400, 400, 800, 800, ...Array(22).fill(1500)];
  expect(pauses.filter((ms, index) => ms < longest[index] / 2 || ms > longest[index])).toEqual([]);
  expect(new Set(pauses).size).toBe(30);
});

test('gives up on a host that accepts and never speaks', async () => {
  const tried = await tryHosts(() => {});
  await vi.waitUntil(() => tried.length > 1, 30_000);
  expect(tried[1]).toBe(1 - tried[0]);
});
