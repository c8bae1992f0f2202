// Presence and signals, through the library and its hooks, against a real gateway.
import { JSDOM } from 'jsdom';
import { StrictMode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { expect, onTestFinished, test, vi } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { OTHER, reply, ROOM, visit } from '../../server/test/peers/helpers.ts';
import { startRig } from '../../server/test/rig.ts';
import { createClient } from '../src/index.ts';
import { RoomcastProvider, usePresence, useSignal } from '../src/react.ts';
import { reaches } from './peer.ts';

async function setUp() {
  const rig = await startRig({ presenceInterval: 10, presenceLeaveDelay: 0 });
  rig.api.users.set('amy', reply('amy'));
  const errors = [];
  const token = { value: Promise.resolve('amy') };
  const client = createClient({
    url: rig.url,
    token: () => token.value,
    retryDelay: { min: 10, max: 40 },
    onError: ({ code }) => errors.push(code),
  });
  onTestFinished(client.disconnect);
  const regrant = (more) => {
    rig.api.users.set('amy', reply('amy', more));
    return rig.post('/api/v1/users/amy/refresh');
  };
  return { rig, client, errors, token, regrant };
}

const names = ({ members }) =>
  members
    .map(({ info }) => info.name)
    .sort()
    .join();

test('the list is right after a reconnect, and empty while there is no right to it', async () => {
  const { rig, client, token, regrant } = await setUp();
  let shown;
  const subscription = client.subscribe(ROOM, () => {}, {
    onPresence: (presence) => (shown = names(presence)),
  });
  const shows = (text) => expect.poll(() => shown).toBe(text);
  const ben = await visit(rig, 'ben');
  await shows('amy,ben');

  let letIn;
  token.value = new Promise((resolve) => (letIn = resolve));
  rig.parts.connections.ofUser('amy')[0].close('shutdown');
  await reaches(client, 'reconnecting');
  expect([shown, subscription.signal('lost')]).toEqual(['amy,ben', false]);
  ben.close();
  const cy = await visit(rig, 'cy');
  await cy.sees('cy');
  letIn('amy');
  await shows('amy,cy');
  subscription.signal('back');
  expect(await cy.hears('back')).toEqual(['back']);

  await regrant({ presence_rooms: [] });
  await shows('');
  expect(subscription.status.state).toBe('live');
  rig.parts.connections.ofUser('amy')[0].close('shutdown');
  await waitFor(() => subscription.status.error?.code === 'presence-not-allowed');
  await regrant({});
  await shows('amy,cy');
  client.disconnect();
  expect(shown).toBe('');
});

test('a refused signal goes to onError, and one that is too large for a frame closes nothing', async () => {
  const { rig, client, errors, regrant } = await setUp();
  const subscription = client.subscribe(ROOM, () => {});
  await reaches(subscription, 'live');
  const [connection] = rig.parts.connections.ofUser('amy');
  expect(subscription.signal('x'.repeat(70_000))).toBe(false);
  subscription.signal('x'.repeat(5000));
  await regrant({ signal_rooms: [] });
  subscription.signal('refused');
  await expect.poll(() => errors).toEqual(['too-large', 'too-large', 'signal-not-allowed']);
  expect(connection.state).not.toBe('closed');
});

test("the hooks follow their room, and never show or send one room's in another", async () => {
  const { rig, client } = await setUp();
  const [ben, cy] = [await visit(rig, 'ben'), await visit(rig, 'cy', { room: OTHER })];
  await reaches(client, 'connected');
  const { window } = new JSDOM();
  vi.stubGlobal('window', window);
  const container = window.document.createElement('div');
  const root = createRoot(container);
  const [heard, senders] = [[], new Set()];
  function Board({ doc }) {
    const presence = usePresence({ doc });
    senders.add(useSignal({ doc }, (data, { user_id }) => heard.push([doc, user_id, data])));
    return `${presence.state} ${names(presence)}`;
  }
  const render = (doc) =>
    flushSync(() =>
      root.render(
        <StrictMode>
          <RoomcastProvider client={client}>
            <Board doc={doc} />
          </RoomcastProvider>
        </StrictMode>,
      ),
    );
  const send = (data) => [...senders].at(-1)(data);

  render(1);
  await expect.poll(() => container.textContent).toBe('live amy,ben');
  await waitFor(() => send('one'));
  await ben.hears('one');
  await ben.signal('hello');
  await expect.poll(() => heard).toEqual([[1, 'ben', 'hello']]);

  render(2);
  expect([container.textContent, send('too early')]).toEqual(['subscribing ', false]);
  await expect.poll(() => container.textContent).toBe('live amy,cy');
  await waitFor(() => send('two'));
  expect(await cy.hears('two')).toEqual(['two']);
  await ben.sees('ben');
  expect(ben.signals).toHaveLength(1);
  root.unmount();
  await cy.sees('cy');
});
