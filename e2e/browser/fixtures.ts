import { test as base, expect, type Locator, type Page } from '@playwright/test';
import { connectPlain, connectSocketIo, type PlainClient, type SocketIoClient } from '@roomcast/testing';
import { startCluster, TOKENS, type Cluster } from './cluster.ts';

export { expect };

interface Users {
  /** Connects over Socket.IO to the second node, and subscribes to each of `rooms`. */
  socketIo(id: string, grants: object[], rooms?: object[]): Promise<SocketIoClient>;
  /** The same over /ws/, to the first node. */
  plain(id: string, grants: object[], rooms?: object[]): Promise<PlainClient>;
}

interface Fixtures {
  /** Console errors that the test provokes on purpose. Any other, or a request to another origin, fails it. */
  expectedErrors: RegExp[];
  /** Logs in and opens a page of the dashboard. */
  open: (path: string, role?: keyof typeof TOKENS) => Promise<void>;
  users: Users;
  /** Replaces the dead letters with one for each invalid trigger. */
  deadLetters: (...sent: Parameters<Cluster['publish']>) => Promise<void>;
}

export const test = base.extend<Fixtures, { cluster: Cluster }>({
  cluster: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const cluster = await startCluster({ ROOMCAST_SOCKETIO_ADMIN: 'on', ROOMCAST_ALERT_DELAY: '100ms' });
      await use(cluster);
      await cluster.stop();
    },
    { scope: 'worker', timeout: 120_000 },
  ],

  // Recording a trace slows every test down. A failure still leaves a screenshot.
  trace: 'off',

  baseURL: ({ cluster }, use) => use(cluster.nodes[0].url),

  expectedErrors: [
    async ({ context }, use) => {
      const expected: RegExp[] = [];
      const errors: string[] = [];
      context.on('console', (message) => {
        if (message.type() === 'error') errors.push(`${message.text()} (${message.location().url})`);
      });
      context.on('weberror', (error) => errors.push(String(error.error())));
      context.on('request', (request) => {
        const { origin } = new URL(request.url());
        if (!request.isNavigationRequest() && origin !== new URL(request.frame().url()).origin) {
          errors.push(`A request left the origin: ${request.url()}`);
        }
      });
      await use(expected);
      expect(errors.filter((error) => !expected.some((pattern) => pattern.test(error)))).toEqual([]);
    },
    { auto: true },
  ],

  open: ({ page }, use) =>
    use(async (path, role = 'admin') => {
      await expect(await page.request.post('/api/v1/login', { data: { token: TOKENS[role] } })).toBeOK();
      await page.goto(`/admin/${path}`);
    }),

  users: async ({ cluster }, use) => {
    const clients: { close(): unknown }[] = [];
    function admit(id: string, grants: object[]): { token: string } {
      const token = `secret-of-${id.replaceAll(' ', '-')}`;
      cluster.api.users.set(token, { user: { id }, allowed_rooms: grants });
      return { token };
    }
    await use({
      async socketIo(id, grants, rooms = grants) {
        const client = await connectSocketIo(cluster.nodes[1].url, {
          ...admit(id, grants),
          transports: ['websocket'],
          reconnection: false,
        });
        clients.push(client);
        await Promise.all(rooms.map((room, index) => client.subscribe(room, index)));
        return client;
      },
      async plain(id, grants, rooms = grants) {
        const client = await connectPlain(cluster.nodes[0].url, admit(id, grants));
        clients.push(client);
        for (const [requestId, room] of rooms.entries())
          await client.request({ type: 'subscribe', room, requestId });
        return client;
      },
    });
    await Promise.all(clients.map((client) => client.close()));
  },

  deadLetters: async ({ cluster }, use) => {
    const count = async (): Promise<number> => (await cluster.call('/dead-letters')).meta.total;
    async function clear(): Promise<void> {
      await cluster.call('/dead-letters/discard', { filter: {}, confirm: true });
      await expect.poll(count).toBe(0);
    }
    await use(async (bodies, options) => {
      await clear();
      await cluster.publish(bodies, options);
      await expect.poll(count).toBe(bodies.length);
    });
    await clear();
  },
});

export const rowsOf = (page: Page, table: string): Locator =>
  page.getByRole('table', { name: table }).locator('tbody tr');

export const button = (within: Page | Locator, name: string): Locator =>
  within.getByRole('button', { name, exact: true });

export const region = (page: Page, name: string): Locator => page.getByRole('region', { name, exact: true });
