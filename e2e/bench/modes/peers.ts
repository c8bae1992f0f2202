// Presence and signals: a crowd that joins one room, and a room whose members all keep sending.
import { createHistogram } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PresenceChange, SubscribeAck } from '@roomcast/shared';
import { waitFor } from '@roomcast/testing';
import { microsNow } from '../load/payload.ts';
import { RawWebSocket } from '../load/raw-websocket.ts';
import { table, withSpread, type Report } from '../report/report.ts';
import type { Rig, Trial } from '../rig.ts';

const ROOM = { board: 1 };
const CROWD = 1000;
const SIGNALS = { members: 50, perSecond: 20, seconds: 10 };
const PATIENCE_MS = 60_000;

type Figures = Record<string, number>;

class Member {
  readonly list = new Set<string>();
  presenceEvents = 0;
  signals = 0;
  isGreeted = false;
  failure: string | undefined;
  onSignal: (sentAt: number) => void = () => {};
  readonly socket: RawWebSocket;

  constructor({ api }: Trial, port: number, id: number) {
    const rooms = [ROOM];
    const grants = { allowed_rooms: rooms, presence_rooms: rooms, signal_rooms: rooms };
    api.users.set(`member-${id}`, { user: { id }, ...grants, presence_info: { name: `User ${id}` } });
    const handshake = {
      port,
      path: '/socket.io/?EIO=4&transport=websocket',
      localAddress: `127.1.${id >> 8}.${id & 255}`,
      cookie: `sessionid=member-${id}`,
    };
    this.socket = new RawWebSocket(handshake, {
      opened() {},
      frame: (buffer, start, end) => this.#read(buffer.toString('latin1', start, end)),
      failed: (reason) => (this.failure ??= reason),
    });
  }

  subscribe(): void {
    this.socket.send(`421["subscribe",${JSON.stringify({ room: ROOM, requestId: 1, presence: true })}]`);
  }

  #read(text: string): void {
    if (text.startsWith('42["signal"')) {
      this.signals++;
      this.onSignal(parseInt(text.slice(text.indexOf('"at":') + 5)));
    } else if (text.startsWith('42["presence"')) {
      const [, { joined, left }] = JSON.parse(text.slice(2)) as [string, PresenceChange];
      this.presenceEvents++;
      for (const { user_id } of joined) this.list.add(user_id);
      for (const user of left) this.list.delete(user);
    } else if (text.startsWith('431')) {
      const [{ members }] = JSON.parse(text.slice(3)) as [SubscribeAck];
      if (!members) this.failure = text;
      for (const { user_id } of members ?? []) this.list.add(user_id);
    } else if (text.startsWith('42["hello"')) this.isGreeted = true;
    else if (text.startsWith('0')) this.socket.send('40');
    else if (text === '2') this.socket.send('3');
  }
}

function everyone(members: Member[], what: string, test: (member: Member) => boolean): Promise<unknown> {
  const isDone = (): boolean => {
    const failure = members.find((member) => member.failure)?.failure;
    if (failure) throw new Error(`A member failed: ${failure}`);
    return members.every(test);
  };
  return waitFor(isDone, `every member to ${what}`, PATIENCE_MS);
}

/** Connects the members, spread over the nodes, and closes them after `run`. */
async function withMembers(
  trial: Trial,
  nodes: number,
  count: number,
  run: (members: Member[]) => Promise<Figures>,
): Promise<Figures> {
  const ports = [trial.server.port];
  while (ports.length < nodes) ports.push((await trial.addNode('beside the load')).port);
  const members = Array.from({ length: count }, (_, at) => new Member(trial, ports[at % nodes]!, at + 1));
  try {
    await everyone(members, 'be greeted', ({ isGreeted }) => isGreeted);
    return await run(members);
  } finally {
    for (const { socket } of members) socket.close();
  }
}

/** Calls `act` on a schedule, with the time at which it was due. */
async function pace(
  count: number,
  seconds: number,
  act: (index: number, dueAt: number) => void,
): Promise<void> {
  const start = microsNow();
  for (let index = 0; index < count; index++) {
    const dueAt = start + Math.round((index * seconds * 1e6) / count);
    while (microsNow() < dueAt) await sleep((dueAt - microsNow()) / 1000);
    act(index, dueAt);
  }
}

const sum = (members: Member[], figure: 'presenceEvents' | 'signals'): number =>
  members.reduce((total, member) => total + member[figure], 0);

function crowd(trial: Trial, nodes: number): Promise<Figures> {
  const count = Math.min(CROWD, Math.max(2, trial.sized(CROWD)));
  return withMembers(trial, nodes, count, async (members) => {
    let tookMs = 0;
    const cost = await trial.measure(async () => {
      const start = performance.now();
      await pace(count, 1, (index) => members[index]!.subscribe());
      await everyone(members, 'list all', ({ list }) => list.size === count);
      tookMs = performance.now() - start;
    });
    return {
      'Crowd: members who join within a second': count,
      'Crowd: presence frames in all': sum(members, 'presenceEvents'),
      'Crowd: ms from the first join until every list is whole': tookMs,
      "Crowd: ms of the first node's CPU": cost.server * 1000,
    };
  });
}

function signals(trial: Trial, nodes: number): Promise<Figures> {
  const count = Math.max(2, trial.sized(SIGNALS.members));
  const seconds = trial.sized(SIGNALS.seconds);
  const each = SIGNALS.perSecond * seconds;
  return withMembers(trial, nodes, count, async (members) => {
    const delays = createHistogram();
    for (const member of members) {
      member.onSignal = (sentAt) => delays.record(Math.max(1, microsNow() - sentAt));
      member.subscribe();
    }
    await everyone(members, 'list all', ({ list }) => list.size === count);
    const cost = await trial.measure(async () => {
      await pace(count * each, seconds, (index, dueAt) =>
        members[index % count]!.socket.send(
          `42["signal",{"requestId":1,"data":{"x":512,"y":384,"at":${dueAt}}}]`,
        ),
      );
      await everyone(members, 'get every signal', (member) => member.signals === (count - 1) * each);
    });
    return {
      'Signals: deliveries a second': sum(members, 'signals') / seconds,
      'Signals: median delay, ms': delays.percentile(50) / 1000,
      'Signals: p99 delay, ms': delays.percentile(99) / 1000,
      "Signals: % of the first node's core": (cost.server / seconds) * 100,
      'Signals: % of a core for RabbitMQ': ((cost.broker ?? 0) / seconds) * 100,
    };
  });
}

const DEPLOYMENTS = [
  { title: 'Embedded', nodes: 1, embedded: true },
  { title: 'One node on RabbitMQ', nodes: 1, embedded: false },
  { title: 'Two nodes', nodes: 2, embedded: false },
];

export async function peers(rig: Rig, { runs }: { runs: number }): Promise<Report> {
  const results = DEPLOYMENTS.map(({ title }) => ({ title, samples: [] as Figures[] }));
  for (let run = 1; run <= runs; run++) {
    for (const [at, { title, nodes, embedded }] of DEPLOYMENTS.entries()) {
      const figures: Figures = {};
      for (const workload of [crowd, signals])
        Object.assign(
          figures,
          await rig.trial('roomcast', workload.name, (trial) => workload(trial, nodes), { embedded }),
        );
      results[at]!.samples.push(figures);
      console.error(`Run ${run}: ${title}`);
    }
  }
  const rows = Object.keys(results[0]!.samples[0]!).map((figure) => [
    figure,
    ...results.map(({ samples }) => withSpread(samples.map((sample) => sample[figure]!))),
  ]);
  return { tables: table(['Figure', ...results.map(({ title }) => title)], rows), results };
}
