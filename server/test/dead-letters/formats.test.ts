// The fixtures are what version 1 wrote. Never regenerate them: a new format gets a folder of its own.
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir, waitFor } from '@roomcast/testing';
import { expect, test } from 'vitest';
import { importLines } from '../../src/dead-letters/import-export.ts';
import { decodeRecord } from '../../src/dead-letters/store/records.ts';
import { openLetters } from './helpers.ts';

const V1 = join(import.meta.dirname, 'fixtures/v1');
const KEEP = { deadLetterRetention: '3650d' };
const LETTER = {
  id: 'queue-1',
  source: 'queue',
  origin: 'orders',
  category: 'rejected',
  reason: 'its consumer rejected it',
  attempts: 2,
  firstFailedAt: Date.UTC(2026, 0, 1, 10),
  failedAt: Date.UTC(2026, 0, 2, 10),
  body: Buffer.of(0xff, 0x0a, 0),
  properties: {
    contentType: 'application/octet-stream',
    messageId: 'm-1',
    timestamp: 1_767_261_600,
    headers: { tenant: 'acme', key: Buffer.of(1, 2) },
  },
};

test('imports an archive of version 1', async () => {
  const node = openLetters(KEEP);
  await importLines(node.store, [readFileSync(join(V1, 'archive.jsonl'))]);
  expect(node.index.get('queue-1')).toEqual(LETTER);
});

test('folds each kind of stream record of version 1', async () => {
  const node = openLetters(KEEP);
  const names = readdirSync(join(V1, 'records')).sort();
  await node.journal.append(names.map((name) => decodeRecord(readFileSync(join(V1, 'records', name)))));
  expect(node.index.find(['queue-1', 'queue-2'])).toMatchObject([{ id: 'queue-1', claim: null }]);
  expect(node.index.get('queue-1')).toEqual(LETTER);
});

test('opens a SQLite file of version 1, and sends on what waited in it', async () => {
  const dataDir = tempDir();
  copyFileSync(join(V1, 'roomcast.sqlite'), join(dataDir, 'roomcast.sqlite'));
  const node = openLetters({ ...KEEP, dataDir });
  expect(node.index.get('queue-1')).toEqual(LETTER);
  expect(await waitFor(() => node.index.get('waiting'))).toEqual({ ...LETTER, id: 'waiting' });
});
