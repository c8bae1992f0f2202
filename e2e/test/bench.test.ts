import { execFile } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startApi, tempDir } from '@roomcast/testing';
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished } from 'vitest';
import { socketIo } from '../bench/load/dialects.ts';
import { Load } from '../bench/load/load.ts';
import { startRoomcast } from '../bench/servers/node-server.ts';

describe("the benchmark's check of deliveries", () => {
  let api, server;
  let room = 0;

  beforeAll(async () => {
    api = await startApi();
    server = await startRoomcast({ amqpUrl: inject('amqpUrl'), apiUrl: api.url }, socketIo);
  });
  afterAll(() => Promise.all([server?.stop(), api?.stop()]));

  /** Sends 100 triggers to three subscribers. `tamper` says what is really published for each. */
  async function send(tamper) {
    let index = 0;
    const publish = (trigger) => tamper(trigger, index++).forEach(server.publish);
    const load = new Load({ ...server, publish }, api);
    onTestFinished(() => load.close());
    room++;
    await load.gather(3, () => [room]);
    for (let count = 0; count < 100; count++) load.publish(room);
    return load.ledger;
  }

  it('passes when everyone gets everything', async () => {
    const ledger = await send((trigger) => [trigger]);
    await ledger.settled();
    expect(ledger.delivered).toBe(300);
  });

  it.each([0, 50])('fails when trigger %i is missing', async (lost) => {
    const ledger = await send((trigger, index) => (index === lost ? [] : [trigger]));
    await expect(ledger.settled()).rejects.toThrow(`got trigger ${lost + 1} when ${lost} was due`);
  });

  it('fails when the last trigger is missing', async () => {
    const ledger = await send((trigger, index) => (index === 99 ? [] : [trigger]));
    await expect.poll(() => ledger.delivered, { timeout: 20_000 }).toBe(297);
    await expect(ledger.settled(100)).rejects.toThrow('3 deliveries never arrived');
  });

  it('fails when a trigger comes twice', async () => {
    const ledger = await send((trigger, index) => (index === 50 ? [trigger, trigger] : [trigger]));
    await expect(ledger.settled()).rejects.toThrow('got trigger 50 when 51 was due');
  });

  it('fails when the data is changed', async () => {
    const ledger = await send((trigger) => [{ ...trigger, data: trigger.data.replace('Ada', 'Bob') }]);
    await expect(ledger.settled()).rejects.toThrow('the data was changed');
  });
});

it('runs a tiny benchmark and writes its tables, results and chart', async () => {
  const out = tempDir();
  copyFileSync('docs/performance.md', join(out, 'performance.md'));
  const { stdout } = await promisify(execFile)('node_modules/.bin/tsx', [
    ...'e2e/bench/main.ts --workloads burst --servers roomcast-ws,stock --runs 1 --scale 0.02'.split(' '),
    ...['--amqp-url', inject('amqpUrl'), '--out', out, '--docs', out],
  ]);
  expect(stdout).toMatch(/Burst +\| Roomcast, \/ws\/ +\| Stock Socket\.IO +\| [\d.]+× +\| ≥ 15×/);
  const { results } = JSON.parse(readFileSync(join(out, 'compare.json'), 'utf8'));
  expect(results.map((sample) => sample.server)).toEqual(['roomcast-ws', 'stock']);
  expect(readFileSync(join(out, 'compare.svg'), 'utf8')).toContain('Stock Socket.IO');
  const page = readFileSync(join(out, 'performance.md'), 'utf8');
  expect(page).toMatch(
    /<!-- compare -->\s+!\[.*\(performance\.svg\)[^<]+at scale 0\.02[^<]+<!-- \/compare -->[^]+## Sizing/,
  );
});
