import fc from 'fast-check';
import { expect, it } from 'vitest';
import { retryAfterMs } from '../../src/platform/json-endpoint.ts';
import { decodeJournalRecord, Roster } from '../../src/webhooks/online/roster.ts';
import { retryWaitMs } from '../../src/webhooks/retry-policy.ts';
import { readWebhook } from '../../src/webhooks/webhook.ts';

it.each([
  ['exponential', 1, 5000],
  ['exponential', 4, 40_000],
  ['linear', 4, 20_000],
  ['exponential', 1000, 50_000],
])('spreads the %s wait after failure %i from %i ms, within the cap', (webhookBackoff, failures, least) => {
  const settings = { webhookBackoff, webhookDelay: 5000, webhookMaxDelay: 60_000 };
  const waits = Array.from({ length: 200 }, () => retryWaitMs(failures, settings));
  expect(Math.min(...waits)).toBeGreaterThanOrEqual(least);
  expect(Math.max(...waits)).toBeLessThanOrEqual(least * 1.2);
  expect(Math.max(...waits) - Math.min(...waits)).toBeGreaterThan(least * 0.1);
});

it('reads Retry-After as seconds or a date, up to a day', () => {
  const headers = ['120', '99999999999', '-5', 'soon', undefined, new Date(0).toUTCString()];
  expect(headers.map((header) => retryAfterMs(header))).toEqual([120_000, 86_400_000, 0, 0, 0, 0]);
  expect(retryAfterMs(new Date(Date.now() + 3_600_000).toUTCString()) / 60_000).toBeCloseTo(60, 0);
});

it('refuses formats that are newer than it knows', () => {
  expect(() => readWebhook('{"version":2}', Buffer.alloc(0))).toThrow('upgrade Roomcast');
  expect(() => decodeJournalRecord(Buffer.from('{"version":2}'))).toThrow('upgrade Roomcast');
});

it('reports a change exactly when the first node gains a user or the last one loses them', () => {
  const users = fc.subarray(['a', 'b', 'c', 'd']);
  const left = fc.oneof(users, fc.constant('others'));
  const report = fc.record({ node: fc.constantFrom('x', 'y', 'z'), arrived: users, left });
  const check = (reports) => {
    const roster = new Roster();
    const model = { x: [], y: [], z: [] };
    const everyone = () => [...new Set(Object.values(model).flat())].sort();
    for (const { node, arrived, left } of reports) {
      const before = everyone();
      model[node] = [...arrived, ...model[node].filter((user) => left !== 'others' && !left.includes(user))];
      const { online, offline } = roster.apply({ node, arrived, left });
      expect(online.sort()).toEqual(everyone().filter((user) => !before.includes(user)));
      expect(offline.sort()).toEqual(before.filter((user) => !everyone().includes(user)));
    }
  };
  fc.assert(fc.property(fc.array(report), check), { seed: 1 });
});
