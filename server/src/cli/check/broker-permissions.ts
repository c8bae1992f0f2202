import { randomBytes } from 'node:crypto';
import type { Session } from '@roomcast/amqp';
import type { BrokerAddress } from '@roomcast/amqp/address';
import type { Channel } from 'amqplib';
import type { Settings } from '../../gateway/settings/settings.ts';
import { failure, type Finding } from './finding.ts';

export const ACCESS_REFUSED = 403;

export interface Objection {
  readonly code: number;
  readonly message: string;
}

/** Runs a step on a channel of its own. Gives what RabbitMQ closed that channel for, unless it was "not found". */
export async function objectionTo(
  session: Session,
  step: (channel: Channel) => Promise<unknown>,
): Promise<Objection | undefined> {
  try {
    await session.check(step);
    return undefined;
  } catch (error) {
    if (session.signal.aborted || typeof (error as Objection).code !== 'number') throw error;
    return error as Objection;
  }
}

function grantCommand({ username, vhost }: BrokerAddress, { prefix, legacyExchange }: Settings): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const [own, legacy] = [prefix, legacyExchange].map((name) => name.replaceAll('.', '\\.'));
  const declared = `^(${own}\\..*|${legacy})$`;
  const written = `^(${own}\\..*|amq\\.default)$`;
  return `rabbitmqctl set_permissions -p ${[vhost, username, declared, written, declared].map(quoted).join(' ')}`;
}

/** Tries each right on a queue that ends with the connection. Gives a failure for each that is missing. */
export async function checkPermissions(
  session: Session,
  address: BrokerAddress,
  settings: Settings,
): Promise<Finding[]> {
  const { prefix, legacyExchange: legacy } = settings;
  const probe = `${prefix}.check.${randomBytes(4).toString('hex')}`;
  const declare = (channel: Channel, name: string): Promise<unknown> =>
    channel.assertQueue(name, { exclusive: true, durable: false });

  // RabbitMQ checks a right before it looks for the exchange, so a missing one proves as much.
  const steps: Record<string, (channel: Channel) => Promise<unknown>> = {
    [`configure ${prefix}.*`]: (channel) => declare(channel, probe),
    [`read and write ${prefix}.*`]: (channel) => channel.bindQueue(probe, probe, probe),
    [`read ${legacy}`]: (channel) => channel.bindQueue(probe, legacy, probe),
    'write amq.default': (channel) => {
      const closed = new Promise((_, reject) => channel.once('error', reject));
      channel.sendToQueue(probe, Buffer.alloc(0));
      return Promise.race([closed, channel.checkQueue(probe)]);
    },
  };
  // Creating the exchange here could lock high-templar out. Rights go by name, so a queue of that name tells.
  if (!(await session.check((channel) => channel.checkExchange(legacy)))) {
    steps[`configure ${legacy}, which does not exist yet`] = (channel) => declare(channel, legacy);
  }

  const missing: string[] = [];
  for (const [right, step] of Object.entries(steps)) {
    if ((await objectionTo(session, step))?.code === ACCESS_REFUSED) missing.push(right);
  }
  if (missing.length === 0) return [];
  const detail = `${JSON.stringify(address.username)} may not ${missing.join(', nor ')}`;
  return [failure(detail, grantCommand(address, settings))];
}
