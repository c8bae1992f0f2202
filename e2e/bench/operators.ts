// Measures what operators cost a node. Build first, then: npx tsx e2e/bench/operators.ts [pages|admin-ui [runs]]
import { setTimeout as sleep } from 'node:timers/promises';
import { startApi, startBroker, uniquePrefix } from '@roomcast/testing';
import { connect } from 'amqplib';
import { socketIo } from './load/dialects.ts';
import { Load } from './load/load.ts';
import { cpuSeconds, describeMachine } from './machine.ts';
import { median, rounded, table, withSpread } from './report/report.ts';
import { startRoomcast } from './servers/node-server.ts';
import type { Server } from './servers/server.ts';

const CONNECTIONS = 10_000;
const TOKEN = 'a-token-for-the-benchmark';
const PAGES = ['/connections', '/connections?search=absent', '/rooms?sort=room', '/rooms'];
const REQUESTS = 21;
const TRIGGERS_PER_SECOND = 500;
const PACED_SECONDS = 5;
const PAUSE_MS = 200;
const RUNS = Math.max(1, Number(process.argv[3]) || 3);

const [broker, api] = await Promise.all([startBroker(), startApi()]);
const around = { amqpUrl: broker.url, apiUrl: api.url };
const anyRoom = (index: number): number => (index * 7919) % CONNECTIONS;

async function cpuMs({ pid }: Server, work: () => Promise<unknown>): Promise<number> {
  const before = cpuSeconds(pid);
  await work();
  return (cpuSeconds(pid) - before) * 1000;
}

/** One node holds the connections, each in a room of its own. The other is asked for the pages. */
async function pages(): Promise<string> {
  const settings = { ROOMCAST_PREFIX: uniquePrefix(), ROOMCAST_ADMIN_TOKEN: TOKEN };
  const holder = await startRoomcast(around, socketIo, settings);
  const asked = await startRoomcast(around, socketIo, settings);
  const load = new Load(holder, api);
  await load.gather(CONNECTIONS, (index) => [index]);

  async function get(path: string): Promise<{ node: string }> {
    const headers = { authorization: `Bearer ${TOKEN}` };
    const response = await fetch(`http://127.0.0.1:${asked.port}/api/v1${path}`, { headers });
    const answer = (await response.json()) as { data: { node: string }; meta?: { missing_nodes: [] } };
    if (!response.ok || answer.meta?.missing_nodes.length) throw new Error(JSON.stringify(answer));
    return answer.data;
  }

  const connection = await connect(broker.url);
  const tap = await connection.createChannel();
  const { queue } = await tap.assertQueue('', { exclusive: true });
  await tap.bindQueue(queue, `${settings.ROOMCAST_PREFIX}.cluster.direct`, (await get('/session')).node);
  let shippedBytes = 0;
  await tap.consume(queue, (message) => (shippedBytes = message?.content.length ?? 0), { noAck: true });

  async function delaysWhile(work: () => Promise<unknown>): Promise<string[]> {
    let isPacing = true;
    const pacing = load.pace(TRIGGERS_PER_SECOND, PACED_SECONDS, anyRoom).finally(() => (isPacing = false));
    while (isPacing) await work().then(() => sleep(PAUSE_MS));
    const delays = await pacing;
    return [delays.percentile(50), delays.percentile(99), delays.max].map((micros) => rounded(micros / 1000));
  }

  await load.flood(CONNECTIONS, anyRoom);
  for (const path of PAGES) await get(path);
  const rows = [['None', '', '', '', ...(await delaysWhile(async () => {}))]];
  for (const path of PAGES) {
    const [times, costs]: [number[], number[]] = [[], []];
    while (times.length < REQUESTS) {
      const start = performance.now();
      costs.push(await cpuMs(holder, () => get(path)));
      times.push(performance.now() - start);
    }
    const figures = [median(times), median(costs), shippedBytes / 1024].map(rounded);
    rows.push([`\`${path}\``, ...figures, ...(await delaysWhile(() => get(path)))]);
  }
  load.close();
  await Promise.all([connection.close(), holder.stop(), asked.stop()]);
  const head = [
    'Page',
    'Answer, ms',
    "Holder's CPU, ms",
    'KiB shipped',
    'Median delay, ms',
    'p99',
    'Longest',
  ];
  return table(head, rows);
}

/** With nobody looking at the UI. */
async function costsWithAdminUi(setting: string): Promise<Record<string, number>> {
  console.error(`With the admin UI ${setting}`);
  const server = await startRoomcast(around, socketIo, { ROOMCAST_SOCKETIO_ADMIN: setting });
  const load = new Load(server, api);
  const heap = (): Promise<number> => server.inspector!.collectGarbage();
  const microsEach = async (count: number, work: () => Promise<unknown>): Promise<number> =>
    ((await cpuMs(server, work)) * 1000) / count;
  const [users, singles, broadcasts] = [2000, 20_000, 500];

  const empty = await heap();
  const join = await microsEach(users, () => load.gather(users, (index) => [index, users]));
  const held = ((await heap()) - empty) / users / 1024;
  await load.flood(singles / 4, (index) => (index % 100 === 0 ? users : index % users));
  const single = await microsEach(singles, () => load.flood(singles, (index) => index % users));
  const burst = await microsEach(users * broadcasts, () => load.flood(broadcasts, () => users));
  load.close();
  await server.stop();
  return {
    'Heap for a connection, KiB': held,
    'CPU to connect and subscribe twice, µs': join,
    'CPU for a trigger to one subscriber, µs': single,
    'CPU for a delivery in a burst, µs': burst,
  };
}

async function adminUi(): Promise<string> {
  const pairs: Record<string, number>[][] = [];
  while (pairs.length < RUNS) pairs.push([await costsWithAdminUi('off'), await costsWithAdminUi('on')]);
  const rows = Object.keys(pairs[0]![0]!).map((figure) => [
    figure,
    ...[0, 1].map((side) => withSpread(pairs.map((pair) => pair[side]![figure]!))),
  ]);
  return table(['Cost', 'Off', 'On'], rows);
}

console.log(describeMachine());
if (process.argv[2] !== 'admin-ui') console.log(`\n${await pages()}`);
if (process.argv[2] !== 'pages') console.log(`\n${await adminUi()}`);
await Promise.all([api.stop(), broker.stop()]);
