// Measures a node that holds 100,000 dead letters. Build first, then: npx tsx e2e/bench/dead-letters.ts
import { loadavg } from 'node:os';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { startBroker, startNode, waitFor, type GatewayNode } from '@roomcast/testing';
import type { DeadLetterSummary, Page } from '@roomcast/shared/api';
import { connect } from 'amqplib';
import { cpuSeconds, describeMachine, residentBytes } from './machine.ts';

const COUNT = 100_000;
const STEPS = 4;
const SAMPLES = 101;
const TOKEN = 'a-token-for-the-benchmark';
const PATIENCE_MS = 600_000;

async function call(node: GatewayNode, path: string, body?: object): Promise<Page<DeadLetterSummary>> {
  const response = await fetch(`${node.url}/api/v1/dead-letters${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${TOKEN}` },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Page<DeadLetterSummary>;
}

function untilListed(node: GatewayNode, count: number): Promise<unknown> {
  const isListed = async (): Promise<boolean> => {
    await sleep(200);
    return (await call(node, '?limit=1').catch(() => undefined))?.meta.total === count;
  };
  return waitFor(isListed, `${count} dead letters`, PATIENCE_MS);
}

async function time(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function report(name: string, node: GatewayNode, work: () => Promise<unknown>): Promise<void> {
  const before = cpuSeconds(node.pid);
  const seconds = ((await time(work)) / 1000).toFixed(2);
  const cpu = (cpuSeconds(node.pid) - before).toFixed(2);
  const resident = Math.round(residentBytes(node.pid) / 2 ** 20);
  console.log(`${name}: ${seconds} s; CPU ${cpu} s; resident ${resident} MiB; load ${loadavg()[0]}`);
}

/** Takes turns between the pages, so that a busy moment slows them alike. */
async function comparePages(node: GatewayNode, paths: Record<string, string>): Promise<void> {
  const pages = Object.entries(paths).map(([name, path]) => ({ name, path, times: [] as number[] }));
  for (let round = 0; round < SAMPLES; round++) {
    for (const { path, times } of pages) times.push(await time(() => call(node, path)));
  }
  for (const { name, times } of pages) {
    console.log(`${name}: median ${times.sort((a, b) => a - b)[SAMPLES >> 1]!.toFixed(1)} ms`);
  }
}

const broker = await startBroker();
const settings = {
  ROOMCAST_API_URL: 'http://127.0.0.1/unused/',
  ROOMCAST_ADMIN_TOKEN: TOKEN,
  ROOMCAST_AMQP_URL: broker.url,
};
const node = await startNode(settings);
console.log(describeMachine());
await report('start', node, () => node.ready());

const connection = await connect(broker.url);
const channel = await connection.createConfirmChannel();
for (let sent = 0; sent < COUNT;) {
  await report(`list ${sent + COUNT / STEPS} invalid triggers`, node, async () => {
    for (const end = sent + COUNT / STEPS; sent < end; sent++) {
      const body = JSON.stringify({ room: { customer: sent }, data: 'x'.repeat(200) });
      if (!channel.publish('roomcast.triggers', '', Buffer.from(body))) await nextTurn();
    }
    await untilListed(node, sent);
  });
}
await connection.close();

let cursor = '';
await report('walk all pages of 1,000', node, async () => {
  for (let left = COUNT - 50; left > 0; left -= 1000) {
    cursor = `starting_after=${(await call(node, `?limit=${Math.min(left, 1000)}&${cursor}`)).meta.next}`;
  }
});
await comparePages(node, { 'first page of 50': '', 'last page of 50': `?${cursor}`, groups: '/groups' });
await report('search for absent text', node, () => call(node, '?text=absent'));
const second = await startNode(settings);
await report('a new node builds its index', second, () => untilListed(second, COUNT));
await second.stop();
await report('archive all', node, () => call(node, '/archive', { filter: {}, confirm: true }));
await node.stop();
await broker.stop();
