import { describe, expect, test, vi } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { startRig } from '../rig.ts';
import { statuses, tryUpgrade } from './attempts.ts';

const LIMIT = 5;

describe.each([
  ['/ws/', async (rig, token) => (await rig.plain(token)).closed],
  ['Socket.IO', (rig, token) => rig.socketIo(token, { reconnection: false })],
  ['long polling', (rig, token) => rig.socketIo(token, { reconnection: false, transports: ['polling'] })],
])('denied clients on %s', (_, connect) => {
  /** Each attempt waits until the node has seen its socket close. */
  async function retry(rig, count, tokenOf) {
    for (let index = 0; index < count; index++) {
      await connect(rig, tokenOf(index)).catch(() => {});
      await waitFor(() => rig.parts.memory.connections.used === 0);
    }
  }

  test('lock nobody out by retrying, and the API is spared', async () => {
    const rig = await startRig({ connectLimit: LIMIT });
    const warn = vi.spyOn(rig.parts.logger, 'warn');
    await retry(rig, 3 * LIMIT, (index) => `logged-out-${index % 3}`);
    expect(rig.api.requests).toHaveLength(LIMIT);
    expect(warn.mock.calls[0][1]).toMatch(/too many denied connections.*ROOMCAST_CONNECT_LIMIT/);
    expect(await statuses(LIMIT + 1, () => tryUpgrade(rig.url))).toEqual([...Array(LIMIT).fill(101), 429]);
  });

  test('can try no more than twice the limit of different tokens', async () => {
    const rig = await startRig({ connectLimit: LIMIT });
    await retry(rig, 3 * LIMIT, (index) => `guess-${index}`);
    expect(rig.api.requests).toHaveLength(2 * LIMIT);
  });
});

test('a crowd of logged-out tabs that retry together leaves room for a user', async () => {
  const { url, parts, plain } = await startRig({ connectLimit: LIMIT });
  for (let wave = 0; wave < 3; wave++) {
    await Promise.all(
      Array.from({ length: 30 }, () =>
        plain('logged-out').then(
          ({ closed }) => closed,
          () => {},
        ),
      ),
    );
    await waitFor(() => parts.memory.connections.used === 0);
  }
  expect((await tryUpgrade(url)).status).toBe(101);
  expect(await tryUpgrade(url, '/ws/?token=logged-out')).toMatchObject({
    status: 429,
    message: expect.stringContaining('too many denied connections'),
    headers: { 'retry-after': expect.stringMatching(/^\d+$/) },
  });
});
