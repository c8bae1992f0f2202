import { afterAll, beforeAll, expect, test } from 'vitest';
import { HABITS } from '../unruly/habits.ts';
import { startTrial } from '../unruly/trial.ts';

let trial;
beforeAll(async () => (trial = await startTrial(1000)));
afterAll(() => trial.stop());

// `run` fails if the node dies or a bystander misses a trigger. How long the bystander waits is for npm run unruly.
test.each(Object.keys(HABITS))('%s cost the node little memory, and others nothing', async (name) => {
  const { sentBytes, heldBytes } = await trial.run(HABITS[name], 600);
  expect(sentBytes).toBeGreaterThan(0);
  expect(heldBytes).toBeLessThan(48 * 2 ** 20);
});
