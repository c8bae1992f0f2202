import { execFile } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { makeCertificates, startApi, tempDir } from '@roomcast/testing';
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
    const publish = (trigger) => tamper(trigger, index++).forEach(server.sender.publish);
    const load = new Load({ ...server, sender: { publish } }, api);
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

describe('the load', () => {
  async function start(setup, settings) {
    const api = await startApi();
    onTestFinished(() => api.stop());
    const around = { amqpUrl: inject('amqpUrl'), apiUrl: api.url, ...setup };
    const server = await startRoomcast(around, socketIo, settings);
    const load = new Load(server, api);
    onTestFinished(() => (load.close(), server.stop()));
    return load;
  }

  it.each([
    ['single requests, to long polling', () => ({ entrance: 'http', embedded: true, polling: true })],
    ['lists', () => ({ entrance: 'lists' })],
    ['the publisher', () => ({ entrance: 'publisher', embedded: true })],
    ['AMQP, to subscribers under TLS', () => ({ certificates: makeCertificates() })],
  ])("keeps each room's order through %s", async (_, setup) => {
    const load = await start(setup());
    await load.gather(3, (index) => [index]);
    await load.flood(330, (index) => index % 3);
    expect(load.ledger.delivered).toBe(330);
  });

  it('fails when a trigger is refused, though nobody misses it', async () => {
    const load = await start({ entrance: 'http', embedded: true }, { ROOMCAST_MAX_TRIGGER_BYTES: '100' });
    await expect(load.flood(1, () => 1)).rejects.toThrow('a trigger was answered with 413');
  });
});

it('adds separate invocations up to one page, and turns the order of servers round', async () => {
  const out = tempDir();
  copyFileSync('docs/performance.md', join(out, 'performance.md'));
  const bench = (...args) =>
    promisify(execFile)('node_modules/.bin/tsx', ['e2e/bench/main.ts', ...args, '--out', out]);
  const measure = (args) =>
    bench(...`${args} --runs 1 --scale 0.02`.split(' '), '--amqp-url', inject('amqpUrl'));

  const { stdout } = await measure('--workloads burst --servers roomcast-ws,stock');
  expect(stdout).toMatch(/Burst: .+\| Roomcast, \/ws\/ +\| Stock Socket\.IO +\| [\d.]+×/);
  await measure('--workloads burst,lists --servers roomcast-ws,stock --add');
  const { runs } = JSON.parse(readFileSync(join(out, 'workloads', 'burst.json'), 'utf8'));
  expect(runs.flat().map(({ server }) => server)).toEqual(['roomcast-ws', 'stock', 'stock', 'roomcast-ws']);

  await bench('report', '--docs', out);
  expect(readFileSync(join(out, 'performance.svg'), 'utf8')).toContain('Stock Socket.IO');
  const page = readFileSync(join(out, 'performance.md'), 'utf8');
  expect(page).toContain('at scale 0.02. Each figure is the median of 1 to 2 runs.');
  expect(page).toMatch(/<!-- delivery -->[^<]+Burst: [^<]+<!-- \/delivery -->/);
  expect(page).toMatch(/<!-- intake -->[^<]+Lists of 100: [^<]+<!-- \/intake -->/);
}, 180_000);
