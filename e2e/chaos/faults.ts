import { setTimeout as sleep } from 'node:timers/promises';
import { type Broker, type TcpProxy, waitFor } from '@roomcast/testing';
import { connect } from 'amqplib';
import type { Audience, User } from './audience.ts';
import { persist, post } from './entrances.ts';
import type { Random } from './random.ts';
import { now, type Revocation, type RunRecord } from './record.ts';
import { STREAM, type System } from './system.ts';

/** Undoes a fault that lasts until all the others of its round have healed. */
export type Undo = () => Promise<void>;

export interface Round {
  system: System;
  audience: Audience;
  record: RunRecord;
  random: Random;
  signal: AbortSignal;
  onLogLost(): void;
  onRevoked(revocation: Revocation, undo: Undo): void;
}

export interface Fault {
  /** What it breaks. Faults that share a part never share a round. */
  parts: ('broker' | 'node' | 'broker links' | 'client links' | 'grants' | 'api')[];
  /** Breaks it, and resolves once it is mended. */
  inject(round: Round): Promise<void>;
}

const FAILOVER_TIMEOUT_MS = 120_000;

const lasting = ({ random, signal }: Round): Promise<void> =>
  sleep(random.between(300, 2000), undefined, { signal });

const clientLink = ({ system, random }: Round): TcpProxy =>
  random.pick([system.balancer, random.pick(system.slots).clientLink]);

const brokerLinks = ({ system, random }: Round): TcpProxy[] => random.pick(system.slots).brokerLinks;

async function cut(round: Round, links: TcpProxy[]): Promise<void> {
  for (const link of links) {
    link.refuse();
    link.cut();
  }
  await lasting(round);
  for (const link of links) link.refuse(false);
}

/** Half of all stalls end in a cut, which loses whatever was under way. */
async function stall(round: Round, links: TcpProxy[]): Promise<void> {
  const endsInCut = round.random.pick([true, false]);
  for (const link of links) link.stall();
  await lasting(round);
  for (const link of links) {
    if (endsInCut) link.cut();
    link.resume();
  }
}

async function restartNode(round: Round, signal: 'SIGKILL' | 'SIGTERM'): Promise<void> {
  const slot = round.random.pick(round.system.slots);
  const { code } = await waitFor(() => slot.node.kill(signal), `${slot.name} to end on ${signal}`, 60_000);
  if (signal === 'SIGTERM' && code !== 0) throw new Error(`${slot.name} ended with ${code} on SIGTERM`);
  await slot.start();
}

async function streamLeader({ brokers }: System): Promise<Broker> {
  const rows = (await brokers[0]!.ctl('list_queues', 'name', 'leader')).split('\n');
  const name = rows.find((row) => row.startsWith(`${STREAM}\t`))?.split('\t')[1];
  const leader = brokers.find((broker) => broker.name === name);
  if (!leader) throw new Error(`${STREAM} has no leader:\n${rows.join('\n')}`);
  return leader;
}

async function restartBrokers(brokers: Broker[]): Promise<void> {
  await Promise.all(brokers.map((broker) => broker.kill()));
  await Promise.all(brokers.map((broker) => broker.start()));
}

/** In a cluster the leader stays down until the others have confirmed a trigger without it. */
async function killLeader({ system, record, signal }: Round): Promise<void> {
  if (system.brokers.length === 1) return restartBrokers(system.brokers);
  const leader = await streamLeader(system);
  await leader.kill();
  const killed = now(record);
  const hasFailedOver = (): boolean =>
    signal.aborted || record.triggers.slice(killed).some(({ confirmedAt }) => confirmedAt < Infinity);
  await waitFor(hasFailedOver, `a trigger to be confirmed without ${leader.name}`, FAILOVER_TIMEOUT_MS);
  signal.throwIfAborted();
  await leader.start();
}

async function deleteStream(round: Round): Promise<void> {
  round.onLogLost();
  const connection = await connect(round.random.pick(round.system.brokers).url);
  await (await connection.createChannel()).deleteQueue(STREAM);
  await connection.close();
}

function command({ system, random, signal }: Round, user: User, name: string): Promise<void> {
  return persist(() => post(system, random, `users/${user.id}/${name}`), signal);
}

async function revoke(round: Round, user: User): Promise<void> {
  const { record, random } = round;
  const room = random.pick([...user.grants]);
  const revocation = { from: now(record), enforcedAt: Infinity, until: Infinity, settledAt: Infinity };
  for (const each of user.subscriptions) if (each.room === room) each.revocations.push(revocation);
  user.grants.delete(room);
  await command(round, user, 'refresh');
  revocation.enforcedAt = now(record);
  round.onRevoked(revocation, () => {
    revocation.until = now(record);
    user.grants.add(room);
    return command(round, user, 'refresh');
  });
}

export const FAULTS = {
  'kill a node': { parts: ['node'], inject: (round) => restartNode(round, 'SIGKILL') },
  'shut down a node': { parts: ['node'], inject: (round) => restartNode(round, 'SIGTERM') },
  'cut client links': { parts: ['client links'], inject: (round) => cut(round, [clientLink(round)]) },
  'stall client links': { parts: ['client links'], inject: (round) => stall(round, [clientLink(round)]) },
  'cut broker links': { parts: ['broker links'], inject: (round) => cut(round, brokerLinks(round)) },
  'stall broker links': { parts: ['broker links'], inject: (round) => stall(round, brokerLinks(round)) },
  "kill the stream's leader": { parts: ['broker'], inject: killLeader },
  'kill every broker': { parts: ['broker'], inject: ({ system }) => restartBrokers(system.brokers) },
  'raise a memory alarm': {
    parts: ['broker'],
    async inject(round) {
      const broker = round.random.pick(round.system.brokers);
      await broker.ctl('set_vm_memory_high_watermark', '0');
      await lasting(round);
      await broker.ctl('set_vm_memory_high_watermark', '0.4');
    },
  },
  'delete the stream': { parts: ['broker'], inject: deleteStream },
  'revoke a room': {
    parts: ['grants'],
    inject: (round) => revoke(round, round.random.pick(round.audience.users)),
  },
  'disconnect a user': {
    parts: ['grants'],
    inject: (round) => command(round, round.random.pick(round.audience.users), 'disconnect'),
  },
  'take the API down': {
    parts: ['api'],
    async inject(round) {
      round.audience.isApiDown = true;
      await lasting(round);
      round.audience.isApiDown = false;
    },
  },
  // The user's node never reads the refresh command, and must not go on with the old grants.
  'delete the stream with a revocation unread': {
    parts: ['broker', 'broker links', 'client links', 'grants', 'node'],
    async inject(round) {
      const index = round.random.between(0, round.system.slots.length - 1);
      const links = round.system.slots[index]!.brokerLinks;
      for (const link of links) link.stall();
      await revoke(round, round.audience.users[index]!);
      await deleteStream(round);
      for (const link of links) {
        link.cut();
        link.resume();
      }
    },
  },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;
