// The workloads on which Roomcast is compared with its peers, and what it is expected to reach.
import type { Cost, Trial } from '../rig.ts';
import type { ServerName } from '../servers/index.ts';

export interface Target {
  peer: ServerName;
  /** Roomcast's figure over the peer's: a floor where more is better, else a ceiling. */
  must?: number;
  aim?: number;
  /** The protocol that it applies to; both if absent. */
  only?: ServerName;
}

export interface Figure {
  title: string;
  unit: string;
  better: 'more' | 'less';
  targets: Target[];
}

const delayTargets: Target[] = [
  { peer: 'stock', must: 1.1 },
  { peer: 'nchan', aim: 1 },
];

export const FIGURES = {
  burst: {
    title: 'Burst',
    unit: 'deliveries per CPU-second',
    better: 'more',
    targets: [
      { peer: 'stock', must: 15, aim: 30 },
      { peer: 'nchan', must: 5, aim: 12 },
    ],
  },
  pacedMedian: { title: 'Paced, median', unit: 'ms of delay', better: 'less', targets: delayTargets },
  pacedP99: { title: 'Paced, p99', unit: 'ms of delay', better: 'less', targets: delayTargets },
  sparse: {
    title: 'Sparse',
    unit: 'triggers per CPU-second',
    better: 'more',
    targets: [
      { peer: 'stock', must: 1.5 },
      { peer: 'nchan', aim: 1 },
    ],
  },
  idle: {
    title: 'Idle',
    unit: 'KiB per connection',
    better: 'less',
    targets: [
      { peer: 'stock', must: 0.8, aim: 0.6, only: 'roomcast' },
      { peer: 'nchan', must: 1, aim: 0.6, only: 'roomcast-ws' },
    ],
  },
  storm: {
    title: 'Storm',
    unit: 'connects per CPU-second',
    better: 'more',
    targets: [{ peer: 'stock', must: 1.5, aim: 3 }],
  },
} satisfies Record<string, Figure>;

export type FigureName = keyof typeof FIGURES;

export interface Outcome {
  figures: Partial<Record<FigureName, number>>;
  cost: Cost;
}

/** Before the clock starts, this share of the triggers is sent to let the compiler settle. */
const WARM_UP = 0.1;

async function burst({ load, sized, measure }: Trial): Promise<Outcome> {
  const [subscribers, triggers] = [sized(1000), sized(2000)];
  await load.gather(subscribers, () => [1]);
  await load.flood(triggers * WARM_UP, () => 1);
  const cost = await measure(() => load.flood(triggers, () => 1));
  return { figures: { burst: (subscribers * triggers) / cost.server }, cost };
}

async function paced({ load, sized, measure }: Trial): Promise<Outcome> {
  await load.gather(sized(1000), () => [1]);
  await load.pace(50, 1, () => 1);
  const figures: Outcome['figures'] = {};
  const cost = await measure(async () => {
    const delays = await load.pace(10, sized(10), () => 1);
    figures.pacedMedian = delays.percentile(50) / 1000;
    figures.pacedP99 = delays.percentile(99) / 1000;
  });
  return { figures, cost };
}

async function sparse({ load, sized, measure }: Trial): Promise<Outcome> {
  const [subscribers, triggers] = [sized(2000), sized(40_000)];
  await load.gather(subscribers, (index) => [index]);
  await load.flood(triggers * WARM_UP, (index) => index % subscribers);
  const cost = await measure(() => load.flood(triggers, (index) => index % subscribers));
  return { figures: { sparse: triggers / cost.server }, cost };
}

/** The storm meets a cold server, as it does after a restart, and leaves the connections that then sit idle. */
async function stormThenIdle({ load, sized, measure, memory }: Trial): Promise<Outcome> {
  const connections = sized(10_000);
  const empty = await memory();
  const cost = await measure(() => load.gather(connections, (index) => [index]));
  const full = await memory();
  await load.flood(connections, (index) => index);
  const idle = (full.resident - empty.resident) / connections / 1024;
  return { figures: { storm: connections / cost.server, idle }, cost };
}

export const WORKLOADS = { burst, paced, sparse, storm: stormThenIdle, idle: stormThenIdle };

export type WorkloadName = keyof typeof WORKLOADS;
