import { setTimeout as sleep } from 'node:timers/promises';
import { connectSocketIo, startApi, startNode, waitFor, type GatewayNode } from '@roomcast/testing';
import { pastTrigger, UNRULY_USER, type Habit } from './habits.ts';
import { write } from './raw-client.ts';

export interface Reading {
  /** The most CPU time that the node spent without turning to anyone else. */
  longestTurnMs: number;
  /** Heap and buffers after a full collection. */
  heldBytes: number;
}

export interface Outcome extends Reading {
  sentBytes: number;
  wasClosed: boolean;
}

export interface Trial {
  /** Throws if the node dies or a bystander misses a trigger. `heldBytes` is what the habit added. */
  run(habit: Habit, ms: number): Promise<Outcome>;
  stop(): Promise<void>;
}

const KEY = 'the-key-of-the-unruly-trial';
const HEAP_MIB = 256;
const TRIGGERS_PER_REQUEST = 500;
const BYSTANDER_ROOM = { bystander: 1 };
const UNHEARD_ROOM = { bystander: 2 };

async function probe({ logs, pid }: GatewayNode): Promise<Reading> {
  logs.length = 0;
  process.kill(pid, 'SIGUSR2');
  return (await waitFor(() => logs.find(({ msg }) => msg === 'probe'), 'the probe')) as unknown as Reading;
}

/** Starts a private node with default limits, a capped heap, some history, and a bystander. */
export async function startTrial(pastTriggers: number): Promise<Trial> {
  const api = await startApi();
  api.users.set('unruly', UNRULY_USER).set('bystander', { allowed_rooms: [BYSTANDER_ROOM, UNHEARD_ROOM] });
  const preload = `--import=${new URL('probe.mjs', import.meta.url).href}`;
  const node = await startNode(
    { ROOMCAST_API_URL: api.url, ROOMCAST_API_KEYS: KEY },
    { nodeArgs: [`--max-old-space-size=${HEAP_MIB}`, '--expose-gc', preload] },
  );
  await node.ready();
  const bystander = await connectSocketIo(node.url, { token: 'bystander', reconnection: false });
  let requests = 0;
  const since = String((await bystander.subscribe(BYSTANDER_ROOM, ++requests)).position);

  async function send(triggers: object[]): Promise<void> {
    const request = {
      method: 'POST',
      headers: { authorization: `Bearer ${KEY}` },
      body: JSON.stringify(triggers),
    };
    const response = await fetch(`${node.url}/api/v1/triggers`, request);
    const answer = await response.text();
    if (!response.ok) throw new Error(answer);
  }

  async function reachBystander(): Promise<void> {
    const data = bystander.publishes.length;
    await send([pastTrigger(data), { rooms: [BYSTANDER_ROOM], data }]);
    await waitFor(() => bystander.publishes[data]?.data === data, 'the bystander to get a trigger');
  }

  for (let first = 0; first < pastTriggers; first += TRIGGERS_PER_REQUEST) {
    await send(Array.from({ length: TRIGGERS_PER_REQUEST }, (_, index) => pastTrigger(first + index)));
  }
  await reachBystander();

  async function run(habit: Habit, ms: number): Promise<Outcome> {
    const before = await probe(node);
    const socket = await habit.open(node.url);
    if (!habit.reads) socket.pause();
    let sentBytes = 0;
    void (async () => {
      for (let nth = 0, bytes; socket.writable && (bytes = habit.bytes(nth, since)); nth++) {
        await write(socket, bytes);
        sentBytes += bytes.length;
      }
    })();
    try {
      const end = performance.now() + ms;
      const isFirstWriteOpen = (): boolean => sentBytes === 0 && socket.writable;
      for (; performance.now() < end || isFirstWriteOpen(); await sleep(50)) await reachBystander();
      const { longestTurnMs, heldBytes } = await probe(node);
      const { recovered } = await bystander.subscribe(UNHEARD_ROOM, ++requests, since);
      if (!recovered) throw new Error('history overflowed, so the client could not replay it');
      return {
        longestTurnMs,
        heldBytes: heldBytes - before.heldBytes,
        sentBytes,
        wasClosed: !socket.writable,
      };
    } finally {
      socket.destroy();
    }
  }

  return {
    run,
    async stop() {
      bystander.close();
      await Promise.all([node.stop(), api.stop()]);
    },
  };
}
