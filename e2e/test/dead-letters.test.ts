import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { freePort, startNode, tempDir, uniquePrefix, waitFor } from '@roomcast/testing';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { toLine } from '../../server/src/dead-letters/archive.ts';
import { idsOf, letter, many, takeAll } from '../../server/test/dead-letters/helpers.ts';
import { operator } from '../../server/test/dead-letters/operator.ts';
import { ADMIN_TOKEN, openChannel } from '../../server/test/rig.ts';

const CLI = join(import.meta.dirname, '../../dist/cli.js');
const SETTINGS = { ROOMCAST_API_URL: 'http://127.0.0.1/unused/', ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN };

test('when a node is killed in the middle of a bulk retry, each dead letter is retried or still listed', async () => {
  const prefix = uniquePrefix();
  const env = {
    ...SETTINGS,
    ROOMCAST_AMQP_URL: inject('amqpUrl'),
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_DATA_DIR: tempDir(),
  };
  const nodes = await Promise.all([startNode(env), startNode(env)]);
  for (const node of nodes) onTestFinished(node.stop);
  const [doomed, survivor] = nodes.map(({ url }) => operator(url));
  const channel = await openChannel(inject('amqpUrl'));
  const { queue } = await channel.assertQueue(`${prefix}.app`);
  const letters = many(3000, 'a', { source: 'queue', origin: queue });
  await waitFor(async () => (await doomed.import(letters)).status === 200);

  await doomed.call('/retry', { filter: {}, confirm: true, wait: false });
  await waitFor(async () => (await channel.checkQueue(queue)).messageCount > 300);
  await nodes[0].kill();
  await survivor.call('/retry', { filter: {}, dry_run: true });
  const lines = (await (await survivor.send('/export')).text()).split('\n').slice(0, -1);
  const listed = lines.map((line) => JSON.parse(line).id);
  const retried = (await takeAll(channel, queue)).map(({ content }) => JSON.parse(content).id);
  expect(listed.length).toBeGreaterThan(0);
  expect(listed.length).toBeLessThan(3000);
  expect([...new Set([...retried, ...listed])].sort()).toEqual(idsOf(letters));
});

describe('roomcast dead-letters', { timeout: 120_000 }, () => {
  const dataDir = tempDir();
  const cwd = tempDir();
  let node;
  beforeAll(async () => void (node = await startNode({ ...SETTINGS, ROOMCAST_DATA_DIR: dataDir })));
  afterAll(() => node.stop());

  function run(args, input = '') {
    const env = { ROOMCAST_URL: node.url, ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN };
    const options = { env, cwd, encoding: 'latin1', maxBuffer: 2 ** 26 };
    return new Promise((resolve) => {
      execFile(process.execPath, [CLI, 'dead-letters', ...args], options, (error, out, err) =>
        resolve({ code: error?.code ?? 0, out, err }),
      ).stdin.end(input);
    });
  }

  test('imports a file in parts, lists it across pages, archives it and imports the archive', async () => {
    const lines = many(1100, 'bulk', { category: 'bulk', body: Buffer.alloc(2500, 'x') }).map((each) =>
      toLine(each),
    );
    writeFileSync(join(cwd, 'saved.jsonl'), `\uFEFF${lines.join('')}oops\r\n`, 'utf16le');
    expect(await run(['import', 'saved.jsonl'])).toMatchObject({
      code: 1,
      out: 'Imported 1100; 0 listed already; 1 failed\n',
      err: expect.stringContaining('saved.jsonl:1101: '),
    });
    expect(JSON.parse((await run(['list', '--category', 'bulk', '--all', '--json'])).out)).toHaveLength(1100);

    expect(await run(['archive', '--category', 'bulk'])).toMatchObject({
      code: 2,
      err: 'roomcast: this would archive 1100 dead letters; add --yes to go ahead\n',
    });
    expect(await run(['archive', '--category', 'bulk', '--yes'])).toMatchObject({
      code: 0,
      out: 'Archived 1100 of 1100\n',
    });
    const files = readdirSync(join(dataDir, 'archive')).map((name) => join(dataDir, 'archive', name));
    const packed = gzipSync(Buffer.concat(files.map((file) => readFileSync(file))));
    writeFileSync(join(cwd, 'old.jsonl.gz'), packed);
    writeFileSync(join(cwd, 'cut.jsonl.gz'), packed.subarray(0, 100));
    const { out, err, code } = await run(['import', '--json', 'old.jsonl.gz', ...files, 'cut.jsonl.gz']);
    expect(JSON.parse(out)).toMatchObject({ imported: 1100, skipped: 1100, failed: 0 });
    expect([code, err]).toEqual([2, expect.stringContaining("cut.jsonl.gz can't be read: unexpected end")]);
  });

  test('shows a dead letter safely or byte for byte, and retries it once it is mended', async () => {
    const body = Buffer.from('\x1b[2Jbroken');
    await operator(node.url).import([letter('a/b', { source: 'trigger', body, reason: 'two\nlines' })]);
    expect((await run(['list', '--source', 'trigger'])).out).toMatch(
      /^ID +FAILED.*\na\/b .* two\\u000alines\n$/,
    );
    expect((await run(['show', 'a/b'])).out).toContain('\n\\u001b[2Jbroken\n');
    expect((await run(['show', 'a/b', '--raw'])).out).toBe(String(body));
    expect(await run(['retry', 'a/b'])).toMatchObject({
      code: 1,
      err: expect.stringContaining('a/b: it is still invalid'),
    });
    expect(await run(['retry', 'a/b', '--body', '-'], '{"rooms":[],"data":1}')).toMatchObject({ code: 0 });
    expect(await run(['discard', 'a/b'])).toMatchObject({ code: 1, out: 'Discarded 0 of 0; 1 not listed\n' });
  });

  test('says what is wrong, with 2 for usage and 1 for the rest', async () => {
    const cases = [
      [['discard'], 2, 'give ids, or filters, or --all'],
      [['discard', '--text', '', '--yes'], 2, '--text is empty'],
      [['list', '--older-than', 'soon'], 2, 'must be a duration'],
      [['import', 'missing.jsonl'], 2, "missing.jsonl can't be read"],
      [['list', '--url', `http://127.0.0.1:${await freePort()}`], 1, 'ECONNREFUSED'],
    ];
    for (const [args, code, message] of cases) {
      expect(await run(args)).toMatchObject({ code, err: expect.stringContaining(message) });
    }
  });
});
