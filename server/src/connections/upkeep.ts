// What is done to every connection in turn: checkpoints, pings, routine checks, and the closing at a shutdown.
import { setTimeout as sleep } from 'node:timers/promises';
import type { WriteScheduler } from '../delivery/write-scheduler.ts';
import type { Connection } from './connection.ts';
import type { Connections } from './connections.ts';

interface UpkeepOptions {
  readonly history: number;
  readonly pingInterval: number;
  readonly recheckInterval: number;
}

const LONGEST_ROUND_MS = 15_000;
const SHORTEST_STEP_MS = 10;
const STEPS_PER_ROUND = 100;
/** With few connections there is no stampede to avoid, and no reason to keep an operator waiting. */
const LONGEST_CLOSING_GAP_MS = 250;

function visit(connection: Connection, now: number, { pingInterval, recheckInterval }: UpkeepOptions): void {
  if (connection.wire.keepAlive?.(now, pingInterval) === false) return connection.close('silent');
  connection.checkpoint();
  // Drawn anew at each visit, so that clients who connected together drift apart.
  const isDue = now - connection.checkedAt >= recheckInterval * (0.5 + Math.random() / 2);
  // A client that asks for one room after another may never be seen open.
  const mayCheck = connection.state === 'open' || connection.authorizer !== undefined;
  if (recheckInterval > 0 && isDue && mayCheck) connection.recheck('routine');
}

/** One timer serves all connections, each of which it visits once in a round. */
export function startUpkeep(connections: Connections, options: UpkeepOptions): { close(): void } {
  const { history, pingInterval, recheckInterval } = options;
  const roundMs = Math.min(LONGEST_ROUND_MS, history / 4, pingInterval / 2, recheckInterval / 4 || Infinity);
  const steps = Math.max(1, Math.min(STEPS_PER_ROUND, Math.floor(roundMs / SHORTEST_STEP_MS)));
  // Ids, so that a round keeps no closed connection in memory.
  let round: string[] = [];
  let step = 0;
  const timer = setInterval(() => {
    if (step === 0) round = Array.from(connections.all(), ({ id }) => id);
    const now = Date.now();
    for (let index = step; index < round.length; index += steps) {
      const connection = connections.get(round[index] as string);
      if (connection) visit(connection, now, options);
    }
    step = (step + 1) % steps;
  }, roundMs / steps);
  return { close: () => clearInterval(timer) };
}

/** While output waits for memory, closes the clients that hold some and take nothing, however little each has. */
export function startShedding(
  connections: Connections,
  scheduler: Pick<WriteScheduler, 'isShortOfMemory'>,
  { stallTimeout }: { readonly stallTimeout: number },
): { close(): void } {
  let progressById = new Map<string, number>();
  function shed(): void {
    const before = progressById;
    progressById = new Map();
    if (!scheduler.isShortOfMemory) return;
    for (const connection of connections.all()) {
      const { writingBytes, progress } = connection.subscriber.sendQueue;
      if (writingBytes === 0) continue;
      if (before.get(connection.id) === progress) connection.shed();
      else progressById.set(connection.id, progress);
    }
  }
  // Finished writes are reported after timers, and a busy node must not blame a client for its own delay.
  const timer = setInterval(() => setImmediate(shed), stallTimeout);
  return { close: () => clearInterval(timer) };
}

/** Closes every connection, spread over time, so that their reconnects don't stampede the API. */
export async function closeGradually(connections: Connections, spreadMs: number): Promise<void> {
  const gap = Math.min(spreadMs / connections.size, LONGEST_CLOSING_GAP_MS);
  let due = performance.now();
  for (const connection of connections.all()) {
    const wait = due - performance.now();
    if (wait >= 1) await sleep(wait);
    connection.checkpoint();
    connection.close('shutdown');
    due += gap;
  }
}
