import { Activity, Suspense, use } from 'react';
import { renderToString } from 'react-dom/server';
import { describe, expect, test, vi } from 'vitest';
import { RoomcastProvider, useConnectionStatus, useRoom } from '../src/react.ts';
import { mount } from './mount.tsx';
import { startPeer } from './peer.ts';

function Listener({ room, onData = () => {}, options = {} }) {
  const { state } = useRoom(room, onData, options);
  return `${useConnectionStatus().state} ${state}`;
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
  await expect
    .poll(() => fresh.mock.calls)
    .toEqual([['x', { room: { a: 1, b: { c: 2, d: 3 } }, position: 'p2' }]]);
  expect(stale).not.toHaveBeenCalled();
});

test('last is asked for in each new room', async () => {
  const { render } = await mount();
  for (const a of [1, 2]) {
    const [request] = await render(<Listener room={{ a }} options={{ last: 5 }} />);
    expect(request.payload).toMatchObject({ room: { a }, last: 5 });
    request.publish('x', 'p2');
  }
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

describe.each([
  ['in Strict Mode', true],
  ['outside Strict Mode', false],
])('a hidden component, %s', (_, isStrict) => {
  async function mountListener() {
    const seen = [];
    const listener = (room = { a: 1 }) => (
      <Listener
        room={room}
        onData={(data) => seen.push(data)}
        options={{ onRefetch: () => seen.push('refetch') }}
      />
    );
    return { ...(await mount({ isStrict })), seen, listener };
  }
  const shown = (children) => <Activity mode="visible">{children}</Activity>;
  const hidden = (children) => <Activity mode="hidden">{children}</Activity>;

  test('refetches once each time that it is shown again, and not before', async () => {
    const { render, seen, listener } = await mountListener();
    await render(shown(listener()));
    expect(seen).toEqual([]);
    for (const data of ['x', 'y']) {
      expect(await render(hidden(listener()))).toEqual([]);
      const active = await render(shown(listener()));
      expect(active).toHaveLength(1);
      active[0].publish(data, 'p2');
      await expect.poll(() => seen.at(-1)).toBe(data);
      expect(seen.splice(0)).toEqual(['refetch', data]);
    }
  });

  test('refetches however briefly it was hidden', async () => {
    const { commit, render, seen, listener } = await mountListener();
    const [first] = await render(shown(listener()));
    first.publish('on its way', 'p2');
    commit(hidden(listener()));
    await render(shown(listener()));
    expect(seen).toEqual(['refetch']);
  });

  test('refetches if it was hidden before the gateway had answered', async () => {
    const { commit, render, seen, listener } = await mountListener();
    commit(shown(listener()));
    await render(hidden(listener()));
    await render(shown(listener()));
    expect(seen).toEqual(['refetch']);
  });

  test('refetches if it was hidden from its first render', async () => {
    const { render, seen, listener, text } = await mountListener();
    expect(await render(hidden(<p>{listener()}</p>))).toEqual([]);
    await expect.poll(text).toBe('connected subscribing');
    await render(shown(<p>{listener()}</p>));
    expect(seen).toEqual(['refetch']);
  });

  test('refetches for a room that it got while hidden, but not for the next one', async () => {
    const { render, seen, listener, text } = await mountListener();
    const page = (a) => (
      <p>
        {listener({ a })} in {a}
      </p>
    );
    await render(shown(page(1)));
    await render(hidden(page(1)));
    await render(hidden(page(2)));
    await expect.poll(text).toContain('in 2');
    const active = await render(shown(page(2)));
    expect([active.map(({ payload }) => payload.room), seen]).toEqual([[{ a: 2 }], ['refetch']]);
    await render(shown(page(3)));
    expect(seen).toEqual(['refetch']);
  });

  test('shows what became of the connection meanwhile', async () => {
    const { client, commit, render, text } = await mount({ isStrict });
    const Status = () => useConnectionStatus().state;
    await render(shown(<Status />));
    // The same element from here on, so that no render from above reads the status for it.
    const status = <Status />;
    await render(shown(status));
    await render(hidden(status));
    client.disconnect();
    commit(shown(status));
    await expect.poll(text).toBe('disconnected');
  });

  test('misses nothing behind a Suspense fallback', async () => {
    const { render, seen, listener, text } = await mountListener();
    const never = new Promise(() => {});
    const Sibling = ({ waits }) => waits && use(never);
    const page = (waits) => (
      <Suspense fallback="loading">
        {listener()}
        <Sibling waits={waits} />
      </Suspense>
    );
    const [first] = await render(page(false));
    expect(await render(page(true))).toEqual([first]);
    expect(text()).toBe('loading');
    first.publish('x', 'p2');
    await expect.poll(() => seen).toEqual(['x']);
    await render(page(false));
    // Strict Mode repeats the effects of what it reveals, which drops whatever is on its way.
    expect(seen).toEqual(isStrict ? ['x', 'refetch'] : ['x']);
  });
});
