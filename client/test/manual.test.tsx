// Runs the React example of docs/client.md as it is written there.
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { snippet } from '@roomcast/testing';
import { transformSync } from 'esbuild';
import { Activity } from 'react';
import * as jsxRuntime from 'react/jsx-runtime';
import { describe, expect, test } from 'vitest';
import * as hooks from '../src/react.ts';
import { mount } from './mount.tsx';

// Loaded once there is a window, or it would take this for a server.
const query = await import('@tanstack/react-query');
const modules = { '@tanstack/react-query': query, 'react/jsx-runtime': jsxRuntime, 'roomcast/react': hooks };
const example = snippet(fileURLToPath(new URL('../../docs/client.md', import.meta.url)), 'useRoom(');
const { code } = transformSync(example, { loader: 'tsx', format: 'cjs', jsx: 'automatic' });

/** An API whose answer is what it held when the call began, and comes when the test says so. */
function slowApi() {
  const waiting = [];
  const api = {
    orders: 'old',
    calls: 0,
    fetchOrders() {
      api.calls++;
      const { orders } = api;
      return new Promise((resolve) => waiting.push(() => resolve(orders)));
    },
    answer: () => waiting.splice(0).forEach((answer) => answer()),
  };
  return api;
}

describe.each([
  ['in Strict Mode', true],
  ['outside Strict Mode', false],
])('with TanStack Query, %s', (_, isStrict) => {
  async function openPage() {
    const page = await mount({ isStrict });
    const api = slowApi();
    let app;
    const scope = {
      require: (name) => modules[name],
      root: { render: (element) => (app = element) },
      client: page.client,
      // Never stale by age, so that only the example's own calls can refresh it.
      queryClient: new query.QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } }),
      fetchOrders: api.fetchOrders,
      OrderList: ({ orders }) => orders,
    };
    compileFunction(code, Object.keys(scope))(...Object.values(scope));
    async function expectToEndWith(orders) {
      await expect
        .poll(() => {
          api.answer();
          return page.text();
        })
        .toBe(orders);
    }
    return { ...page, api, app, expectToEndWith };
  }

  test('a trigger during the first fetch ends in fresh data', async () => {
    const { render, settled, api, app, expectToEndWith } = await openPage();
    const [subscription] = await render(app);
    api.orders = 'new';
    subscription.publish(null, 'p2');
    await settled();
    await expectToEndWith('new');
  });

  test('so does a change between the start of the first fetch and the subscription', async () => {
    const { commit, settled, api, app, expectToEndWith } = await openPage();
    commit(app);
    expect(api.calls).toBe(1);
    api.orders = 'new';
    await settled();
    await expectToEndWith('new');
  });

  test('so does a change while the page is hidden', async () => {
    const { render, api, app, expectToEndWith } = await openPage();
    await render(<Activity mode="visible">{app}</Activity>);
    await expectToEndWith('old');
    await render(<Activity mode="hidden">{app}</Activity>);
    api.orders = 'new';
    await render(<Activity mode="visible">{app}</Activity>);
    await expectToEndWith('new');
  });

  test('triggers that outpace the API share its calls, and each answer is shown', async () => {
    const { render, settled, text, api, app } = await openPage();
    const [subscription] = await render(app);
    for (const round of [1, 2, 3]) {
      const underWay = api.orders;
      api.orders = `round ${round}`;
      for (let count = 0; count < 10; count++) subscription.publish(null, 'p2');
      await settled();
      expect(api.calls).toBe(round);
      api.answer();
      await expect.poll(() => [text(), api.calls]).toEqual([underWay, round + 1]);
    }
  });
});
