import { setTimeout as sleep } from 'node:timers/promises';
import { amqpEntrance, type Entrance, httpEntrance, persist } from './entrances.ts';
import { seededRandom } from './random.ts';
import { now, type RunRecord } from './record.ts';
import type { System } from './system.ts';
import { EVERYONE, randomAddress } from './workload.ts';

const MAX_BATCH = 5;
const PAUSE_MS = 50;

/**
 * Sends numbered triggers from four senders at once, each repeating a batch until it is confirmed. Once `isOver`,
 * it sends one more to everyone and resolves.
 */
export async function sendTraffic(
  system: System,
  record: RunRecord,
  { seed, isOver, signal }: { seed: number; isOver: () => boolean; signal: AbortSignal },
): Promise<void> {
  async function sendBatch(entrance: Entrance, addresses: (typeof EVERYONE)[]): Promise<void> {
    const batch = now(record);
    const sent = addresses.map((address) => ({
      ...address,
      entrance: entrance.kind,
      batch,
      isRetried: false,
      confirmedAt: Infinity,
    }));
    const bodies = addresses.map((address, index) => ({
      ...address,
      id: `trigger-${batch + index}`,
      data: batch + index,
    }));
    record.triggers.push(...sent);
    await persist(async () => {
      const isConfirmed = await entrance.send(bodies);
      for (const trigger of sent) {
        if (isConfirmed) trigger.confirmedAt = now(record);
        else trigger.isRetried = true;
      }
      return isConfirmed;
    }, signal);
  }

  const senders = [httpEntrance, httpEntrance, amqpEntrance, amqpEntrance].map(async (open, index) => {
    const random = seededRandom(seed, `sender ${index}`);
    const entrance = open(system, seededRandom(seed, `entrance ${index}`));
    try {
      while (!isOver()) {
        const addresses = Array.from({ length: random.between(1, MAX_BATCH) }, () => randomAddress(random));
        await sendBatch(entrance, addresses);
        await sleep(PAUSE_MS, undefined, { signal });
      }
    } finally {
      entrance.close();
    }
  });
  await Promise.all(senders);
  await sendBatch(httpEntrance(system, seededRandom(seed, 'last trigger')), [EVERYONE]);
}
