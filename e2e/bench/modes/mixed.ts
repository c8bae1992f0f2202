// A steady mix of what an application sends: at rising rates, and for a long time while users come and go.
import { setTimeout as sleep } from 'node:timers/promises';
import { median, rounded, table, type Report } from '../report/report.ts';
import type { Rig, Trial } from '../rig.ts';
import { SERVERS, type ServerName } from '../servers/index.ts';

const USERS = 2000;
const TEAM_SIZE = 20;
const P99_LIMIT_MS = 100;
const RATES = [500, 1000, 2000, 3000, 4000, 6000, 8000, 10_000, 12_000, 15_000, 20_000, 30_000, 50_000];
const STEP_SECONDS = 5;
const SOAK = { rate: 1000, connectsPerSecond: 50, samples: 20, allowedGrowth: 0.05 };

/** Each user is in a room of its own, in a team's and in everyone's. */
class Mix {
  private readonly users: number;
  private readonly teams: number;
  private joined = 0;

  constructor(private readonly trial: Trial) {
    this.users = trial.sized(USERS);
    this.teams = Math.ceil(this.users / TEAM_SIZE);
    trial.load.withIds = true;
  }

  gather(): Promise<unknown> {
    return this.trial.load
      .gather(this.users, (user) => this.roomsOf(user))
      .then(() => (this.joined = this.users));
  }

  /** The oldest user who has everything leaves, and one never seen before joins. */
  async replaceOne(): Promise<void> {
    const { load } = this.trial;
    for (const subscriber of load.subscribers) {
      if (subscriber.isOwed()) continue;
      load.leave(subscriber);
      await load.join(this.roomsOf(this.joined++));
      return;
    }
  }

  /** Of 1,000 triggers, 1 goes to everyone, 99 to a team and 900 to one user. */
  readonly roomAt = (index: number): number => {
    if (index % 1000 === 500) return 0;
    if (index % 10 === 0) return 1 + ((index / 10) % this.teams);
    return this.teams + this.joined - ((index * 7919) % this.users);
  };

  private roomsOf(user: number): number[] {
    return [0, 1 + (user % this.teams), 1 + this.teams + user];
  }
}

interface Step {
  rate: number;
  deliveriesPerSecond: number;
  medianMs: number;
  p99Ms: number;
  serverCore: number;
}

async function climb(trial: Trial): Promise<Step[]> {
  const { load, sized, measure } = trial;
  const mix = new Mix(trial);
  const seconds = sized(STEP_SECONDS);
  await mix.gather();
  await load.pace(1000, 2, mix.roomAt);
  const steps: Step[] = [];
  for (const rate of RATES) {
    const [before, start] = [load.ledger.delivered, performance.now()];
    let [medianMs, p99Ms] = [0, 0];
    const cost = await measure(async () => {
      const delays = await load.pace(rate, seconds, mix.roomAt);
      [medianMs, p99Ms] = [delays.percentile(50) / 1000, delays.percentile(99) / 1000];
    });
    const deliveriesPerSecond = (load.ledger.delivered - before) / seconds;
    const serverCore = (cost.server * 1000) / (performance.now() - start);
    steps.push({ rate, deliveriesPerSecond, medianMs, p99Ms, serverCore });
    console.error(`${rate} triggers a second: p99 ${rounded(p99Ms)} ms`);
    if (p99Ms >= P99_LIMIT_MS) break;
  }
  return steps;
}

/** Raises the rate until p99 passes the limit. */
export async function rates(rig: Rig, { servers }: { servers: ServerName[] }): Promise<Report> {
  const results: Record<string, Step[]> = {};
  const tables: string[] = [];
  for (const server of servers) {
    const steps = (results[server] = await rig.trial(server, 'rates', climb));
    const highest = steps.findLast((step) => step.p99Ms < P99_LIMIT_MS)?.rate ?? 0;
    const rows = steps.map(({ rate, deliveriesPerSecond, medianMs, p99Ms, serverCore }) => [
      ...[rate, deliveriesPerSecond, medianMs, p99Ms].map(rounded),
      `${Math.round(serverCore * 100)}%`,
    ]);
    tables.push(
      `${SERVERS[server].label} keeps p99 under ${P99_LIMIT_MS} ms up to ${rounded(highest)} triggers a second.`,
      table(['Triggers a second', 'Deliveries a second', 'Median ms', 'p99 ms', "Server's core"], rows),
    );
  }
  return { tables: tables.join('\n\n'), results };
}

interface SoakSample {
  minute: number;
  connects: number;
  deliveries: number;
  residentMiB: number;
  heapMiB: number;
}

async function endure(trial: Trial, minutes: number): Promise<SoakSample[]> {
  const { load, sized, memory } = trial;
  const mix = new Mix(trial);
  await mix.gather();
  const seconds = (minutes * 60) / SOAK.samples;
  const samples: SoakSample[] = [];
  let connects = 0;

  async function churn(): Promise<void> {
    const [start, perSecond] = [performance.now(), sized(SOAK.connectsPerSecond)];
    for (let index = 0; index < perSecond * seconds; index++, connects++) {
      await sleep(Math.max(0, start + (index * 1000) / perSecond - performance.now()));
      await mix.replaceOne();
    }
  }

  while (samples.length < SOAK.samples) {
    await Promise.all([load.pace(sized(SOAK.rate), seconds, mix.roomAt), churn()]);
    const { resident, heap } = await memory();
    const minute = ((samples.length + 1) * seconds) / 60;
    const [residentMiB, heapMiB] = [resident / 2 ** 20, heap / 2 ** 20];
    samples.push({ minute, connects, deliveries: load.ledger.delivered, residentMiB, heapMiB });
    console.error(
      `Minute ${rounded(minute)}: ${rounded(residentMiB)} MiB resident, ${rounded(heapMiB)} MiB of heap`,
    );
  }
  return samples;
}

/** Memory has levelled off if the last quarter of the run needs hardly more than the quarter before it. */
export async function soak(
  rig: Rig,
  { server, minutes }: { server: ServerName; minutes: number },
): Promise<Report> {
  const samples = await rig.trial(server, 'soak', (trial) => endure(trial, minutes));
  const quarter = SOAK.samples / 4;
  const verdicts = (['residentMiB', 'heapMiB'] as const).map((kind) => {
    const values = samples.map((sample) => sample[kind]);
    const change = median(values.slice(-quarter)) / median(values.slice(-2 * quarter, -quarter)) - 1;
    const verdict = change <= SOAK.allowedGrowth ? 'levelled off' : '**is still growing**';
    return `${kind === 'heapMiB' ? 'The heap' : 'Resident memory'} ${verdict}: ${(change * 100).toFixed(1)}% from the third quarter to the last.`;
  });
  const rows = samples
    .filter((_, index) => index % 2 === 1)
    .map((sample) => Object.values(sample).map(rounded));
  const head = ['Minute', 'Users replaced', 'Deliveries checked', 'Resident MiB', 'Heap MiB'];
  return { tables: `${table(head, rows)}\n\n${verdicts.join('\n')}`, results: samples };
}
