import { JSDOM } from 'jsdom';
import { StrictMode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RoomcastProvider, useConnectionStatus, useRoom } from '../src/react.ts';
import { reaches, settle, startPeer } from './peer.ts';

const { window } = new JSDOM();
vi.stubGlobal('window', window);

function Listener({ room, onData = () => {}, options = {} }) {
  const { state } = useRoom(room, onData, options);
  return `${useConnectionStatus().state} ${state}`;
}

/** Renders under Strict Mode against a peer that accepts every request. `active` is what the peer holds. */
async function mount() {
  const peer = await startPeer();
  const client = peer.client();
  const connection = await peer.next();
  await reaches(client, 'connected');
  const active = new Map();
  connection.socket.onAny((event, { requestId }) => {
    if (event === 'refresh') return;
    const request = connection.requests.pop();
    if (event === 'subscribe') active.set(requestId, request);
    else active.delete(requestId);
    request.accept('p1');
  });

  const container = window.document.createElement('div');
  const root = createRoot(container);
  onTestFinished(() => root.unmount());
  return {
    client,
    text: () => container.textContent,
    /** Resolves with the peer's subscriptions once requests, answers and releases have all crossed. */
    async render(children) {
      flushSync(() =>
        root.render(
          <StrictMode>
            <RoomcastProvider client={client}>{children}</RoomcastProvider>
          </StrictMode>,
        ),
      );
      await settle(client, connection);
      await settle(client, connection);
      return [...active.values()];
    },
  };
}

test('Strict Mode leaves one subscription, one first load and one call for each trigger', async () => {
  const { render, text } = await mount();
  const seen = [];
  const options = { refetchOnSubscribe: true, onRefetch: () => seen.push('load') };
  const active = await render(
    <Listener room={{ a: 1 }} onData={(data) => seen.push(data)} options={options} />,
  );
  expect(active).toHaveLength(1);
  active[0].publish('x', 'p2');
  await expect.poll(() => seen).toEqual(['load', 'x']);
  await expect.poll(text).toBe('connected live');
});

test('an equal inline room keeps the subscription, and the latest handler is used', async () => {
  const { render } = await mount();
  const [stale, fresh] = [vi.fn(), vi.fn()];
  const [first] = await render(<Listener room={{ a: 1, b: { c: 2, d: 3 } }} onData={stale} />);
  const active = await render(<Listener room={{ b: { d: 3, c: 2 }, a: 1 }} onData={fresh} />);
  expect(active).toEqual([first]);
  first.publish('x', 'p2');
  await expect.poll(() => fresh.mock.calls).toEqual([['x', { room: { a: 1, b: { c: 2, d: 3 } } }]]);
  expect(stale).not.toHaveBeenCalled();
});

test('another room moves the subscription, and null ends it', async () => {
  const { render, text } = await mount();
  const onData = vi.fn();
  const [first] = await render(<Listener room={{ a: 1 }} onData={onData} />);
  first.publish('on its way', 'p2');
  const moved = await render(<Listener room={{ a: 2 }} onData={onData} />);
  expect(moved.map(({ payload }) => payload.room)).toEqual([{ a: 2 }]);
  expect(onData).not.toHaveBeenCalled();
  expect(await render(<Listener room={null} />)).toEqual([]);
  expect(text()).toBe('connected closed');
});

test('remounts leave nothing behind, and spare another component in the same room', async () => {
  const { render } = await mount();
  const steady = <Listener key="steady" room={{ a: 1 }} />;
  const kept = await render([steady]);
  for (const key of [1, 2, 3]) {
    expect(await render([steady, <Listener key={key} room={{ a: 1 }} />])).toHaveLength(2);
  }
  expect(await render([steady])).toEqual(kept);
  expect(await render(null)).toEqual([]);
});

test('shows the connection going away', async () => {
  const { client, render, text } = await mount();
  await render(<Listener room={{ a: 1 }} />);
  client.disconnect();
  await expect.poll(text).toBe('disconnected subscribing');
});

test('renders on a server, and names a missing provider', async () => {
  const client = (await startPeer()).client({ autoConnect: false });
  const listener = <Listener room={{ a: 1 }} />;
  const html = renderToString(<RoomcastProvider client={client}>{listener}</RoomcastProvider>);
  expect(html).toBe('connecting subscribing');
  expect(() => renderToString(listener)).toThrow('RoomcastProvider');
});
