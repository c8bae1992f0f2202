import { appendFileSync, readFileSync } from 'node:fs';
import { tempDir } from '@roomcast/testing';
import { expect, test } from 'vitest';
import { Archive, toLine } from '../../src/dead-letters/archive.ts';
import { importLines } from '../../src/dead-letters/import-export.ts';
import { summaryOf } from '../../src/operations/views/dead-letters.ts';
import { testDeadLetters } from './behaviour.ts';
import { idsOf, letter, many, openLetters } from './helpers.ts';

testDeadLetters(() => ({}));

test('filters by each part, and takes what users type as text', async () => {
  const node = openLetters();
  const hoursAgo = (hours) => ({ failedAt: Date.now() - hours * 3_600_000 });
  await node.store.add([
    letter('a', { ...hoursAgo(9), source: 'queue', properties: { headers: { tenant: 7, 'a."b': 'x=y' } } }),
    letter('b', { ...hoursAgo(5), category: 'timeout', properties: { headers: { tenant: '7', on: true } } }),
    letter('c', { ...hoursAgo(1), origin: "o'; --", body: Buffer.from('\0\xff 100% Sure_', 'latin1') }),
  ]);
  const cases = [
    [{ source: 'queue' }, 'a'],
    [{ category: 'timeout' }, 'b'],
    [{ origin: "o'; --" }, 'c'],
    [{ header: 'tenant' }, 'ab'],
    [{ header: 'tenant=7' }, 'ab'],
    [{ header: 'tenant=' }, ''],
    [{ header: 'on=true' }, 'b'],
    [{ header: 'a."b=x=y' }, 'a'],
    [{ older_than: '4h' }, 'ab'],
    [{ older_than: '120m', newer_than: '6h' }, 'b'],
    [{ text: '0% sURE' }, 'c'],
    [{ text: '%' }, 'c'],
    [{ text: 'answered', source: 'webhook' }, 'bc'],
    [{ text: 'failed_at' }, ''],
  ];
  for (const [filter, ids] of cases)
    expect([filter, (await node.ids(filter)).join('')]).toEqual([filter, ids]);
});

test('finds a rare match beyond the first window, in both directions', async () => {
  const node = openLetters();
  await node.store.add(many(1300, 'a', { failedAt: 5 }));
  for (const newestFirst of [true, false]) {
    const found = await node.search.take({ text: '0065' }, 3, { newestFirst, after: [5, 'a-000652'] });
    const expected = newestFirst
      ? ['a-000651', 'a-000650', 'a-000065']
      : ['a-000653', 'a-000654', 'a-000655'];
    expect(idsOf(found)).toEqual(expected);
  }
});

test('a search through large bodies lets other work in between', async () => {
  const node = openLetters();
  await node.store.add(many(3, 'a', { body: Buffer.alloc(4 * 2 ** 20, 'x') }));
  const steps = [];
  for await (const matches of node.search.scan({ text: 'X' })()) {
    steps.push(matches.length);
    setImmediate(() => steps.push('other'));
  }
  expect(steps).toEqual([1, 'other', 1, 'other', 1, 'other']);
});

test('the running totals give the same groups as a scan', async () => {
  const node = openLetters();
  await node.store.add([...many(4), ...many(1, 'b', { category: 'gone' }), letter('c', { origin: 'other' })]);
  await node.add(letter('newest', { reason: 'the latest reason' }));
  await node.run('discard', { ids: ['a-000000', 'b-000000'] });
  const groups = await node.search.groups({});
  expect(groups).toMatchObject([
    { count: 4, reason: 'the latest reason' },
    { origin: 'other', count: 1 },
  ]);
  expect(await node.search.groups({ newer_than: '1d' })).toEqual(groups);
});

test('a list cuts a long body between characters', async () => {
  const node = openLetters();
  await node.add(letter('x', { body: Buffer.from('€'.repeat(2000)) }));
  expect(summaryOf(node.index, 'x')).toMatchObject({
    body: '€'.repeat(1365),
    body_bytes: 6000,
    body_truncated: true,
  });
});

test('a restart frees what a killed job had claimed', async () => {
  const first = openLetters();
  await first.add(letter('x'));
  await first.journal.append([{ type: 'claimed', claim: 'c', ids: ['x'], at: 1, until: Date.now() + 1e9 }]);
  await first.stop();
  expect(await openLetters({ dataDir: first.dataDir }).run('discard', { ids: ['x'] })).toMatchObject({
    done: 1,
  });
});

test('half a line in an archive costs no other line', async () => {
  const archive = new Archive(tempDir());
  const path = await archive.write([letter('before')], 'operator');
  appendFileSync(path, '{"version":1,"id":"torn');
  await archive.write([letter('after')], 'operator');
  const result = await importLines(openLetters().store, [readFileSync(path)]);
  expect(result).toMatchObject({ imported: 2, failed: 1, errors: [{ line: 2 }] });
});

test('an import names what is wrong with each bad line, however the bytes arrive', async () => {
  const line = (id, change = {}) => JSON.stringify({ ...JSON.parse(toLine(letter(id))), ...change });
  const file = Buffer.from(
    [
      `\uFEFF${line('é')}`,
      '',
      line('b', { version: 2 }),
      line('c', { failed_at: 'yesterday' }),
      line('d', { body: '@@', body_encoding: 'base64' }),
      'null',
      '[',
      line('z'),
    ].join('\r\n'),
  );
  const node = openLetters();
  const { errors } = await importLines(
    node.store,
    [...file, 0x0a, 0xe9].map((byte) => Buffer.of(byte)),
  );
  expect(errors).toEqual([
    { line: 3, message: expect.stringMatching(/version 2.*upgrade Roomcast/) },
    { line: 4, message: expect.stringContaining('"failed_at"') },
    { line: 5, message: expect.stringContaining('base64') },
    { line: 6, message: expect.stringContaining('expected object') },
    { line: 7, message: expect.stringContaining('one whole JSON object') },
    { line: 9, message: expect.stringContaining('not UTF-8') },
  ]);
  expect((await node.ids()).sort()).toEqual(['z', 'é']);
});

test('an import refuses an endless line and reads on', async () => {
  const chunks = [...Array(21).fill(Buffer.alloc(2 ** 20, 'x')), Buffer.from(`\n${toLine(letter('x'))}`)];
  expect(await importLines(openLetters().store, chunks)).toMatchObject({
    imported: 1,
    errors: [{ line: 1, message: 'the line is over 20 MiB' }],
  });
});
