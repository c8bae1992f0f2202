// The workloads of `compare`. Every server gets the same triggers, in the warm-up too.
import type { Cost, Trial } from '../rig.ts';
import type { ServerName } from '../servers/index.ts';
import type { Setup } from '../servers/server.ts';
import type { Figures } from './figures.ts';
import { highestRate } from './mixed.ts';
import { returnAfterRestart } from './restart.ts';

export interface Workload {
  setup: Setup;
  /** Those whose figures are used. */
  servers: ServerName[];
  /** It reads a node's metrics or starts a second node. */
  roomcastOnly?: boolean;
  run(trial: Trial): Promise<Figures>;
}

const ROOM = 1;
const ROOM_SIZE = 1000;
const OWN_ROOMS = 2000;
const LOG_LENGTH = 300_000;
const MIB = 2 ** 20;

const fillRoom = ({ load, sized }: Trial, size = ROOM_SIZE): Promise<unknown> =>
  load.gather(sized(size), () => [ROOM]);

/** Deliveries per CPU-second. */
async function burst({ load, sized, measure }: Trial, triggers = 2000): Promise<number> {
  await load.flood(sized(200), () => ROOM);
  const cost = await measure(() => load.flood(sized(triggers), () => ROOM));
  return (load.subscribers.size * sized(triggers)) / cost.server;
}

async function paced({ load, sized, measure }: Trial): Promise<[rate: number, median: number, p99: number]> {
  await load.pace(50, 1, () => ROOM);
  const before = load.ledger.delivered;
  let [median, p99] = [0, 0];
  const cost = await measure(async () => {
    const delays = await load.pace(10, sized(5), () => ROOM);
    [median, p99] = [delays.percentile(50) / 1000, delays.percentile(99) / 1000];
  });
  return [(load.ledger.delivered - before) / cost.server, median, p99];
}

const fillOwnRooms = ({ load, sized }: Trial): Promise<unknown> =>
  load.gather(sized(OWN_ROOMS), (index) => [index]);

/** Triggers per CPU-second, and the broker's microseconds for each. As many go first, so that the compiler is done. */
async function intake(
  { sized, measure }: Trial,
  triggers: number,
  send: (count: number) => Promise<void>,
): Promise<[rate: number, brokerMicros: number | undefined]> {
  const count = sized(triggers);
  await send(count);
  const { server, broker }: Cost = await measure(() => send(count));
  return [count / server, broker === undefined ? undefined : (broker * 1e6) / count];
}

function toOneEach(trial: Trial, triggers: number): ReturnType<typeof intake> {
  const rooms = trial.sized(OWN_ROOMS);
  return intake(trial, triggers, (count) => trial.load.flood(count, (index) => index % rooms));
}

/** A last trigger goes to the subscriber of room 0, which proves that the node has read all before it. */
async function sendUnheard({ load }: Trial, count: number): Promise<void> {
  const firstRoom = 1_000_000;
  await load.flood(count, (index) => firstRoom + (index % OWN_ROOMS));
  await load.flood(1, () => 0);
}

const lists: Workload = {
  setup: { entrance: 'lists' },
  servers: ['roomcast', 'released'],
  async run(trial) {
    await fillOwnRooms(trial);
    const [lists, listsBroker] = await toOneEach(trial, 64_000);
    return { lists, listsBroker };
  },
};

/** Both ways in on one node. Its CPU time leaves out PostgreSQL's and the round trips, so the clock's time is taken too. */
const outbox: Workload = {
  setup: { entrance: 'outbox' },
  servers: ['roomcast'],
  async run(trial) {
    const { load, server, sized } = trial;
    async function rates(): Promise<[perCpuSecond: number, perSecond: number]> {
      let perSecond = 0;
      const [perCpuSecond] = await intake(trial, 64_000, async (count) => {
        const startedAt = performance.now();
        await load.flood(count, (index) => index % sized(OWN_ROOMS));
        perSecond = (1000 * count) / (performance.now() - startedAt);
      });
      return [perCpuSecond, perSecond];
    }
    await fillOwnRooms(trial);
    const [outbox, outboxByClock] = await rates();
    load.sender = await server.openSender!('lists');
    const [, listsByClock] = await rates();
    return { outbox, outboxByClock, listsByClock };
  },
};

/** One subscriber, and one trigger at a time. A row's delay includes its commit. */
const outboxDelay: Workload = {
  setup: { entrance: 'outbox' },
  servers: ['roomcast'],
  async run(trial) {
    await fillRoom(trial, 1);
    const [, idleOutboxMedian] = await paced(trial);
    trial.load.sender = await trial.server.openSender!('http');
    const [, idleHttpMedian] = await paced(trial);
    return { idleOutboxMedian, idleHttpMedian };
  },
};

const unheard: Workload = {
  setup: { entrance: 'lists' },
  servers: ['roomcast'],
  async run(trial) {
    await fillOwnRooms(trial);
    const [unheard] = await intake(trial, 96_000, (count) => sendUnheard(trial, count));
    trial.load.sender = (await trial.addNode('beside the load')).sender;
    const [unheardElsewhere] = await intake(trial, 96_000, (count) => sendUnheard(trial, count));
    return { unheard, unheardElsewhere };
  },
};

/** The storm meets a cold server, as it does after a restart, and leaves the connections that then sit idle. */
const storm: Workload = {
  setup: {},
  servers: ['roomcast', 'roomcast-ws', 'stock', 'nchan'],
  async run({ load, sized, measure, memory }) {
    const connections = sized(10_000);
    const empty = await memory();
    const cost = await measure(() => load.gather(connections, (index) => [index]));
    const full = await memory();
    await load.flood(connections, (index) => index);
    return { storm: connections / cost.server, idle: (full.resident - empty.resident) / connections / 1024 };
  },
};

/** Writes a long log through one node, and then starts another on it. */
async function fillThenStart(trial: Trial): Promise<Required<Pick<Figures, 'ready'>> & Figures> {
  const { load, server, sized, memory } = trial;
  await load.join([0]);
  const empty = await memory();
  await sendUnheard(trial, sized(LOG_LENGTH));
  const historyHeld = await server.metric!('roomcast_history_triggers');
  const { resident, heap } = await memory();
  const started = await trial.addNode("on the server's core");
  const held = await started.metric!('roomcast_history_triggers');
  if (held < historyHeld * 0.9)
    throw new Error(
      `A node was ready with ${held} triggers in its history, where the first has ${historyHeld}`,
    );
  const [historyAdded, historyResident] = [(heap - empty.heap) / MIB, resident / MIB];
  return { historyHeld, historyAdded, historyResident, ready: started.secondsToReady! };
}

const history: Workload = {
  setup: { entrance: 'lists' },
  servers: ['roomcast', 'released'],
  run: fillThenStart,
};

export const WORKLOADS = {
  burst: {
    setup: {},
    servers: ['roomcast', 'roomcast-ws', 'stock', 'nchan'],
    async run(trial) {
      await fillRoom(trial);
      return { burst: await burst(trial) };
    },
  },
  paced: {
    setup: {},
    servers: ['roomcast', 'stock'],
    async run(trial) {
      await fillRoom(trial);
      const [, pacedMedian, pacedP99] = await paced(trial);
      return { pacedMedian, pacedP99 };
    },
  },
  'paced-http': {
    setup: { entrance: 'http', embedded: true },
    servers: ['roomcast', 'nchan'],
    async run(trial) {
      await fillRoom(trial);
      const [rate, embeddedMedian, embeddedP99] = await paced(trial);
      return { paced: rate, embeddedMedian, embeddedP99 };
    },
  },
  tls: {
    setup: { tls: true },
    servers: ['roomcast', 'stock', 'nchan'],
    async run(trial) {
      await fillRoom(trial);
      const [pacedTls, tlsMedian, tlsP99] = await paced(trial);
      return { pacedTls, tlsMedian, tlsP99, burstTls: await burst(trial, 1000) };
    },
  },
  polling: {
    setup: { polling: true },
    servers: ['roomcast', 'stock'],
    async run(trial) {
      await fillRoom(trial, 200);
      const [polling, pollingMedian, pollingP99] = await paced(trial);
      return { polling, pollingMedian, pollingP99 };
    },
  },
  sparse: {
    setup: {},
    servers: ['roomcast', 'stock', 'nchan'],
    async run(trial) {
      await fillOwnRooms(trial);
      const [sparse, sparseBroker] = await toOneEach(trial, 40_000);
      return { sparse, sparseBroker };
    },
  },
  http: {
    setup: { entrance: 'http' },
    servers: ['roomcast', 'released', 'nchan'],
    async run(trial) {
      await fillOwnRooms(trial);
      const [http, httpBroker] = await toOneEach(trial, 32_000);
      return { http, httpBroker };
    },
  },
  lists,
  publisher: {
    setup: { entrance: 'publisher' },
    servers: ['roomcast'],
    async run(trial) {
      await fillOwnRooms(trial);
      return { publisher: (await toOneEach(trial, 64_000))[0] };
    },
  },
  outbox,
  'outbox-delay': outboxDelay,
  unheard,
  workers: {
    setup: { entrance: 'http', workers: 2 },
    servers: ['roomcast'],
    async run(trial) {
      const { load } = trial;
      await fillOwnRooms(trial);
      const [httpWorkers] = await toOneEach(trial, 32_000);
      load.close();
      await fillRoom(trial);
      load.sender = await trial.server.openSender!('amqp');
      return { httpWorkers, burstWorkers: await burst(trial) };
    },
  },
  storm,
  restart: {
    setup: { signed: true },
    servers: ['roomcast', 'roomcast-ws', 'nchan'],
    run: returnAfterRestart,
  },
  history,
  'ready-amqp': {
    setup: {},
    servers: ['roomcast', 'released'],
    roomcastOnly: true,
    run: async (trial) => ({ readyAmqp: (await fillThenStart(trial)).ready }),
  },
  mixed: {
    setup: { entrance: 'http' },
    servers: ['roomcast', 'released'],
    async run(trial) {
      const { rate, serverCore } = await highestRate(trial);
      return { mixed: rate, mixedCore: serverCore * 100 };
    },
  },
  'mixed-amqp': {
    setup: {},
    servers: ['roomcast', 'released'],
    async run(trial) {
      const { rate, serverCore } = await highestRate(trial);
      return { mixedAmqp: rate, mixedAmqpCore: serverCore * 100 };
    },
  },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

/** Further names of the workloads that give two kinds of figure. */
export const ALIASES = { idle: 'storm', ready: 'history' } satisfies Record<string, WorkloadName>;

/** They take a minute each, and run only when they are named. */
export const ON_REQUEST: string[] = ['ready-amqp', 'mixed-amqp'] satisfies WorkloadName[];
