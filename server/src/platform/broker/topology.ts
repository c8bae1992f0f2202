import type { Session } from '@roomcast/amqp';
import type { Channel, Options } from 'amqplib';

/** What a part of the node needs in RabbitMQ. Everything is durable unless its options say otherwise. */
export interface Topology {
  readonly queues?: Readonly<Record<string, Options.AssertQueue>>;
  readonly exchanges?: Readonly<Record<string, 'direct' | 'fanout'>>;
  /** Made in this order, after the queues and exchanges. */
  readonly bindings?: readonly (readonly [queue: string, exchange: string, routingKey: string])[];
}

/** A queue that takes all that is sent to the exchange of the same name. */
export function queueWithExchange(name: string, args: Record<string, unknown>): Topology {
  return {
    queues: { [name]: { arguments: args } },
    exchanges: { [name]: 'fanout' },
    bindings: [[name, name, '']],
  };
}

/** The names of its exchanges, and of the queues that outlast a session. */
export function lastingNames({ queues = {}, exchanges = {} }: Topology): string[] {
  return [...Object.keys(exchanges), ...Object.keys(queues).filter((name) => !queues[name]?.exclusive)];
}

/**
 * On a RabbitMQ 4 cluster, a binding that is made while one of its ends is being deleted can exist and yet not route.
 * To bind again changes nothing, but one with other arguments works, and a message still arrives only once.
 */
const SPARE_BINDING = { 'x-roomcast-spare': 1 };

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
  const { queues = {}, exchanges = {}, bindings = [] } = topology;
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
