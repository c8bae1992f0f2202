import type { Session } from '@roomcast/amqp';
import type { Channel, Options } from 'amqplib';
import type { SharedExchange } from './shared-exchange.ts';

/** What a part of the node needs in RabbitMQ. Everything is durable unless its options say otherwise. */
export interface Topology {
  readonly queues?: Readonly<Record<string, Options.AssertQueue>>;
  readonly exchanges?: Readonly<Record<string, 'direct' | 'fanout'>>;
  readonly shared?: SharedExchange;
  /** Made in this order, after the queues and exchanges. */
  readonly bindings?: readonly (readonly [queue: string, exchange: string, routingKey: string])[];
}

/** What keeps a quorum queue from dropping messages. A policy can still lower a limit, or set `overflow`. */
export const LOSSLESS_QUORUM_QUEUE = {
  'x-queue-type': 'quorum',
  // Under a policy with a length limit, the default would drop the oldest, which were confirmed.
  'x-overflow': 'reject-publish',
  // RabbitMQ 4 would otherwise give up on a message after 20 lost connections.
  'x-delivery-limit': 1_000_000_000,
};

/** A queue that takes all that is sent to the exchange of the same name. */
export function queueWithExchange(name: string, args: Record<string, unknown>): Topology {
  return {
    queues: { [name]: { arguments: args } },
    exchanges: { [name]: 'fanout' },
    bindings: [[name, name, '']],
  };
}

/** The names of its exchanges, and of the queues that outlast a session. */
export function lastingNames({ queues = {}, exchanges = {}, shared }: Topology): string[] {
  const lasting = Object.keys(queues).filter((name) => !queues[name]?.exclusive);
  return [...Object.keys(exchanges), ...(shared ? [shared.name] : []), ...lasting];
}

/**
 * On a RabbitMQ 4 cluster, a binding that is made while one of its ends is being deleted can exist and yet not route.
 * To bind again changes nothing, but one with other arguments works, and a message still arrives only once.
 */
const SPARE_BINDING = { 'x-roomcast-spare': 1 };

/**
 * The quorum queues that are missing while the exchange of their name is there. That exchange is made second, so this
 * shows a node that has just started what went while none ran.
 */
export async function vanishedQueues(session: Session, topology: Topology): Promise<string[]> {
  const vanished: string[] = [];
  for (const name of Object.keys(topology.exchanges ?? {}).filter((name) => canExpire(topology, name))) {
    if (!(await session.check((channel) => channel.checkExchange(name)))) continue;
    if (!(await session.check((channel) => channel.checkQueue(name)))) vanished.push(name);
  }
  return vanished;
}

/** Whether a policy with `expires` can delete it. It spares streams and exchanges. */
export function canExpire({ queues }: Topology, name: string): boolean {
  return (queues?.[name]?.arguments as Record<string, unknown> | undefined)?.['x-queue-type'] === 'quorum';
}

/**
 * Creates what is missing, and gives its names. What exists is left as it is, however it was declared, so that
 * changed arguments never stop a start.
 */
export async function declare(
  session: Session,
  topology: Topology,
  needsSpare: (name: string) => boolean,
): Promise<string[]> {
  type Step = (channel: Channel) => Promise<unknown>;
  const { queues = {}, exchanges = {}, shared, bindings = [] } = topology;
  const created: string[] = [];

  async function ensure(name: string, check: Step, create: Step): Promise<void> {
    if (await session.check(check)) return;
    await session.check(create);
    created.push(name);
  }

  for (const [name, options] of Object.entries(queues)) {
    await ensure(
      name,
      (channel) => channel.checkQueue(name),
      (channel) => channel.assertQueue(name, options),
    );
  }
  for (const [name, type] of Object.entries(exchanges)) {
    await ensure(
      name,
      (channel) => channel.checkExchange(name),
      (channel) => channel.assertExchange(name, type),
    );
  }
  if (shared && (await shared.ensure(session))) created.push(shared.name);
  if (bindings.length === 0) return created;
  const channel = await session.channel();
  for (const [queue, exchange, routingKey] of bindings) {
    await channel.bindQueue(queue, exchange, routingKey);
    if (needsSpare(queue) || needsSpare(exchange))
      await channel.bindQueue(queue, exchange, routingKey, SPARE_BINDING);
  }
  await channel.close();
  return created;
}
