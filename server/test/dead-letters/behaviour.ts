import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { waitFor } from '@roomcast/testing';
import { expect, test } from 'vitest';
import { importLines } from '../../src/dead-letters/import-export.ts';
import { detailOf } from '../../src/operations/views/dead-letters.ts';
import { idsOf, letter, many, openLetters } from './helpers.ts';

/** What holds both embedded and on RabbitMQ. `mode` gives the settings of a new, empty deployment. */
export function testDeadLetters(mode) {
  const open = (options = {}) => openLetters({ ...mode(), ...options });

  test('keeps exact bytes, properties and times through a restart', async () => {
    const options = mode();
    const first = openLetters(options);
    const original = letter('x', {
      body: Buffer.from([0, 0xff, 0x0a, 0xfe]),
      properties: {
        messageId: 'm\0é',
        timestamp: 17,
        headers: { bytes: Buffer.from([1, 2]), nested: { list: [1, true, null] }, '': 'empty' },
      },
    });
    await first.add(original);
    await first.stop();
    const second = openLetters({ ...options, dataDir: first.dataDir });
    expect(second.index.get('x')).toEqual(original);
  });

  test('an id is one dead letter, and stays gone once it is resolved', async () => {
    const node = open();
    await Promise.all([node.add(letter('x')), node.add(letter('x'))]);
    expect(await node.ids()).toEqual(['x']);
    await node.run('discard', { ids: ['x'] });
    await node.add(letter('x'));
    expect(node.stats()).toMatchObject({ count: 0, oldestFailedAt: undefined });
  });

  test('a dry run counts and changes nothing', async () => {
    const node = open();
    await node.store.add([...many(3), ...many(2, 'b', { reason: 'timed out' })]);
    const job = await node.run('discard', { filter: { text: 'timed' } }, { dryRun: true });
    expect(job).toMatchObject({ state: 'done', matched: 2, done: 0 });
    expect(node.stats().count).toBe(5);
  });

  test('retries oldest first, and leaves listed those that cannot be sent', async () => {
    const node = open();
    const letters = many(450);
    await node.store.add(letters);
    const sent = [];
    node.onRetry('webhook', async ({ id }) => {
      if (id === 'a-000300') throw new Error('no room');
      sent.push(id);
    });
    const job = await node.run('retry', { filter: {} });
    expect(job).toMatchObject({ state: 'done', matched: 450, done: 449, failed: 1, skipped: 0 });
    expect(job.errors).toEqual([{ id: 'a-000300', message: 'no room' }]);
    expect(sent).toEqual(idsOf(letters).filter((id) => id !== 'a-000300'));
    expect(await node.run('discard', { ids: ['a-000300', 'unknown'] })).toMatchObject({
      done: 1,
      skipped: 1,
    });
  });

  test('dead letters that arrive during a bulk discard stay', async () => {
    const node = open();
    await node.store.add(many(1200));
    const { job, finished } = await node.jobs.start({ action: 'discard', target: { filter: {} } });
    const late = [letter('dated-earlier', { failedAt: 1000 }), letter('z')];
    await node.store.add(late);
    expect(job.state).toBe('running');
    await finished;
    expect(job.done).toBe(1200);
    expect(await node.ids()).toEqual(idsOf(late));
  });

  test('what is archived can be imported again, unchanged and once', async () => {
    const node = open();
    const letters = [
      letter('binary', { body: Buffer.from([0xff, 0]), properties: { headers: { b: Buffer.from('x') } } }),
      letter('empty', { body: Buffer.alloc(0), properties: { correlationId: 'c', headers: {} } }),
      letter('text', { body: Buffer.from('\uFEFFé\r\n\u2028'), properties: { headers: {} } }),
    ];
    await node.store.add(letters);
    await node.run('archive', { filter: {} });
    expect(node.stats().count).toBe(0);
    const [name] = readdirSync(join(node.dataDir, 'archive'));
    expect(name).toMatch(/^dead-letters-\d{4}-\d\d-\d\d\.jsonl$/);
    const file = readFileSync(join(node.dataDir, 'archive', name));
    expect(await importLines(node.store, [file, file])).toMatchObject({
      imported: 3,
      skipped: 3,
      failed: 0,
    });
    expect(letters.map(({ id }) => node.index.get(id))).toEqual(letters);
  });

  test('nothing is removed while the archive cannot be written', async () => {
    const node = open({ deadLetterLimit: 2 });
    writeFileSync(join(node.dataDir, 'archive'), 'a file where the folder should be');
    await node.store.add(many(3));
    expect(await node.run('archive', { filter: {} })).toMatchObject({ state: 'failed', done: 0 });
    await expect(node.add(letter('refused'))).rejects.toThrow('archive');
    expect(node.stats().count).toBe(3);
    rmSync(join(node.dataDir, 'archive'));
    expect(await node.run('archive', { filter: {} })).toMatchObject({ state: 'done' });
    expect(node.archived()).toHaveLength(3);
  });

  test('retention archives, and counts from the import for an old dead letter', async () => {
    const node = open({ deadLetterRetention: '1s' });
    const before = Date.now();
    await node.add(letter('old', { failedAt: 1000 }));
    await waitFor(() => node.stats().count === 0);
    const [line] = node.archived();
    expect(line).toMatchObject({ id: 'old', archived_by: 'retention' });
    expect(Date.parse(line.archived_at)).toBeGreaterThanOrEqual(before + 1000);
  });

  test('a flood past the limit overflows to the archive, oldest first', async () => {
    const node = open({ deadLetterLimit: 100 });
    const letters = many(600);
    for (let at = 0; at < 600; at += 150) await node.store.add(letters.slice(at, at + 150));
    await node.store.tidy();
    expect([...idsOf(node.archived()), ...(await node.ids())]).toEqual(idsOf(letters));
    expect(node.stats().count).toBe(100);
  });

  test('a body too large to list is archived whole and listed by its start', async () => {
    const node = open();
    const body = Buffer.alloc(13 * 2 ** 20, '€');
    node.onRetry('webhook', async () => {});
    await node.add(letter('huge', { body }));
    expect(Buffer.from(node.archived()[0].body, 'base64').equals(body)).toBe(true);
    const detail = detailOf(node.index, 'huge');
    expect(detail).toMatchObject({ body_bytes: body.length, body_truncated: true });
    expect(detail.body).toMatch(/^€+$/);
    expect(detail.reason).toContain(node.dataDir);
    expect((await node.run('retry', { ids: ['huge'] })).errors[0].message).toContain('only the start');
  });
}
