// What a fault can act on, and how it waits for the system.
import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '@roomcast/testing';
import type { Audience } from './audience.ts';
import type { Random } from './random.ts';
import type { Revocation, RunRecord, SubscriptionEvent, Time } from './record.ts';
import type { System } from './system.ts';
import type { Traffic } from './traffic.ts';

const SHOWN_SUBSCRIPTIONS = 5;

export interface Stage {
  system: System;
  audience: Audience;
  traffic: Traffic;
  record: RunRecord;
  seed: number;
  /** How long the system may take to get over a fault. */
  patienceMs: number;
  /** What `delete-topology` deletes, if not a share that the seed picks. */
  targets?: string[];
  signal: AbortSignal;
}

/** Undoes a fault that lasts until all the others of its round have healed. */
export type Undo = () => Promise<void>;

export interface Round extends Stage {
  random: Random;
  onLogLost(): void;
  /** The log is whole, but a node may be unable to take one of its records. */
  onSkipPossible(): void;
  onRevoked(revocation: Revocation, undo: Undo): void;
  /** Health had to name this, and did not. */
  onUnreported(what: string): void;
}

/** The system did not get over a fault. That is a violation and ends the run; any other error is the run's own. */
export class Stuck extends Error {}

export async function until(
  { patienceMs, signal }: Stage,
  condition: () => unknown,
  failure: () => string,
): Promise<void> {
  const deadline = performance.now() + patienceMs;
  async function isMet(): Promise<boolean> {
    signal.throwIfAborted();
    if (await condition()) return true;
    if (performance.now() > deadline) throw new Stuck(`after ${patienceMs / 1000} s, ${failure()}`);
    return false;
  }
  await waitFor(isMet, 'one look at the system', patienceMs + 60_000);
}

/** For work that repeats itself until the system takes it. */
export async function finish(stage: Stage, work: Promise<unknown>, failure: string): Promise<void> {
  const isDone = (): Promise<boolean> => Promise.race([work.then(() => true), sleep(100, false)]);
  await until(stage, isDone, () => failure);
}

/** Lets a fault last. */
export const hold = ({ random, signal }: Round, minMs = 300, maxMs = 2000): Promise<void> =>
  sleep(random.between(minMs, maxMs), undefined, { signal });

export function pauseTraffic(stage: Stage, ...kinds: Parameters<Traffic['pause']>): Promise<void> {
  stage.traffic.pause(...kinds);
  return until(stage, stage.traffic.isPaused, () => 'a trigger was still not confirmed');
}

export function everyoneHears(stage: Stage, since: Time): Promise<void> {
  const isNews = (event: SubscriptionEvent): boolean => event.type === 'publish' && event.trigger >= since;
  return everyone(stage, `got trigger ${since} or a later one`, isNews);
}

/** Waits until the latest event of every subscription that the API grants passes the test. */
export function everyone(
  stage: Stage,
  what: string,
  test: (event: SubscriptionEvent) => boolean,
): Promise<void> {
  let waiting = stage.audience.users.flatMap(({ grants, subscriptions }) =>
    subscriptions.filter(({ room }) => grants.has(room)),
  );
  const isDone = (): boolean => {
    waiting = waiting.filter(({ events }) => !events.slice(-1).some(test));
    return waiting.length === 0;
  };
  return until(stage, isDone, () => {
    const shown = waiting.slice(0, SHOWN_SUBSCRIPTIONS);
    const lines = shown.map(({ name, events }) => `\n  ${name}: ${JSON.stringify(events.slice(-2))}`);
    return `${waiting.length} subscriptions had not ${what}:${lines.join('')}`;
  });
}
