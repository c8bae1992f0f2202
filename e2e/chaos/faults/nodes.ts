// Faults of one node: its process, clock, limits, disk and build.
import { setTimeout as sleep } from 'node:timers/promises';
import { post } from '../entrances.ts';
import { describe, nodeIdOf, problems } from '../health.ts';
import { now } from '../record.ts';
import type { Slot } from '../slot.ts';
import { everyoneHears, finish, hold, type Round, until } from '../stage.ts';
import { ADMIN_TOKEN } from '../system.ts';
import { EVERYONE, LARGE_KINDS, LOW_LIMITS } from '../workload.ts';
import { cut } from './links.ts';

export const HOUR_MS = 3_600_000;
const REPORT_TIMEOUT_MS = 20_000;
const REPORT_POLL_MS = 250;
/** Long enough for the node to write two markers, and for some ids to be repeated. */
const WRONG_CLOCK_MS = [4500, 5000] as const;

export async function restart(slot: Slot, signal: 'SIGKILL' | 'SIGTERM'): Promise<void> {
  await slot.stop(signal);
  await slot.start();
}

async function redeploy(round: Round, slot: Slot, change: () => unknown): Promise<void> {
  await slot.stop('SIGTERM');
  change();
  await slot.start();
  await until(round, slot.isReady, () => `${slot.name} was not ready`);
}

/** Waits for health to show a problem that has such words in it, and that names the node if one is given. */
async function expectReport(round: Round, what: string, words: RegExp, culprit?: Slot): Promise<void> {
  const deadline = performance.now() + Math.min(REPORT_TIMEOUT_MS, round.patienceMs);
  while (performance.now() < deadline) {
    const id = culprit && (await nodeIdOf(culprit));
    for (const problem of await problems(round.system.slots)) {
      const isNamed = !culprit || (id && (problem.detail.includes(id) || problem.nodes.includes(id)));
      if (isNamed && words.test(describe(problem))) return;
    }
    await sleep(REPORT_POLL_MS, undefined, { signal: round.signal });
  }
  round.onUnreported(what);
}

export async function killNode(round: Round): Promise<void> {
  const slot = round.random.pick(round.system.slots);
  const id = await nodeIdOf(slot);
  await restart(slot, 'SIGKILL');
  // The first release keeps no note of having run.
  if (id === undefined || slot.cli !== round.system.cli) return;
  await expectReport(round, `the death of ${slot.name}`, new RegExp(`^cluster .*${id}`));
}

async function keepWrongClock(round: Round, slot: Slot): Promise<void> {
  const reported = expectReport(round, `the wrong clock of ${slot.name}`, /clock/i, slot);
  await Promise.all([reported, hold(round, ...WRONG_CLOCK_MS)]);
}

export async function startWithWrongClock(round: Round, offsetMs: number): Promise<void> {
  const slot = round.random.pick(round.system.slots);
  await redeploy(round, slot, () => slot.clock!.set(offsetMs));
  await keepWrongClock(round, slot);
  // Clients that resume now need the history that a wrong clock would have aged.
  await cut(round, [round.system.balancer, slot.clientLink], () => hold(round, 300, 500));
  await everyoneHears(round, now(round.record));
  slot.clock!.set(0);
}

export async function jumpClock(round: Round): Promise<void> {
  const slot = round.random.pick(round.system.slots);
  const [first, second] = round.random.shuffled([HOUR_MS, -HOUR_MS]);
  slot.clock!.set(first!);
  await keepWrongClock(round, slot);
  slot.clock!.set(second!);
  await hold(round, ...WRONG_CLOCK_MS);
  slot.clock!.set(0);
}

export async function lowerLimits(round: Round): Promise<void> {
  const slot = round.random.pick(round.system.slots);
  const drafts = LARGE_KINDS.flatMap((large) => [{ ...EVERYONE, large }, EVERYONE]);
  const sendLarge = (): Promise<void> =>
    finish(round, round.traffic.send('HTTP', drafts), 'no node had taken the large triggers');
  round.onSkipPossible();
  await redeploy(round, slot, () => (slot.overrides = LOW_LIMITS));
  await everyoneHears(round, now(round.record));
  // Once for the clients that are connected to it, and once for those that resume on it.
  await sendLarge();
  await cut(round, [slot.clientLink], sendLarge);
  await expectReport(round, `the lower limits of ${slot.name}`, /limit|setting|differ|MAX_/i, slot);
  await everyoneHears(round, now(round.record));
  await redeploy(round, slot, () => (slot.overrides = {}));
}

export async function fillDisk(round: Round): Promise<void> {
  const slot = round.random.pick(round.system.slots);
  slot.fillDisk();
  // New connections make webhooks for the data folder, and an admin's command makes a log line.
  slot.clientLink.cut();
  await post(slot, 'users/nobody/refresh', { secret: ADMIN_TOKEN });
  const words = /disk|space|ENOSPC|SQLITE_FULL|log output|(not|n't) (be )?writ/i;
  await Promise.all([expectReport(round, `the full disk of ${slot.name}`, words), hold(round, 2000, 3000)]);
  slot.disk!.free();
}

/** Replaces the released nodes one by one. Each keeps its data folder. */
export async function upgrade(round: Round): Promise<void> {
  const { slots, balancer, cli } = round.system;
  await cut(round, [balancer]);
  for (const slot of slots.filter((each) => each.cli !== cli)) {
    await everyoneHears(round, now(round.record));
    await redeploy(round, slot, () => (slot.cli = cli));
  }
}
