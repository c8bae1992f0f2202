import { setTimeout as sleep } from 'node:timers/promises';
import { requireCli, waitFor } from '@roomcast/testing';
import { admitOnceAble } from './admissions.ts';
import { startAudience } from './audience.ts';
import { type FaultName, FAULTS } from './faults.ts';
import { describe, listEachOther, problems, watchHealth } from './health.ts';
import { startLatecomers } from './latecomers.ts';
import { type Peers, startPeers } from './peers.ts';
import { planRounds, quickOnes } from './plan.ts';
import { seededRandom } from './random.ts';
import { mustBeReported } from './receipts.ts';
import { now, type Revocation, type RoundRecord, type RunRecord } from './record.ts';
import {
  everyone,
  everyoneHears,
  finish,
  pauseTraffic,
  type Stage,
  Stuck,
  type Undo,
  until,
} from './stage.ts';
import { type Defer, type Equipment, startSystem, type System } from './system.ts';
import { sampleTraces } from './trace.ts';
import { startTraffic } from './traffic.ts';
import { EVERYONE } from './workload.ts';

const PATIENCE_MS = 90_000;
const MAX_STAGGER_MS = 500;
const SHOWN_LINES = 15;

export interface RunOptions {
  /** Fixes the faults, their order and the triggers. Timing is the machine's. */
  seed: number;
  brokers: number;
  /** Each has a client of every kind. */
  users: number;
  faults: FaultName[];
  /** Once every fault has happened, the quick ones among them go on until there have been this many deliveries. */
  deliveries?: number;
  /** The `cli.js` of the build under test. */
  cli?: string;
  patienceMs?: number;
  targets?: string[];
  onStart?: (system: System) => void;
  onRound?: (round: RoundRecord, record: RunRecord) => void;
}

/** Sends triggers through a real system while breaking it. Ends early if it does not recover from a round. */
export async function runChaos(options: RunOptions): Promise<RunRecord> {
  const { brokers, seed, cli = requireCli() } = options;
  const equipment = new Map<Equipment, string[]>();
  for (const name of new Set(options.faults)) {
    const { needs } = FAULTS[name];
    if (needs) equipment.set(needs, [...(equipment.get(needs) ?? []), name]);
  }
  if (equipment.has('hosts') && brokers < 3) throw new Error('partition-brokers needs three brokers');

  const stops: (() => unknown)[] = [];
  const defer: Defer = (stop) => void stops.push(stop);
  const ending = new AbortController();
  try {
    const system = await startSystem({ brokers, cli, equipment }, seededRandom(seed, 'balancer'), defer);
    options.onStart?.(system);
    return await drive(system, options, ending.signal, defer).catch((cause: Error) => {
      throw new Error(`${cause.message}\n${lastLogs(system)}`, { cause });
    });
  } finally {
    ending.abort();
    for (const stop of stops.reverse()) await stop();
  }
}

async function drive(
  system: System,
  options: RunOptions,
  signal: AbortSignal,
  defer: Defer,
): Promise<RunRecord> {
  const { seed, faults, targets, deliveries = 0, patienceMs = PATIENCE_MS } = options;
  const record: RunRecord = {
    triggers: [],
    subscriptions: [],
    latecomers: [],
    clientIds: [],
    rounds: [],
    traces: [],
    logLosses: [],
    skips: [],
    recoveries: 0,
  };
  const random = seededRandom(seed, 'api');
  const audience = startAudience(system, record, { userCount: options.users, random, defer });
  const traffic = startTraffic(system, record, seed, signal);
  const stage: Stage = { system, audience, traffic, record, seed, patienceMs, targets, signal };
  const peers = startPeers(stage, defer);
  const admitOthers = admitOnceAble(stage, defer);

  function* rounds(): Iterable<FaultName[]> {
    const planning = seededRandom(seed, 'plan');
    yield* planRounds(faults, planning);
    while (audience.deliveries < deliveries) yield planRounds(quickOnes(faults), planning)[0] ?? [];
  }

  /** Once no node is of the first release, which has none of these. */
  async function useNewerFeatures(): Promise<void> {
    if (record.clientIds.length > 0) return;
    const answers = await Promise.all(
      system.slots.map(({ port }) => fetch(`http://127.0.0.1:${port}/sse`, { method: 'OPTIONS' })),
    );
    if (answers.some(({ status }) => status !== 204)) return;
    audience.addStreams();
    record.clientIds.push(...new Set(record.subscriptions.flatMap(({ clientId }) => clientId ?? [])));
    startLatecomers(system, record, defer);
    await everyoneHears(stage, now(record));
  }

  async function play(): Promise<void> {
    await everyone(stage, 'gone live', ({ type }) => type !== 'refused');
    await settle(stage);
    for (const names of rounds()) {
      await useNewerFeatures();
      await admitOthers();
      const round = await playRound(stage, peers, names);
      if (names.length > 0) options.onRound?.(round, record);
      if (round.stuck) return void (record.lastLogs = lastLogs(system));
    }
    await pauseTraffic(stage, 'HTTP', 'AMQP', 'outbox');
    await finish(stage, traffic.send('HTTP', [EVERYONE]), 'the last trigger was not confirmed');
    await everyoneHears(stage, now(record) - 1);
    const awaited = mustBeReported(record);
    const isReported = (): boolean => awaited.every(({ webhooks }) => webhooks.length > 0);
    // The checker names those that never come.
    await waitFor(isReported, 'the webhooks about receipts', patienceMs).catch(() => {});
  }
  await Promise.race([play(), traffic.finished]).finally(sampleTraces(stage));
  return record;
}

async function playRound(stage: Stage, peers: Peers, faults: FaultName[]): Promise<RoundRecord> {
  const { system, audience, traffic, record, seed } = stage;
  const before = await problems(system.slots);
  const round: RoundRecord = {
    faults,
    from: now(record),
    until: Infinity,
    outageMs: 0,
    stallMs: 0,
    healthBefore: before.map(describe),
    health: [],
    unreported: [],
    crashes: [],
  };
  const number = record.rounds.push(round);
  const stopWatching = watchHealth(system.slots, before);
  const revoked = new Map<Revocation, Undo>();
  const excuses = new Set<'logLosses' | 'skips'>();

  async function inject(name: FaultName): Promise<void> {
    const random = seededRandom(seed, `${name} in round ${number}`);
    await sleep(random.between(0, MAX_STAGGER_MS));
    await FAULTS[name].inject({
      ...stage,
      random,
      onLogLost: () => excuses.add('logLosses'),
      onSkipPossible: () => excuses.add('skips'),
      onRevoked: (revocation, undo) => revoked.set(revocation, undo),
      onUnreported: (what) => round.unreported.push(what),
    });
  }

  try {
    // Every fault is awaited, so that none starts a process after the run has cleaned up.
    for (const result of await Promise.allSettled(faults.map(inject))) {
      if (result.status === 'rejected') throw result.reason;
    }
    await settle(stage);
    await peers.settle();
    for (const [revocation, undo] of revoked) {
      await undo();
      await everyoneHears(stage, now(record));
      revocation.settledAt = now(record);
    }
    if (revoked.size > 0) await peers.settle();
  } catch (error) {
    if (!(error instanceof Stuck)) throw error;
    const health = (await problems(system.slots)).map(describe);
    round.stuck = [error.message, ...(await silentNodes(system)), ...new Set(health)].join('\n  ');
  } finally {
    round.health = await stopWatching();
  }
  // The clients of a stuck run go on until it is cleaned up.
  round.until = round.stuck ? Infinity : now(record);
  round.crashes = system.slots.flatMap(({ crashes }) => crashes.splice(0));
  round.outageMs = Math.round(traffic.outages.takeLongestMs());
  round.stallMs = Math.round(audience.longestStallMs);
  audience.longestStallMs = 0;
  for (const excuse of excuses) record[excuse].push({ from: round.from, until: round.until });
  return round;
}

/** Waits until the system is whole. A node that has crashed is started again, as its supervisor would. */
async function settle(stage: Stage): Promise<void> {
  const { slots } = stage.system;
  for (const slot of slots) {
    if (!slot.isRunning()) await slot.start();
    await until(stage, slot.isReady, () => `${slot.name} was not ready`);
  }
  await everyoneHears(stage, now(stage.record));
  const isWhole = async (): Promise<unknown> => (await listEachOther(slots)) || sleep(100);
  await until(stage, isWhole, () => 'the nodes did not list each other');
}

/** A node that hangs logs nothing, and health on the others says only that it gives no answer. */
async function silentNodes({ slots }: System): Promise<string[]> {
  const answers = await Promise.all(slots.map((slot) => slot.isAnswering()));
  return slots.filter((_, index) => !answers[index]).map(({ name }) => `${name} does not answer /healthz`);
}

function lastLogs({ slots }: System): string {
  return slots
    .flatMap((slot) => slot.lastLogs(SHOWN_LINES).map((line) => `${slot.name}: ${line}`))
    .join('\n');
}
