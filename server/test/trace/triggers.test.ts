import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseRoom } from '@roomcast/shared';
import { triggersPage, triggerTrace } from '@roomcast/shared/api';
import { History } from '../../src/delivery/history.ts';
import { Timeline } from '../../src/delivery/timeline.ts';
import { SOURCES } from '../../src/log/entry-source.ts';
import { newTriggerId } from '../../src/log/trigger-ids.ts';
import { HistorySearch } from '../../src/operations/trace/history-search.ts';
import { bearer, startOperated, VIEWER_TOKEN } from '../management/operator.ts';
import { API_KEY } from '../rig.ts';
import { ROOM, send, userIn } from './helpers.ts';

const TRACEPARENT = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';
const ids = (rows) => rows.map(({ id }) => id);

test('history is listed newest first with every outcome, and is filtered and paged', async () => {
  const rig = await startOperated({ triggerLimit: 5 });
  const started = Date.now();
  expect((await rig.call('GET /triggers/a')).error.message).toContain('is empty');
  await rig.send('{"id":"a","rooms":[{"customer":1}],"data":{"n":12345678901234567890,"text":"Hello"}}');
  await rig.send([
    { id: 'b', rooms: [{ customer: '*' }], data: 'x'.repeat(5000) },
    { id: 'a', rooms: [ROOM], data: 'again' },
    { id: 'c', rooms: [{ customer: 2 }], data: 3, expires_at: '2020-01-01T00:00:00Z' },
  ]);
  await rig.parts.log.append([{ text: '{"id":"d","rooms":7}', wildcards: 'expand' }]);

  const page = await rig.get('/triggers');
  triggersPage.parse(page);
  expect(page.data.map(({ id, outcome }) => `${id} ${outcome}`)).toEqual([
    'd invalid',
    'c expired',
    'a duplicate',
    'b accepted',
    'a accepted',
  ]);
  expect(page.text).toContain('"data":{"n":12345678901234567890,');
  expect(page.data[3]).toMatchObject({ data: null, truncated: true, entrance: 'http' });
  for (const { at } of page.data) expect(Date.parse(at)).toBeGreaterThanOrEqual(started);

  const found = async (query) => ids(await rig.walk('/triggers', { ...query, limit: 1 }));
  expect(await found({})).toEqual(['d', 'c', 'a', 'b', 'a']);
  expect(await found({ room: '{"customer":2}' })).toEqual(['c', 'b']);
  expect(await found({ search: 'hELLO' })).toEqual(['a']);
  expect(await found({ search: 'B' })).toEqual(['b']);
  expect(await found({ outcome: 'duplicate' })).toEqual(['a']);
  const third = await rig.get('/triggers', { limit: 3 });
  const rest = await rig.get('/triggers', { starting_after: third.meta.next });
  expect(ids((await rig.get('/triggers', { limit: 2, ending_before: rest.meta.previous })).data)).toEqual([
    'c',
    'a',
  ]);

  const [invalid, , duplicate, , first] = page.data;
  expect((await rig.get('/triggers/a')).data.position).toBe(first.position);
  expect((await rig.get('/triggers/b')).data).toMatchObject({ data: 'x'.repeat(5000), truncated: false });
  const repeat = triggerTrace.parse((await rig.get(`/triggers/${duplicate.position}`)).data);
  expect(repeat).toMatchObject({ outcome: 'duplicate', data: 'again', duplicate_of: first.position });
  const { dead_letter_id: letter, text } = (await rig.get('/triggers/d')).data;
  expect([text, invalid.error]).toEqual(['{"id":"d","rooms":7}', expect.stringContaining('rooms')]);
  await expect.poll(async () => (await rig.call(`GET /dead-letters/${letter}`)).status).toBe(200);
  expect((await userIn(rig, 'd')).detail).toContain('invalid');

  const absent = await rig.call('GET /triggers/e');
  expect([absent.status, absent.error.message]).toEqual([404, expect.stringContaining(first.at)]);
  expect((await rig.call('GET /triggers', { query: { room: '7' } })).status).toBe(400);
  for (const path of ['/triggers', '/triggers/a', '/users/1/timeline']) {
    const statusFor = async (headers) => (await rig.call(`GET ${path}`, { headers })).status;
    expect([
      await statusFor(bearer(VIEWER_TOKEN)),
      await statusFor(bearer(API_KEY)),
      await statusFor({}),
    ]).toEqual([200, 403, 401]);
  }
});

test('a trigger keeps its entrance and its traceparent, alone or in a group, on either route', async () => {
  const rig = await startOperated();
  const trigger = (id) => ({ id, rooms: [ROOM], data: 1 });
  await rig.send(trigger('through-express'), { traceparent: TRACEPARENT });
  await rig.send(trigger('ahead-of-express'), { traceparent: TRACEPARENT });
  await rig.send(trigger('malformed'), { traceparent: '00-nothing' });
  await rig.post('/trigger/', [trigger('legacy'), trigger('legacy-too')], { traceparent: TRACEPARENT });
  const named = { entrance: 'outbox', keyName: 'bill"ing}' };
  await rig.parts.log.append(
    [named, named, undefined, SOURCES.retry].map((source, n) => ({
      text: JSON.stringify(trigger(`${n}\n`)),
      id: '}',
      wildcards: 'expand',
      source,
    })),
  );
  const sources = [];
  for (const { position } of (await rig.get('/triggers')).data.reverse()) {
    const { id, entrance, key_name, traceparent } = (await rig.get(`/triggers/${position}`)).data;
    sources.push([id, entrance, key_name ?? traceparent]);
  }
  expect(sources).toEqual([
    ['through-express', 'http', TRACEPARENT],
    ['ahead-of-express', 'http', TRACEPARENT],
    ['malformed', 'http', null],
    ['legacy', 'http-legacy', TRACEPARENT],
    ['legacy-too', 'http-legacy', TRACEPARENT],
    ['0\n', 'outbox', named.keyName],
    ['1\n', 'outbox', named.keyName],
    ['2\n', 'unknown', null],
    ['3\n', 'retry', null],
  ]);
});

test('a flood of duplicates pushes no trigger out of history', async () => {
  const rig = await startOperated({ historyBytes: '1MiB' });
  const position = await send(rig, 'first');
  for (let n = 0; n < 3; n++)
    await rig.send(Array(100).fill({ id: 'first', rooms: [ROOM], data: 'x'.repeat(5000) }));
  expect((await rig.get('/triggers/first')).data).toMatchObject({ position, outcome: 'accepted' });
});

const stored = (offset, data, id?) => ({
  offset,
  id,
  rooms: [parseRoom({ target: 'chat', id: offset })],
  data,
  wildcards: 'expand',
  source: SOURCES.http,
  expiresAt: Infinity,
});

test('history is walked in both directions across its segments, and never below its floor', () => {
  const lengths = fc.array(fc.nat(300), { maxLength: 60, size: 'max' });
  const property = fc.property(
    lengths,
    fc.nat(120),
    fc.integer({ min: -1, max: 125 }),
    (sizes, evicted, from) => {
      const history = new History(16_384, -1);
      sizes.forEach((size, n) => history.add(stored(2 * n, '1'.repeat(size + 1)), 1e12 + n, 'accepted'));
      history.evictUpTo(evicted);
      const kept = sizes.map((_, n) => 2 * n).filter((offset) => offset > history.floor);
      expect(history.nearest(from, 1)?.offset).toBe(kept.find((offset) => offset >= from));
      expect(history.nearest(from, -1)?.offset).toBe(kept.findLast((offset) => offset <= from));
      expect(history.nearest(Infinity, -1)?.at).toBe(kept.length > 0 ? 1e12 + sizes.length - 1 : undefined);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('64 MiB hold about 200,000 triggers of 200 bytes, and a search of them gives way to other work', async () => {
  const timeline = new Timeline({ history: 600_000, historyBytes: 64 * 2 ** 20, historyIds: 1 });
  const { history } = timeline;
  for (let n = 0; n < 210_000; n++)
    history.add(stored(1e3 + n, '1'.repeat(200), newTriggerId()), n, 'accepted');
  expect(history.length).toBeGreaterThan(195_000);

  const { nearest } = history;
  let [turn, isSearching] = [0, true];
  const turnsOfSearch = new Set();
  history.nearest = (...place) => turnsOfSearch.add(turn) && nearest.apply(history, place);
  const count = () => isSearching && setImmediate(() => count(turn++));
  count();
  const search = new HistorySearch(timeline, { maxJsonDepth: 64 });
  expect((await search.list({ limit: 50, search: 'in none of them' })).data).toEqual([]);
  isSearching = false;
  expect(turnsOfSearch.size).toBeGreaterThan(5);
});
