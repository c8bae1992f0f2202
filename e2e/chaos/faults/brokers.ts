// Faults of the brokers, and of the records that they hold.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Broker } from '@roomcast/testing';
import { cutStreamEnd } from '@roomcast/testing/faults';
import { type ConfirmChannel, connect } from 'amqplib';
import { now } from '../record.ts';
import { everyoneHears, finish, hold, pauseTraffic, type Round, Stuck, until } from '../stage.ts';
import { EXCHANGE, STREAM } from '../system.ts';
import { EVERYONE } from '../workload.ts';

const LOST_RECORDS = 40;
const BATCH = 5;
const PROBE_PAUSE_MS = 250;
const REJOIN_MS = 30_000;

export async function onBroker<T>({ url }: Broker, act: (channel: ConfirmChannel) => Promise<T>): Promise<T> {
  const connection = (await connect(url, { timeout: 5000 })).on('error', () => {});
  try {
    return await act((await connection.createConfirmChannel()).on('error', () => {}));
  } finally {
    await connection.close().catch(() => {});
  }
}

/** The rows of one of rabbitmqctl's lists. */
export async function list(broker: Broker, what: string, ...columns: string[]): Promise<string[][]> {
  const lines = (await broker.ctl(`list_${what}`, '--silent', ...columns)).split('\n');
  return lines.filter(Boolean).map((line) => line.split('\t'));
}

async function streamLeader({ system: { brokers } }: Round): Promise<Broker> {
  const rows = await list(brokers[0]!, 'queues', 'name', 'leader');
  const name = rows.find(([queue]) => queue === STREAM)?.[1];
  const leader = brokers.find((broker) => broker.name === name);
  if (!leader) throw new Error(`${STREAM} has no leader:\n${rows.join('\n')}`);
  return leader;
}

function confirmWithout(round: Round, { name }: Broker): Promise<void> {
  const since = now(round.record);
  const hasFailedOver = (): boolean =>
    round.record.triggers.slice(since).some(({ confirmedAt }) => confirmedAt < Infinity);
  return until(round, hasFailedOver, () => `no trigger had been confirmed without ${name}`);
}

export async function killBrokers({ system: { brokers } }: Round, whileDown = () => {}): Promise<void> {
  await Promise.all(brokers.map((broker) => broker.kill()));
  whileDown();
  await Promise.all(brokers.map((broker) => broker.start()));
}

/** In a cluster the leader stays down until the others have confirmed a trigger without it. */
export async function killLeader(round: Round): Promise<void> {
  if (round.system.brokers.length === 1) return killBrokers(round);
  const leader = await streamLeader(round);
  await leader.kill();
  await confirmWithout(round, leader);
  await leader.start();
}

/** Cuts the stream's leader off from the other brokers, but not from nodes and senders, until it is replaced. */
export async function partitionBrokers(round: Round): Promise<void> {
  const leader = await streamLeader(round);
  const host = round.system.hosts[round.system.brokers.indexOf(leader)]!;
  await host.isolate();
  await confirmWithout(round, leader);
  await hold(round, 2000, 4000);
  await host.rejoin();
  const isBack = (): Promise<unknown> =>
    onBroker(leader, (channel) => channel.checkQueue(STREAM)).catch(() => sleep(PROBE_PAUSE_MS));
  const failure = (): string => `${leader.name} had not joined the cluster again`;
  await until({ ...round, patienceMs: REJOIN_MS }, isBack, failure).catch(async (error: Error) => {
    if (!(error instanceof Stuck)) throw error;
    // A broker that paused itself does not always resume. That is no fault of the nodes, and an operator would restart it.
    console.log(`${error.message}, so it is restarted`);
    await leader.kill();
    await leader.start();
    await until(round, isBack, failure);
  });
}

export async function raiseAlarm(round: Round, resource: 'memory' | 'disk'): Promise<void> {
  const { setting, raised, normal, lastsMs } = {
    memory: { setting: 'set_vm_memory_high_watermark', raised: '0', normal: '0.4', lastsMs: 1500 },
    // Longer than a node waits for a confirm.
    disk: { setting: 'set_disk_free_limit', raised: '1000000GB', normal: '50MB', lastsMs: 6000 },
  }[resource];
  const broker = round.random.pick(round.system.brokers);
  await broker.ctl(setting, raised);
  await hold(round, lastsMs - 500, lastsMs + 500);
  await broker.ctl(setting, normal);
}

/** RabbitMQ stores a message with this header, and then fails to convert it for any reader. */
export async function sendUnreadable(round: Round): Promise<void> {
  round.onSkipPossible();
  for (let left = round.random.between(1, 3); left > 0; left--) {
    await onBroker(round.random.pick(round.system.brokers), (channel) => {
      const body = Buffer.from(JSON.stringify({ rooms: [], data: null }));
      channel.publish(EXCHANGE, '', body, { headers: { 'x-basic-type': 5 } });
      return channel.waitForConfirms();
    });
  }
}

async function sendToEveryone(round: Round, count: number): Promise<void> {
  for (let sent = 0; sent < count; sent += BATCH) {
    const sending = round.traffic.send(
      'AMQP',
      Array.from({ length: BATCH }, () => EVERYONE),
    );
    await finish(round, sending, 'the brokers had not confirmed a trigger');
  }
}

/** A power cut. By the time that a node is up again, other triggers have the offsets of the lost ones. */
export async function loseStreamEnd(round: Round): Promise<void> {
  const { brokers, slots } = round.system;
  round.onLogLost();
  // What is lost before anyone has read it leaves no sign, so every client first reads all that will go.
  await pauseTraffic(round, 'HTTP', 'AMQP', 'outbox');
  await sendToEveryone(round, LOST_RECORDS + 2 * BATCH);
  await everyoneHears(round, now(round.record) - 1);
  await Promise.all(slots.map((slot) => slot.stop()));
  let lost = 0;
  await killBrokers(round, () => {
    lost = Math.max(...brokers.map((broker) => cutStreamEnd(broker, STREAM, LOST_RECORDS).records));
  });
  await sendToEveryone(round, lost + 2 * BATCH);
  await Promise.all(slots.map((slot) => slot.start()));
  round.traffic.resume();
}
