import { expect, it } from 'vitest';
import { tempDir, waitFor } from '@roomcast/testing';
import { createGateway } from '../../src/index.ts';
import { startRig } from '../rig.ts';
import { webhookBehaviour } from './behaviour.ts';
import { deadLettersOf, SECRET, startReceiver } from './helpers.ts';

webhookBehaviour(() => ({}));

it('goes on after a restart: with its attempts, and with who was online', async () => {
  const receiver = await startReceiver();
  const options = { ...receiver.options, dataDir: tempDir(), webhookDelay: 100, offlineDelay: '1s' };
  const before = await startRig({ ...options, offlineDelay: '1m' }, receiver.api);
  receiver.answer = () => [503];
  await Promise.all([before.plain('ann'), before.plain('bob')]);
  await before.node.close();
  expect(receiver.calls.map(({ event }) => event.type)).toContain('connection.closed');

  receiver.answer = () => [200];
  const after = await startRig(options, receiver.api);
  await after.plain('ann');
  await receiver.until('2', 2);
  await waitFor(
    () => receiver.accepted().length === 8,
    'three opened, two closed, two online and one offline',
  );
  expect([receiver.story('1'), receiver.story('2')]).toEqual([['online'], ['online', 'offline']]);
});

it('bounds its calls and its backlog, and lists the overflow as dead letters', async () => {
  const receiver = await startReceiver();
  receiver.answer = () => undefined;
  const limits = { webhookEvents: 'connection.opened', maxWebhookCalls: 2, webhookBacklog: 4 };
  const rig = await startRig({ ...receiver.options, ...limits, webhookTimeout: '1m' }, receiver.api);
  for (let count = 0; count < 6; count++) await rig.plain('ann');
  expect(await deadLettersOf(rig, 2)).toMatchObject([{ category: 'overflow' }, { category: 'overflow' }]);
  await waitFor(() => receiver.calls.length >= 2);
  await rig.node.close();
  expect(receiver.calls).toHaveLength(2);
});

it("reaches the API on its unix socket, with the URL's password", async () => {
  const receiver = await startReceiver({ socket: true });
  const webhookUrl = 'http://gate:p%40ss@localhost/webhook/';
  const rig = await startRig(
    { ...receiver.options, webhookUrl, apiSocket: receiver.api.socketPath },
    receiver.api,
  );
  await rig.plain('ann');
  const { headers } = await waitFor(() => receiver.accepted()[0]);
  expect(headers.authorization).toBe(`Basic ${btoa('gate:p@ss')}`);
});

it('listens to no connection without a URL', async () => {
  const receiver = await startReceiver();
  const listeners = ({ parts }) => parts.connections.listenerCount('closed');
  expect(listeners(await startRig(receiver.options)) - listeners(await startRig())).toBe(3);
});

it.each([
  [{}, 'ROOMCAST_WEBHOOK_URL needs ROOMCAST_WEBHOOK_SECRET'],
  [{ webhookSecret: 'long enough but not base64!' }, 'must be base64'],
  [{ webhookSecret: 'whsec_c2hvcnQ=' }, 'at least 16 characters'],
  [{ webhookSecret: [SECRET, SECRET, SECRET] }, 'two during a rotation'],
  [{ webhookSecret: SECRET, webhookEvents: 'user.left' }, 'must list some of'],
])('refuses to start with %o', (options, message) => {
  const url = 'http://127.0.0.1/';
  expect(() => createGateway({ apiUrl: url, webhookUrl: url, ...options })).toThrow(message);
});
