// Deletes what the nodes have declared in RabbitMQ.
import type { Broker } from '@roomcast/testing';
import type { Channel } from 'amqplib';
import { hold, pauseTraffic, type Round, until } from '../stage.ts';
import { STREAM } from '../system.ts';
import { list, onBroker } from './brokers.ts';
import { revoke } from './grants.ts';

/** So three seeds in a row delete everything between them, and one repair seldom covers for another. */
const SHARES = 3;

interface Declared {
  /** Such as `queue:roomcast.log`, `exchange:roomcast.cluster` or `binding:roomcast.markers`, after its source. */
  name: string;
  remove(channel: Channel): Promise<unknown>;
}

/** Asks the broker, so that it also finds what a later build declares. Only its owner may touch an exclusive queue. */
async function declaredOn(broker: Broker): Promise<Declared[]> {
  const [exchanges, queues, bindings] = await Promise.all([
    list(broker, 'exchanges', 'name'),
    list(broker, 'queues', 'name', 'exclusive'),
    list(broker, 'bindings', 'source_name', 'destination_name', 'routing_key'),
  ]);
  const shared = queues.filter(([, exclusive]) => exclusive !== 'true').map(([name]) => name!);
  const sorted = (items: Declared[]): Declared[] => items.sort((a, b) => a.name.localeCompare(b.name));
  // Bindings first, while both of their ends exist.
  return [
    bindings
      .filter(([source, queue]) => source && shared.includes(queue!))
      .map(([source, queue, key = '']): Declared => ({
        name: `binding:${source}`,
        remove: (channel) => channel.unbindQueue(queue!, source!, key),
      })),
    exchanges
      .filter(([name]) => !name!.startsWith('amq.'))
      .map(([name]): Declared => ({
        name: `exchange:${name}`,
        remove: (channel) => channel.deleteExchange(name!),
      })),
    shared.map((name): Declared => ({
      name: `queue:${name}`,
      remove: (channel) => channel.deleteQueue(name),
    })),
  ].flatMap(sorted);
}

export async function deleteStream(round: Round): Promise<void> {
  const { brokers, brokerVersion } = round.system;
  round.onLogLost();
  // As the manual says: such a cluster confirms what an open channel sends to the deleted stream.
  if (brokers.length > 1 && !brokerVersion.startsWith('3.')) await pauseTraffic(round, 'AMQP');
  await onBroker(round.random.pick(brokers), (channel) => channel.deleteQueue(STREAM));
  round.traffic.resume();
}

/** The user's node never reads the refresh command, and must not go on with the old grants. */
export async function deleteStreamWithRevocationUnread(round: Round): Promise<void> {
  const index = round.random.between(0, round.system.slots.length - 1);
  const links = round.system.slots[index]!.brokerLinks;
  for (const link of links) link.stall();
  await revoke(round, round.audience.users[index]!);
  await deleteStream(round);
  for (const link of links) {
    link.cut();
    link.resume();
  }
}

export async function deleteTopology(round: Round): Promise<void> {
  const { targets, seed } = round;
  const broker = round.random.pick(round.system.brokers);
  const declared = await declaredOn(broker);
  const names = declared.map(({ name }) => name);
  const unknown = targets?.find((name) => !names.includes(name));
  if (unknown) throw new Error(`The nodes have not declared ${unknown}, only ${names.join(', ')}`);

  const chosen = declared.filter(
    ({ name }, index) => targets?.includes(name) ?? index % SHARES === seed % SHARES,
  );
  for (const { name, remove } of chosen) {
    if (name === `queue:${STREAM}`) await deleteStream(round);
    else await onBroker(broker, remove);
  }

  let missing: string[] = [];
  async function isRepaired(): Promise<boolean> {
    // Each look starts three Erlang machines.
    await hold(round, 2000, 2000);
    const present = (await declaredOn(broker)).map(({ name }) => name);
    missing = names.filter((name) => !present.includes(name));
    return missing.length === 0;
  }
  await until(round, isRepaired, () => `nothing had declared ${missing.join(', ')} again`);
}
