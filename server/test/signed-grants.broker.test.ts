import { uniquePrefix } from '@roomcast/testing';
import { expect, inject, test } from 'vitest';
import { startRig } from './rig.ts';
import { sign, SIGNED, verdictOn } from './tokens.ts';

test('a node that has just started refuses what was revoked before, and takes the rest', async () => {
  const options = { ...SIGNED, apiUrl: undefined, amqpUrl: inject('amqpUrl'), prefix: uniquePrefix() };
  const first = await startRig({ ...options, legacyExchange: `${options.prefix}.legacy` });
  const [ann, bob] = [await sign(), await sign({ sub: '2' })];
  const fromBeforeTheLog = await sign({ sub: '3', iat: Date.now() / 1000 - 300 });
  expect(await verdictOn(first, ann)).toBe('taken');
  await first.post('/api/v1/users/1/disconnect');
  await first.node.close();

  const second = await startRig({ ...options, legacyExchange: `${options.prefix}.legacy` });
  expect((await verdictOn(second, ann)).code).toBe('jwt-revoked');
  expect((await verdictOn(second, fromBeforeTheLog)).code).toBe('jwt-too-old');
  expect([await verdictOn(second, bob), await verdictOn(second, await sign())]).toEqual(['taken', 'taken']);
});
