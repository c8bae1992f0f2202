// Checks each RabbitMQ host: its version, the user's permissions, and what exists of the log.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { BrokerConnection, Session } from '@roomcast/amqp';
import { describeAddress, explainBrokerError, refusalOf, type BrokerAddress } from '@roomcast/amqp/address';
import type { Channel } from 'amqplib';
import type { Settings } from '../../gateway/settings/settings.ts';
import { logNames } from '../../log/topology.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

/** The first with at-least-once dead-lettering, which webhooks need. Streams came in 3.9. */
const OLDEST_VERSION = '3.10';
const RECREATE = 'delete it, and a node creates it anew; or choose another ROOMCAST_PREFIX';
const ACCESS_REFUSED = 403;

interface ChannelError {
  readonly code: number;
  readonly message: string;
}

/** Runs a step on a channel of its own. Gives what RabbitMQ closed that channel for, unless it was "not found". */
async function errorOf(
  session: Session,
  step: (channel: Channel) => Promise<unknown>,
): Promise<ChannelError | undefined> {
  try {
    await session.check(step);
    return undefined;
  } catch (error) {
    if (session.signal.aborted || typeof (error as ChannelError).code !== 'number') throw error;
    return error as ChannelError;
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
async function checkPermissions(
  session: Session,
  address: BrokerAddress,
  settings: Settings,
): Promise<CheckFinding[]> {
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
    if ((await errorOf(session, step))?.code === ACCESS_REFUSED) missing.push(right);
  }
  if (missing.length === 0) return [];
  const detail = `${JSON.stringify(address.username)} may not ${missing.join(', nor ')}`;
  return [failure(detail, grantCommand(address, settings))];
}

async function checkStream(session: Session, name: string): Promise<CheckFinding> {
  if (!(await session.check((channel) => channel.checkQueue(name)))) {
    return ok(`${name} does not exist yet; the first node creates it`);
  }
  // Any other kind of queue refuses the offset, and so hands out no message.
  const error = await errorOf(session, async (channel) => {
    await channel.prefetch(1);
    await channel.consume(name, () => {}, { arguments: { 'x-stream-offset': 'next' } });
  });
  return error ? failure(`${name} is a queue, not a stream`, RECREATE) : ok(`${name} is a stream`);
}

async function redeclare(
  session: Session,
  name: string,
  type: string,
): Promise<ChannelError | 'absent' | undefined> {
  if (!(await session.check((channel) => channel.checkExchange(name)))) return 'absent';
  return errorOf(session, (channel) => channel.assertExchange(name, type, { durable: true }));
}

async function checkOwnExchange(session: Session, name: string, type: string): Promise<CheckFinding[]> {
  const error = await redeclare(session, name, type);
  if (error === undefined || error === 'absent') return [];
  return [warning(`${name} exists, but not as a plain durable ${type} exchange`, RECREATE)];
}

async function checkLegacyExchange(session: Session, name: string): Promise<CheckFinding> {
  const error = await redeclare(session, name, 'direct');
  if (error === undefined) return ok(`${name} is durable`);
  if (error === 'absent') {
    return ok(
      `${name} does not exist yet; the first node creates it durable, so start high-templar first if it is to run too`,
    );
  }
  if (error.code === ACCESS_REFUSED) return ok(`${name} exists, and is left to whoever declares it`);
  // AMQP tells how something was declared only by refusing to declare it otherwise.
  if (!error.message.includes("inequivalent arg 'durable'")) {
    const advice = 'Roomcast binds it with the key "*"; make sure that this gets every trigger';
    return warning(`${name} is not a plain direct exchange`, advice);
  }
  return warning(
    `${name} is not durable: when RabbitMQ restarts, triggers sent to it are lost until it is declared again`,
    'once high-templar is gone for good, delete the exchange; a node creates it durable (docs/migrating.md)',
  );
}

/** Looks at what exists of the log. It creates nothing. */
async function checkTopology(session: Session, settings: Settings): Promise<CheckFinding[]> {
  const { stream, triggers, markers, legacy } = logNames(settings);
  const findings = [
    await checkStream(session, stream),
    ...(await checkOwnExchange(session, triggers, 'fanout')),
    ...(await checkOwnExchange(session, markers, 'direct')),
    await checkLegacyExchange(session, legacy),
  ];
  for (const queue of settings.watchQueues) {
    if (await session.check((channel) => channel.checkQueue(queue))) continue;
    findings.push(warning(`the queue ${queue} does not exist`, 'mend ROOMCAST_WATCH_QUEUES'));
  }
  return findings;
}

export function checkVersion(version = 'of an unknown version', host: string): CheckFinding {
  const isRecent = /^\d/.test(version) && version.localeCompare(OLDEST_VERSION, 'en', { numeric: true }) >= 0;
  if (isRecent) return ok(`RabbitMQ ${version} at ${host} takes the login`);
  return failure(`${host} runs RabbitMQ ${version}`, `upgrade it to ${OLDEST_VERSION} or later`);
}

async function examine(
  session: Session,
  address: BrokerAddress,
  settings: Settings,
): Promise<CheckFinding[]> {
  const refusals = await checkPermissions(session, address, settings);
  if (refusals.length > 0) return refusals;
  return [ok('the user has the permissions that a node needs'), ...(await checkTopology(session, settings))];
}

async function checkHost(address: BrokerAddress, settings: Settings): Promise<CheckFinding[]> {
  const { prefix, amqpHeartbeat: heartbeatMs, amqpCa: ca, confirmTimeout } = settings;
  const connection = new BrokerConnection(address, { name: `${prefix}.check`, heartbeatMs, ca });
  const session = new Session(connection);
  const findings: CheckFinding[] = [];
  try {
    await connection.opened;
    findings.push(checkVersion(connection.brokerVersion, describeAddress(address)));
    const patience = sleep(2 * confirmTimeout, undefined, { signal: session.signal });
    const alarm = async (): Promise<CheckFinding[]> => {
      await patience;
      const advice = 'rabbitmq-diagnostics alarms shows whether it is short of memory or disk';
      return [failure(`RabbitMQ takes no messages (${connection.blockedBy ?? 'no answer in time'})`, advice)];
    };
    findings.push(...(await Promise.race([examine(session, address, settings), alarm()])));
  } catch (error) {
    const cause: unknown = session.signal.aborted ? session.signal.reason : error;
    const advice = refusalOf(cause) ? undefined : 'start RabbitMQ, or mend ROOMCAST_AMQP_URL';
    findings.push(failure(explainBrokerError(cause, address), advice));
  }
  await session.close();
  return findings;
}

export async function checkBroker(settings: Settings): Promise<CheckFinding[]> {
  if (!settings.amqpUrl) return [ok('not used: one node, whose clients refetch after a restart')];
  const findings: CheckFinding[] = [];
  // In turn, because the probes of two hosts of one cluster would collide.
  for (const address of settings.amqpUrl) findings.push(...(await checkHost(address, settings)));
  return [...new Map(findings.map((finding) => [finding.detail, finding])).values()];
}
