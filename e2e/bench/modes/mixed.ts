// A steady mix of what an application sends: at rising rates, and for a long time while users come and go.
import { setTimeout as sleep } from 'node:timers/promises';
import { median, rounded, table, type Report } from '../report/report.ts';
import type { Rig, Trial } from '../rig.ts';
import type { ServerName } from '../servers/index.ts';

const USERS = 2000;
const TEAM_SIZE = 20;
const P99_LIMIT_MS = 100;
const SEARCH = { firstRate: 1000, lastRate: 128_000, halvings: 3, stepSeconds: 2, busyShare: 0.6 };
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
  /** The share of its core that the server used. */
  serverCore: number;
}

/** Doubles the rate until p99 passes the limit, and then narrows the gap. Gives the highest rate that held. */
export async function highestRate(trial: Trial): Promise<Step> {
  const { load, sized, measure } = trial;
  const mix = new Mix(trial);
  await mix.gather();
  await load.flood(sized(5000), mix.roomAt);
  let best: Step = { rate: 0, serverCore: 0 };

  async function holds(rate: number, isRepeat = false): Promise<boolean> {
    const start = performance.now();
    let p99Ms = 0;
    const cost = await measure(async () => {
      p99Ms = (await load.pace(sized(rate), SEARCH.stepSeconds, mix.roomAt)).percentile(99) / 1000;
    });
    const share = (seconds = 0): number => (seconds * 1000) / (performance.now() - start);
    const cores = Object.entries(cost).map(
      ([who, seconds]) => `${who} ${Math.round(share(seconds as number) * 100)}%`,
    );
    console.error(
      `  ${rounded(sized(rate))} triggers a second: p99 ${rounded(p99Ms)} ms; ${cores.join(', ')}`,
    );
    // With room on every core, one pause of the machine may be the cause, and would decide the whole search.
    const busiest = Math.max(share(cost.server), share(cost.load) + share(cost.broker));
    if (p99Ms >= P99_LIMIT_MS && busiest < SEARCH.busyShare && !isRepeat) return holds(rate, true);
    if (p99Ms < P99_LIMIT_MS) best = { rate, serverCore: share(cost.server) };
    return p99Ms < P99_LIMIT_MS;
  }

  let tooHigh = SEARCH.firstRate;
  while (tooHigh <= SEARCH.lastRate && (await holds(tooHigh))) tooHigh *= 2;
  for (let halving = 0; halving < SEARCH.halvings; halving++) {
    const rate = (best.rate + tooHigh) / 2;
    if (!(await holds(rate))) tooHigh = rate;
  }
  return { ...best, rate: sized(best.rate) };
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
  const head = ['Minute', 'Users replaced', 'Deliveries checked', 'Resident MiB', 'Heap and buffers MiB'];
  return { tables: `${table(head, rows)}\n\n${verdicts.join('\n')}`, results: samples };
}
