import { expect, onTestFinished, test } from 'vitest';
import { HitStore } from '../../src/http/hit-store.ts';

test('a crowd of addresses pushes out those not seen since, but not one that keeps coming', async () => {
  const store = new HitStore('test', 600_000, undefined);
  onTestFinished(() => store.close());
  await store.increment('once');
  for (let index = 0; index < 110_000; index++) {
    await store.increment(index % 10_000 === 0 ? 'regular' : String(index));
  }
  expect((await store.increment('once')).totalHits).toBe(1);
  expect((await store.increment('regular')).totalHits).toBe(12);
});
