// A record means the same on every node, whatever its clock and its limits.
import { waitFor } from '@roomcast/testing';
import { fakeClock } from '@roomcast/testing/faults';
import { describe, expect, test } from 'vitest';
import { dataOf, deploy, expectAllOrRefetch, SOON, subscribe } from './rig.ts';

const HOUR = 3_600_000;

// Of two nodes neither is sure that it is the right one, so a slow one needs a majority to drop what has expired.
describe.each([
  ['second', 'fast', HOUR],
  ['third', 'slow', -HOUR],
])('a %s node whose clock is an hour %s', (place, _, offsetMs) => {
  test('harms no other node, skips nothing in silence, and is named by health', async () => {
    const { start } = await deploy();
    const good = await start();
    if (place === 'third') await start();
    const client = await subscribe(good);
    await good.send('once', { id: 'once' });

    const clock = fakeClock();
    clock.set(offsetMs);
    const wrong = await start(clock.env);
    const onWrong = await subscribe(wrong);
    const expiringIn = (ms) => ({ expires_at: new Date(Date.now() + ms).toISOString() });
    await good.send('once', { id: 'once' });
    await good.send('unexpired', expiringIn(HOUR / 6));
    await good.send('expired', expiringIn(-HOUR / 6));
    await good.send('last');

    const expected = ['once', 'unexpired', 'last'];
    await waitFor(() => dataOf(client).includes('last'), 'the last trigger');
    expect.soft([dataOf(client), client.unsubscribed], 'on the good node').toEqual([expected, []]);
    const back = await subscribe(good, { since: client.ack.position });
    expect.soft(back.ack.recovered, 'a resume on the good node').toBe(true);
    await expectAllOrRefetch(back, expected);
    await expectAllOrRefetch(onWrong, ['unexpired', 'last']);

    const { id } = await waitFor(async () =>
      (await good.get('/nodes')).data.find(({ pid }) => pid === wrong.pid),
    );
    await expect.poll(good.problems, SOON).toMatch(new RegExp(`${id}.*clock|clock.*${id}`, 'i'));
  });
});

test('a node with a lower size limit gives every trigger or a refetch, and health names the setting', async () => {
  const { start } = await deploy();
  const usual = await start();
  const strict = await start({ ROOMCAST_MAX_TRIGGER_BYTES: '2KiB' });
  const { position } = (await subscribe(usual)).ack;
  const live = await subscribe(strict);
  const sent = [1, 'x'.repeat(5000), 3];
  for (const data of sent) await usual.send(data);

  await expectAllOrRefetch(live, sent);
  await expectAllOrRefetch(await subscribe(strict, { since: position }), sent);
  await expect.poll(usual.problems, SOON).toContain('ROOMCAST_MAX_TRIGGER_BYTES');
});
