import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '@roomcast/testing';
import { type Audience, startAudience } from './audience.ts';
import { type FaultName, FAULTS, type Round, type Undo } from './faults.ts';
import { type FaultCounts, planRounds } from './plan.ts';
import { seededRandom } from './random.ts';
import { now, type Revocation, type RunRecord, type SubscriptionEvent, type Time } from './record.ts';
import { type Defer, startSystem, type System } from './system.ts';
import { sendTraffic } from './traffic.ts';

const RECOVERY_TIMEOUT_MS = 90_000;
const MAX_STAGGER_MS = 500;
const SHOWN_LINES = 15;

export interface RunOptions {
  /** Fixes the faults, their order and the triggers. Timing is the machine's. */
  seed: number;
  brokers: number;
  /** Each has three clients. */
  users: number;
  faults: FaultCounts;
  onRound?: (faults: FaultName[], record: RunRecord) => void;
}

/** Sends triggers through a real system while breaking it. Rejects if it does not recover from a round. */
export async function runChaos(options: RunOptions): Promise<RunRecord> {
  const stops: (() => unknown)[] = [];
  const defer: Defer = (stop) => void stops.push(stop);
  const ending = new AbortController();
  try {
    const system = await startSystem(options.brokers, seededRandom(options.seed, 'balancer'), defer);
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
  const { seed } = options;
  const record: RunRecord = { triggers: [], subscriptions: [], logLosses: [], recoveries: 0 };
  const random = seededRandom(seed, 'api');
  const audience = startAudience(system, record, { userCount: options.users, random, defer });
  await everyone(audience, 'go live', ({ type }) => type !== 'refused');

  let isOver = false;
  async function playRounds(): Promise<void> {
    for (const [index, faults] of planRounds(options.faults, seededRandom(seed, 'plan')).entries()) {
      await playRound(faults, { system, audience, record, signal }, seed, index);
      options.onRound?.(faults, record);
    }
    isOver = true;
  }
  await Promise.all([playRounds(), sendTraffic(system, record, { seed, isOver: () => isOver, signal })]);
  await everyoneHears(audience, now(record) - 1, 'at the end');
  return record;
}

async function playRound(
  faults: FaultName[],
  stage: Pick<Round, 'system' | 'audience' | 'record' | 'signal'>,
  seed: number,
  index: number,
): Promise<void> {
  const { system, audience, record } = stage;
  const from = now(record);
  const revoked = new Map<Revocation, Undo>();
  let isLogLost = false;

  await Promise.all(
    faults.map(async (name) => {
      const random = seededRandom(seed, `${name} in round ${index}`);
      await sleep(random.between(0, MAX_STAGGER_MS));
      await FAULTS[name].inject({
        ...stage,
        random,
        onLogLost: () => (isLogLost = true),
        onRevoked: (revocation, undo) => revoked.set(revocation, undo),
      });
    }),
  );
  const when = `after round ${index + 1} (${faults.join(', ')})`;
  await Promise.all(system.slots.map(({ node }) => node.ready(RECOVERY_TIMEOUT_MS)));
  await everyoneHears(audience, now(record), when);
  if (isLogLost) record.logLosses.push({ from, until: now(record) });

  for (const [revocation, undo] of revoked) {
    await undo();
    await everyoneHears(audience, now(record), `once granted again ${when}`);
    revocation.settledAt = now(record);
  }
}

function everyoneHears(audience: Audience, since: Time, when: string): Promise<void> {
  const isNews = (event: SubscriptionEvent): boolean => event.type === 'publish' && event.trigger >= since;
  return everyone(audience, `get trigger ${since} or a later one ${when}`, isNews);
}

/** Waits until the latest event of every subscription that the API grants passes the test. */
async function everyone(
  { users }: Audience,
  what: string,
  test: (event: SubscriptionEvent) => boolean,
): Promise<void> {
  let waiting = users.flatMap(({ grants, subscriptions }) =>
    subscriptions.filter(({ room }) => grants.has(room)),
  );
  const isDone = (): boolean => {
    waiting = waiting.filter(({ events }) => !events.slice(-1).some(test));
    return waiting.length === 0;
  };
  await waitFor(isDone, what, RECOVERY_TIMEOUT_MS).catch(() => {
    const lines = waiting.map(({ name, events }) => `${name}: ${JSON.stringify(events.slice(-2))}`);
    throw new Error(
      `${lines.length} subscriptions did not ${what}:\n${lines.slice(0, SHOWN_LINES).join('\n')}`,
    );
  });
}

function lastLogs({ slots }: System): string {
  return slots
    .flatMap(({ name, node }) =>
      node.logs.slice(-SHOWN_LINES).map((log) => `${name}: ${JSON.stringify(log)}`),
    )
    .join('\n');
}
