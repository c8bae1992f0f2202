// The cost of each operation at a usual size and at ten times that size.
import type { Subscriber } from '../load/subscriber.ts';
import { median, rounded, table, withSpread, type Report } from '../report/report.ts';
import type { Rig, Trial } from '../rig.ts';

/** Microseconds of the server's CPU time for one of each operation. */
type Costs = Record<string, number>;

interface Dimension {
  what: string;
  usual: number;
  /** The operations whose work is itself ten times larger. The others should cost the same at both sizes. */
  linear?: string[];
  run(trial: Trial, size: number): Promise<Costs>;
}

/** Operations whose cost grows by more than this over their work are flagged. Larger tables miss the cache more. */
const TOLERANCE = 1.5;

const range = (count: number, first = 0): number[] =>
  Array.from({ length: count }, (_, index) => first + index);

async function microsEach(trial: Trial, count: number, work: () => Promise<unknown>): Promise<number> {
  return ((await trial.measure(work)).server * 1e6) / count;
}

function subscribeAll(
  users: Subscriber[],
  roomsOf: (index: number) => number[],
  since?: string,
): Promise<unknown> {
  return Promise.all(
    users.flatMap((user, index) => roomsOf(index).map((room) => user.subscribe(room, since))),
  );
}

/** Fills the node with `size` subscriptions, each to a room of its own. Then the same work is timed at each size. */
async function amongSubscriptions(trial: Trial, size: number): Promise<Costs> {
  const { load, sized } = trial;
  const [each, rooms, triggers] = [50, sized(size), sized(20_000)];
  const standing = Math.ceil(rooms / each);
  await load.gather(standing, (index) => range(each, index * each));
  const roomsOf = (index: number): number[] => range(each, (standing + index) * each);
  const users = await load.gather(sized(100), () => [], roomsOf);
  const subscribe = await microsEach(trial, users.length * each, () => subscribeAll(users, roomsOf));
  // A prime stride visits the rooms in no order that a cache likes.
  const roomAt = (index: number): number => (index * 7919) % rooms;
  await load.flood(triggers / 4, roomAt);
  return { subscribe, trigger: await microsEach(trial, triggers, () => load.flood(triggers, roomAt)) };
}

function amongWildcards(trial: Trial, size: number): Promise<Costs> {
  trial.load.roomOf = (customer) => ({ customer, order: '*', target: 'order' });
  trial.load.triggerRoomOf = (customer) => ({ customer, order: 7, target: 'order' });
  return amongSubscriptions(trial, size);
}

async function withGrants(trial: Trial, grants: number): Promise<Costs> {
  const { load, sized } = trial;
  const [count, each] = [sized(500), 20];
  const grantsOf = (index: number): number[] => range(grants, index * grants);
  let users: Subscriber[] = [];
  await load.gather(count / 2, () => [], grantsOf);
  const connect = await microsEach(
    trial,
    count,
    async () => (users = await load.gather(count, () => [], grantsOf)),
  );
  const roomsOf = (index: number): number[] => grantsOf(index).slice(-each);
  return { connect, subscribe: await microsEach(trial, count * each, () => subscribeAll(users, roomsOf)) };
}

/** Every user resumes from before the whole history, and has missed two triggers of it. */
async function withHistory(trial: Trial, size: number): Promise<Costs> {
  const { load, sized } = trial;
  const [count, length] = [sized(2000), sized(size)];
  const users = await load.gather(
    count,
    () => [],
    (index) => [index],
  );
  const busyRoom = count;
  const { position } = await (await load.join([], [busyRoom])).subscribe(busyRoom);
  const stride = Math.floor(length / (2 * count));
  await load.flood(length, (index) =>
    index % stride === 0 && index < stride * 2 * count ? (index / stride) % count : busyRoom,
  );
  const resume = await microsEach(trial, count, async () => {
    await subscribeAll(users, (index) => [index], position);
    await load.ledger.settled();
  });
  return { resume };
}

async function withPayload(trial: Trial, bytes: number): Promise<Costs> {
  const { load, sized } = trial;
  const [count, broadcasts, singles] = [sized(500), sized(500), sized(10_000)];
  load.payloadBytes = bytes;
  await load.gather(count, (index) => [index, count]);
  await load.flood(singles / 4, (index) => (index % 50 === 0 ? count : index % count));
  return {
    delivery: await microsEach(trial, count * broadcasts, () => load.flood(broadcasts, () => count)),
    trigger: await microsEach(trial, singles, () => load.flood(singles, (index) => index % count)),
  };
}

export const DIMENSIONS = {
  rooms: { what: 'Rooms', usual: 10_000, run: amongSubscriptions },
  grants: { what: 'Grants per user', usual: 150, linear: ['connect'], run: withGrants },
  wildcards: { what: 'Wildcard subscriptions', usual: 10_000, run: amongWildcards },
  history: { what: 'Triggers in the history', usual: 6000, run: withHistory },
  payload: { what: 'Payload bytes', usual: 200, linear: ['delivery', 'trigger'], run: withPayload },
} satisfies Record<string, Dimension>;

export interface GrowthOptions {
  dimensions: (keyof typeof DIMENSIONS)[];
  runs: number;
}

export async function growth(rig: Rig, { dimensions, runs }: GrowthOptions): Promise<Report> {
  const results: Record<string, { usual: Costs; tenfold: Costs }[]> = {};
  const rows: string[][] = [];
  for (const name of dimensions) {
    const { what, usual, linear, run }: Dimension = DIMENSIONS[name];
    const at = (size: number): Promise<Costs> =>
      rig.trial('roomcast', `${name}-${size}`, (trial) => run(trial, size));
    const pairs: (typeof results)[string] = (results[name] = []);
    while (pairs.length < runs) {
      console.error(`Run ${pairs.length + 1} of ${runs}: ${what}`);
      pairs.push({ usual: await at(usual), tenfold: await at(usual * 10) });
    }
    for (const operation of Object.keys(pairs[0]!.usual)) {
      const small = pairs.map((pair) => pair.usual[operation]!);
      const large = pairs.map((pair) => pair.tenfold[operation]!);
      const [factor, work] = [median(large) / median(small), linear?.includes(operation) ? 10 : 1];
      const grew = factor > work * TOLERANCE ? `**${rounded(factor)}×**` : `${rounded(factor)}×`;
      const sizes = `${what}: ${rounded(usual)} to ${rounded(usual * 10)}`;
      rows.push([sizes, operation, withSpread(small), withSpread(large), grew, `${work}×`]);
    }
  }
  const head = [
    'What grows',
    'Operation',
    'µs at the usual size',
    'µs at ten times',
    'Cost grew',
    'Work grew',
  ];
  return { tables: table(head, rows), results };
}
