import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { awaitStart, startProcess, tempDir } from '@roomcast/testing';
import { expect, onTestFinished, test } from 'vitest';
import { openStorage } from '../../src/platform/sqlite/storage.ts';

function open(dataDir, embedded = true) {
  const storage = openStorage({ dataDir, embedded });
  onTestFinished(() => storage.close());
  return storage;
}

const FIRST = 'CREATE TABLE notes (text TEXT)';
const SECOND = 'ALTER TABLE notes ADD COLUMN seen INTEGER DEFAULT 0';

test('keeps rows through a restart and runs only the new steps', () => {
  const dir = join(tempDir(), 'not', 'there');
  const before = open(dir);
  before.database.migrate('notes', [FIRST]);
  before.database.run('INSERT INTO notes VALUES (?)', 'kept');
  before.close();
  const { database } = open(dir);
  database.migrate('notes', [FIRST, SECOND]);
  expect(database.all('SELECT * FROM notes')).toEqual([{ text: 'kept', seen: 0 }]);
});

test('a step that fails leaves nothing half done', () => {
  const { database } = open(tempDir());
  expect(() => database.migrate('notes', [FIRST, 'nonsense'])).toThrow('syntax error');
  expect(database.all("SELECT name FROM sqlite_schema WHERE name = 'notes'")).toEqual([]);
});

test('refuses a part or a file that a newer release wrote', () => {
  const dir = tempDir();
  const storage = open(dir);
  storage.database.migrate('notes', [FIRST, SECOND]);
  expect(() => storage.database.migrate('notes', [FIRST])).toThrow(/version 2.*up to 1; upgrade/);
  storage.database.run('PRAGMA user_version = 7');
  storage.close();
  expect(() => open(dir)).toThrow(/roomcast.sqlite has format version 7/);
});

test('refuses a second embedded node until the first has died', async () => {
  const dir = tempDir();
  const module = new URL('../../src/platform/sqlite/storage.ts', import.meta.url).href;
  const script = `const { openStorage } = await import('${module}');
    globalThis.held = openStorage({ dataDir: process.argv[1], embedded: true });
    console.log('held'); setInterval(() => {}, 1000);`;
  const first = startProcess(
    process.execPath,
    ['--import=tsx', '--input-type=module', '-e', script, dir],
    {},
  );
  await awaitStart(first, () => /^held$/m.test(first.output()), 'the first node');
  expect(() => open(dir)).toThrow(/another Roomcast is using .*ROOMCAST_DATA_DIR/);
  await first.kill();
  expect(basename(open(dir).database.path)).toBe('roomcast.sqlite');
});

test('on RabbitMQ, nodes in one folder get a file each, and a freed file is used again', () => {
  const dir = tempDir();
  const nodes = [open(dir, false), open(dir, false)];
  nodes[0].close();
  nodes.push(open(dir, false));
  expect(nodes.map(({ database }) => basename(database.path))).toEqual([
    'node-1.sqlite',
    'node-2.sqlite',
    'node-1.sqlite',
  ]);
});

test('names the setting when the folder or the file is unusable', () => {
  const dir = tempDir();
  writeFileSync(join(dir, 'roomcast.sqlite'), 'not a database, but long enough to be read as one');
  expect(() => open(dir)).toThrow(/ROOMCAST_DATA_DIR.*not a database/);
  expect(() => open(join(dir, 'roomcast.sqlite'))).toThrow('ROOMCAST_DATA_DIR');
});

test('a call after closing throws', () => {
  const storage = open(tempDir());
  storage.close();
  expect(() => storage.database.all('SELECT 1')).toThrow('is closed');
  expect(() => storage.database.transaction(() => 1)).toThrow('is closed');
});
