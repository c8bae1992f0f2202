import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from './connection.ts';
import type { Hub } from './hub.ts';
import { recheck } from './recheck.ts';

const LONGEST_ROUND_MS = 15_000;
const SHORTEST_STEP_MS = 10;
const STEPS_PER_ROUND = 100;
/** With few connections there is no stampede to avoid, and no reason to keep an operator waiting. */
const LONGEST_CLOSING_GAP_MS = 250;

function visit(connection: Connection, now: number): void {
  const { pingInterval, recheckInterval } = connection.hub.settings;
  if (connection.wire.keepAlive?.(now, pingInterval) === false) return connection.close('silent');
  connection.checkpoint();
  // Drawn anew at each visit, so that clients who connected together drift apart.
  const isDue = now - connection.checkedAt >= recheckInterval * (0.5 + Math.random() / 2);
  if (recheckInterval > 0 && isDue && !connection.recheck) void recheck(connection, 'routine');
}

/** Visits every connection in turn for its checkpoint, ping and routine check. One timer serves them all. */
export function startRounds({ settings, connections }: Hub): () => void {
  const { history, pingInterval, recheckInterval } = settings;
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
      if (connection) visit(connection, now);
    }
    step = (step + 1) % steps;
  }, roundMs / steps);
  return () => clearInterval(timer);
}

/** Closes every connection, spread over time, so that their reconnects don't stampede the API. */
export async function closeGradually({ settings, connections }: Hub): Promise<void> {
  const gap = Math.min(settings.shutdownSpread / connections.size, LONGEST_CLOSING_GAP_MS);
  let due = performance.now();
  for (const connection of connections.all()) {
    const wait = due - performance.now();
    if (wait >= 1) await sleep(wait);
    connection.checkpoint();
    connection.close('shutdown');
    due += gap;
  }
}
