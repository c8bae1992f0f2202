// A restart under 10,000 clients, in front of an API that is as slow as a real one.
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { signGrants } from '../../../publisher/src/index.ts';
import type { Trial } from '../rig.ts';
import type { Figures } from './figures.ts';

const CLIENTS = 10_000;
const API_MS = 20;
const API_CALLS_AT_ONCE = 8;

/** The clock runs from the old process's end, so it includes the new one's start and its reading of the log. */
export async function returnAfterRestart({ load, server, api, sized, restart }: Trial): Promise<Figures> {
  const [count, secret] = [sized(CLIENTS), server.jwtSecret];
  const jwts: string[] = [];
  for (let userId = 1; secret !== undefined && userId <= count; userId++)
    jwts[userId] = await signGrants(
      { userId, allowedRooms: load.grantsOf(userId, [userId - 1]) },
      { secret },
    );
  load.jwts = jwts;
  await load.gather(count, (index) => [index]);

  const [usual, limit] = [api.handler, pLimit(API_CALLS_AT_ONCE)];
  let restartCalls = 0;
  api.handler = async (...exchange) => {
    restartCalls++;
    await limit(() => sleep(API_MS));
    return (await usual?.(...exchange)) ?? false;
  };
  try {
    const { load: returning, stoppedAt } = await restart();
    returning.jwts = jwts;
    await returning.gather(count, (index) => [index]);
    const seconds = (performance.now() - stoppedAt) / 1000;
    await returning.flood(count, (index) => index);
    if (secret !== undefined && restartCalls > 0) throw new Error(`the API got ${restartCalls} calls`);
    return { restart: seconds };
  } finally {
    api.handler = usual;
  }
}
