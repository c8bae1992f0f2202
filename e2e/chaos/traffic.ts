import { setTimeout as sleep } from 'node:timers/promises';
import { amqpEntrance, type Entrance, httpEntrance, persist } from './entrances.ts';
import { Outages } from './outages.ts';
import { outboxEntrance } from './outbox-entrance.ts';
import { type Random, seededRandom } from './random.ts';
import { withReceipt } from './receipts.ts';
import { now, type RunRecord, type SentTrigger } from './record.ts';
import type { System } from './system.ts';
import { bodyOf, type Draft, randomDraft } from './workload.ts';

const MAX_BATCH = 5;
const PAUSE_MS = 50;
const BATCHES_PER_REPEAT = 10;
/** Well within the history, for which ids are known. */
const MAX_REPEAT_AGE_MS = 30_000;

type Kind = Entrance['kind'];

const ENTRANCES = { HTTP: httpEntrance, AMQP: amqpEntrance, outbox: outboxEntrance };

export interface Traffic {
  outages: Outages;
  /** Settles when the senders have ended, which is early only if one of them fails. */
  finished: Promise<unknown>;
  /** Sends one batch beside the senders' own, and repeats it until it is confirmed. */
  send(kind: Kind, drafts: Draft[]): Promise<void>;
  /** Has these senders finish their batches, close their connections and wait. */
  pause(...kinds: Kind[]): void;
  isPaused(): boolean;
  resume(): void;
}

interface Batch {
  sentAtMs: number;
  triggers: SentTrigger[];
  bodies: object[];
}

/** Sends numbered triggers from two senders of each kind until the signal, each repeating a batch until it is confirmed. */
export function startTraffic(system: System, record: RunRecord, seed: number, signal: AbortSignal): Traffic {
  const outages = new Outages();
  const open = (kind: Kind, purpose: string): Entrance =>
    ENTRANCES[kind](system, seededRandom(seed, purpose), outages);
  const sending = new Set<Entrance>();
  let paused: Kind[] = [];

  async function sendBatch(entrance: Entrance, drafts: Draft[]): Promise<Batch> {
    const sentAtMs = performance.now();
    const batch = now(record);
    const triggers = drafts.map(({ rooms, wildcards, exceptClient }) => ({
      rooms,
      wildcards,
      exceptClient,
      entrance: entrance.kind,
      batch,
      isRetried: false,
      confirmedAt: Infinity,
    }));
    const bodies = drafts.map((draft, index) => {
      const body = bodyOf(draft, batch + index);
      return system.hasReceipts ? withReceipt(body, triggers[index]!, batch + index) : body;
    });
    record.triggers.push(...triggers);
    await persist(async () => {
      const isConfirmed = await entrance.send(bodies);
      for (const trigger of triggers) {
        if (isConfirmed) trigger.confirmedAt = now(record);
        else trigger.isRetried = true;
      }
      return isConfirmed;
    }, signal);
    return { sentAtMs, triggers, bodies };
  }

  /** Sends confirmed triggers again, as an API does that never saw the answer. Nobody may get them twice. */
  async function repeat(entrance: Entrance, { triggers, bodies }: Batch): Promise<void> {
    for (const trigger of triggers) trigger.repeatedAt = Infinity;
    await persist(() => entrance.send(bodies), signal);
    for (const trigger of triggers) trigger.repeatedAt = now(record);
  }

  async function keepSending(entrance: Entrance, random: Random): Promise<void> {
    let recent: Batch[] = [];
    for (;;) {
      if (paused.includes(entrance.kind)) {
        entrance.close();
      } else {
        sending.add(entrance);
        recent = recent.filter(({ sentAtMs }) => performance.now() - sentAtMs < MAX_REPEAT_AGE_MS);
        if (random.between(1, BATCHES_PER_REPEAT) === 1 && recent.length > 0) {
          await repeat(entrance, random.pick(recent));
        } else {
          const drafts = Array.from({ length: random.between(1, MAX_BATCH) }, () =>
            randomDraft(random, record.clientIds),
          );
          recent.push(await sendBatch(entrance, drafts));
        }
        sending.delete(entrance);
      }
      await sleep(PAUSE_MS, undefined, { signal });
    }
  }

  const kinds: Kind[] = ['HTTP', 'HTTP', 'AMQP', 'AMQP'];
  if (system.postgres) kinds.push('outbox', 'outbox');
  const senders = kinds.map(async (kind, index) => {
    const entrance = open(kind, `entrance ${index}`);
    try {
      await keepSending(entrance, seededRandom(seed, `sender ${index}`));
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      entrance.close();
    }
  });

  return {
    outages,
    finished: Promise.all(senders),
    async send(kind, drafts) {
      const entrance = open(kind, `batch ${now(record)}`);
      await sendBatch(entrance, drafts).finally(() => entrance.close());
    },
    pause: (...kinds) => void (paused = kinds),
    isPaused: () => ![...sending].some(({ kind }) => paused.includes(kind)),
    resume: () => void (paused = []),
  };
}
