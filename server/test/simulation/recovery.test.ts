// The real stream reader, log, history and subscribers, under thousands of scripted orders of faults.
import fc from 'fast-check';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseRoom } from '@roomcast/shared';
import { Delivery } from '../../src/delivery/delivery.ts';
import { LogReader } from '../../src/delivery/log-reader.ts';
import { Subscriber } from '../../src/delivery/subscriber.ts';
import { parseSettings } from '../../src/gateway/settings/settings.ts';
import { OFFSET_STEP } from '../../src/log/groups.ts';
import { Log } from '../../src/log/log.ts';
import { MemoryBudget } from '../../src/platform/memory-budget.ts';
import { ScriptedBroker } from './broker.ts';

const ROOM = { room: 1 };
const HOUR = 3_600_000;
const logger = pino({ level: 'silent' });
const USUAL = parseSettings({ apiUrl: 'http://localhost/', maxWaitingBytes: '1KiB', stallTimeout: '1h' });
/** The first node takes larger triggers than the second. */
const SETTINGS = [USUAL, { ...USUAL, maxTriggerBytes: 100, historyIds: 1_000 }];
const dialect = {
  publishHead: () => '[',
  publishBody: (data, position) => `${data},"${position}"]`,
};

function startNode(broker, index, nodeId) {
  const options = SETTINGS[index];
  const backend = broker.backend();
  const clock = { errorMs: 0, now: () => Date.now() + clock.errorMs };
  const log = new Log(backend, { nodeId, options, clock, logger });
  const delivery = new Delivery(options, clock, logger);
  const node = { backend, clock, log, delivery, clients: new Set(), lineage: undefined };
  // What the node's head stands for, which is where a subscription without a position begins.
  const take = () => {
    const event = log.take();
    if (['record', 'marker'].includes(event?.kind)) {
      const record = Math.ceil(event.offset);
      node.lineage = backend.delivered.get(record).ofEntries.at(-1 - (record - event.offset) / OFFSET_STEP);
    }
    return event;
  };
  const reader = new LogReader(
    { open: (onReadable) => log.open(onReadable), take, status: {} },
    delivery,
    logger,
  );
  reader.on('history-lost', () => node.clients.forEach((client) => client.end()));
  reader.start();
  backend.connect();
  return node;
}

/** Follows one room, from node to node, and fails at the first trigger that is not the next. */
class Client {
  id = 'client';
  refetches = 0;
  isStalled = false;
  breaksAfter = -1;
  /** Both undefined until it has fetched, and after it was told to fetch again. */
  position;
  lineage;
  memory = { connections: new MemoryBudget(Infinity), output: new MemoryBudget(Infinity) };
  wire = { dialect, write: (batch, done) => this.#receive(batch, done) };

  constructor(
    private broker,
    readonly nodeIndex,
  ) {}

  subscribe(node) {
    if (this.subscriber || !node.delivery.timeline.isCaughtUp) return;
    this.node = node;
    node.clients.add(this);
    this.subscriber = new Subscriber(node.delivery, this);
    this.subscriber.sendQueue.permitThrough(Infinity);
    const { position, recovered } = this.subscriber.subscribe('1', parseRoom(ROOM), this.position);
    if (recovered === false) this.refetches++;
    if (!recovered) this.lineage = node.lineage;
    this.position = position;
  }

  /** Whatever was on its way is lost. */
  close() {
    this.node?.clients.delete(this);
    this.subscriber?.close();
    this.subscriber = this.node = this.resume = undefined;
  }

  end() {
    this.close();
    this.refetches++;
    this.position = this.lineage = undefined;
  }

  checkpoint() {
    if (this.subscriber?.waitingBytes === 0) this.position = this.subscriber.checkpoint ?? this.position;
  }

  #receive(batch, done) {
    if (this.isStalled) return void (this.resume = () => this.#receive(batch, done));
    this.resume = undefined;
    for (const [[number], position] of batch.toTexts().map((text) => JSON.parse(text))) {
      // A link that breaks amid a write leaves the client inside a group.
      if (this.breaksAfter-- === 0) return this.close();
      this.position = position;
      // A node can't know the id of a trigger that the stream has lost.
      if (this.lineage.includes(number) && this.broker.hasLostRecords) continue;
      const expected = [...this.lineage, number];
      this.lineage = this.broker.lineages.get(number);
      if (!isSame(this.lineage, expected)) throw new Error(`got ${number} out of turn`);
    }
    done();
  }
}

const isSame = (one, other) => one.length === other.length && one.every((item, at) => item === other[at]);

async function play({ clampsOffsets, steps }) {
  const broker = new ScriptedBroker(clampsOffsets);
  let [started, sent, droppedAt] = [0, 0, -Infinity];
  const start = (index) => startNode(broker, index, `node-${++started}`);
  const nodes = [start(0), start(1)];
  const clients = [new Client(broker, 0), new Client(broker, 1)];
  function entry(number, padding = '') {
    const text = JSON.stringify({ rooms: [ROOM], data: [number, padding] });
    return { id: `trigger-${number}`, text, body: Buffer.from(text), wildcards: 'expand' };
  }

  async function pass(ms) {
    for (let turn = 0; turn < 8; turn++) await undefined;
    vi.advanceTimersByTime(ms);
  }

  async function runFreely(rounds) {
    for (let round = 0; round < rounds; round++) {
      for (const { backend } of nodes) backend.connect();
      await pass(1);
      for (const { backend } of nodes) backend.deliver(Infinity);
      await pass(20);
      for (const client of clients) client.subscribe(nodes[client.nodeIndex]);
    }
  }

  function restart(index) {
    nodes[index].clients.forEach((client) => client.close());
    void nodes[index].log.close();
    nodes[index] = start(index);
  }

  const actions = {
    send: (_, count) => Array.from({ length: count }, () => broker.append(entry(++sent))),
    // A node's limits stand in its markers, so the stream must hold the last seconds of them.
    sendLarge() {
      if (performance.now() - droppedAt > 5000)
        nodes[0].log.append([entry(++sent, 'x'.repeat(200))]).catch(() => {});
    },
    sendGroup: (index, count) =>
      void nodes[index].log.append(Array.from({ length: 2 * count }, () => entry(++sent))).catch(() => {}),
    repeat() {
      const last = broker.lineage.at(-1);
      if (typeof last === 'number') broker.append(entry(last));
    },
    deliver: (index, count) => nodes[index].backend.deliver(count),
    run: (_, count) => runFreely(count),
    wait: (_, count) => pass(count * 700),
    disconnect: (index) => nodes[index].backend.disconnect(),
    connect: (index) => nodes[index].backend.connect(),
    restart,
    jumpClock: (index, count) => (nodes[index].clock.errorMs += (count - 3) * HOUR),
    move(index) {
      clients[index].close();
      clients[index].nodeIndex = 1 - clients[index].nodeIndex;
      clients[index].subscribe(nodes[clients[index].nodeIndex]);
    },
    stall: (index) => (clients[index].isStalled = !clients[index].isStalled) || clients[index].resume?.(),
    breakLink: (index, count) => (clients[index].breaksAfter = count),
    checkpoint: (index) => clients[index].checkpoint(),
    cutEnd: (_, count) => broker.cutEnd(count),
    powerCut(_, count) {
      broker.cutEnd(count);
      actions.send(0, count + 2);
      [0, 1].forEach(restart);
    },
    recreate: () => broker.recreate(),
    dropOldest(_, count) {
      broker.dropOldest(4 * count);
      droppedAt = performance.now();
    },
    unreadable: () => broker.append({ body: Buffer.alloc(0), isUnreadable: true }),
  };

  try {
    await runFreely(3);
    for (const [action, index, count] of steps) {
      await actions[action](index, count);
      await pass(1);
    }
    for (const index of [0, 1]) if (clients[index].isStalled) actions.stall(index);
    actions.send(0, 1);
    const isSettled = () =>
      nodes.every(({ log }) => log.status.readProblem === undefined) &&
      clients.every(({ subscriber, lineage }) => subscriber && isSame(lineage, broker.lineage));
    for (let seconds = 0; seconds < 60 && !isSettled(); seconds++) await runFreely(8).then(() => pass(1000));
    expect(isSettled(), 'every node is ready, and every client has all').toBe(true);
    const refetches = clients[0].refetches + clients[1].refetches;
    if (!broker.hasLostRecords) expect(refetches, 'refetches without a loss').toBe(0);
    return { refetches, groups: broker.groups };
  } finally {
    vi.clearAllTimers();
  }
}

const HARMLESS =
  'send sendGroup sendGroup sendLarge repeat deliver deliver run run wait disconnect connect restart jumpClock';
const OF_CLIENTS = 'move move breakLink stall checkpoint';

test.each([
  ['while the stream keeps everything, each client gets every trigger once and in order', ''],
  ['when it loses records, each gets them so or is told', 'cutEnd powerCut recreate dropOldest unreadable'],
])('%s', async (_, losses) => {
  vi.useFakeTimers({
    toFake: [
      'setTimeout',
      'setInterval',
      'setImmediate',
      'clearTimeout',
      'clearInterval',
      'Date',
      'performance',
    ],
  });
  onTestFinished(() => void vi.useRealTimers());
  vi.advanceTimersByTime(1);
  const action = fc.constantFrom(...`${HARMLESS} ${OF_CLIENTS} ${losses}`.trim().split(' '));
  const steps = fc.array(fc.tuple(action, fc.nat(1), fc.integer({ min: 1, max: 6 })), {
    maxLength: 40,
    size: 'max',
  });
  let [refetches, groups] = [0, 0];
  const property = fc.asyncProperty(fc.record({ clampsOffsets: fc.boolean(), steps }), async (script) => {
    const played = await play(script);
    refetches += played.refetches;
    groups += played.groups;
  });
  await fc.assert(property, { seed: 12, numRuns: 2500 });
  expect(groups).toBeGreaterThan(500);
  expect(refetches > 0).toBe(losses !== '');
});
