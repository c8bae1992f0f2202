// Checks each RabbitMQ host: its version, the user's permissions, what exists of the streams, and policies.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ACCESS_REFUSED, BrokerConnection, replyCodeOf, Session } from '@roomcast/amqp';
import {
  addReplicaAdvice,
  describeAddress,
  explainBrokerError,
  isAtLimit,
  refusalOf,
  shellQuoted,
  type BrokerAddress,
} from '@roomcast/amqp/address';
import type { Channel } from 'amqplib';
import { errorQueueObstacle, MAY_NOT_READ, NOT_THERE_YET } from '../../dead-letters/sources/error-queues.ts';
import { MAX_NAME_BYTES } from '../../dead-letters/queue-names.ts';
import type { Settings } from '../../gateway/settings/settings.ts';
import { logNames } from '../../log/topology.ts';
import { MAY_NOT_LOOK } from '../../operations/queues.ts';
import { unsupportedHost } from '../../platform/broker/hosted.ts';
import { kindOfQueue } from '../../platform/broker/queue-kind.ts';
import { checkPolicies } from './broker-policies.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

/** The first with at-least-once dead-lettering, which webhooks need. Streams came in 3.9. */
const OLDEST_VERSION = '3.10';
const RECREATE = 'delete it, and a node creates it anew; or choose another ROOMCAST_PREFIX';
const POLICY_PATIENCE_MS = 30_000;
const OTHER_STREAMS = ['dead-letters', 'audit', 'presence', 'connections', 'receipts'];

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
    if (session.signal.aborted || replyCodeOf(error) === undefined || isAtLimit(error)) throw error;
    return error as ChannelError;
  }
}

/** The same as deploy/rabbitmq-permissions.sh grants. */
function grantCommand({ username, vhost }: BrokerAddress, settings: Settings): string {
  const { prefix, legacyExchange, watchQueues, errorQueues } = settings;
  const read = [...watchQueues, ...errorQueues.map(({ name }) => name)];
  const literal = (name: string): string => name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const anyOf = (...names: string[]): string =>
    `^(${[`${literal(prefix)}\\..*`, ...names.map(literal)].join('|')})$`;
  const patterns = [anyOf(legacyExchange), anyOf('amq.default'), anyOf(legacyExchange, ...read)];
  return `rabbitmqctl set_permissions -p ${[vhost, username, ...patterns].map(shellQuoted).join(' ')}`;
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
    channel.assertQueue(name, { exclusive: true, durable: false, arguments: { 'x-queue-type': 'classic' } });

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

  const missing: string[] = [];
  for (const [right, step] of Object.entries(steps)) {
    if ((await errorOf(session, step))?.code === ACCESS_REFUSED) missing.push(right);
  }
  // Creating the exchange here could lock high-templar out. Rights go by name, so a queue of that name tells.
  if (missing.length === 0 && !(await session.check(steps[`read ${legacy}`]!))) {
    const error = await errorOf(session, (channel) => declare(channel, legacy));
    if (error?.code === ACCESS_REFUSED) missing.push(`configure ${legacy}, which does not exist yet`);
  }
  await errorOf(session, (channel) => channel.deleteQueue(probe));
  if (missing.length === 0) return [];
  const detail = `${JSON.stringify(address.username)} may not ${missing.join(', nor ')}`;
  return [failure(detail, grantCommand(address, settings))];
}

async function checkStream(session: Session, name: string): Promise<CheckFinding> {
  const { address } = session.connection;
  const kind = await kindOfQueue(session, name);
  if (kind === undefined) return ok(`${name} does not exist yet; the first node creates it`);
  if (kind === 'stream') return ok(`${name} is a stream`);
  if (kind === 'queue') return failure(`${name} is a queue, not a stream`, RECREATE);
  if (kind === 'unknown')
    return failure(`the user may not read ${name}`, 'grant it with rabbitmqctl set_permissions');
  const detail = `the stream ${name} has no running replica on ${describeAddress(address)}, so no node can read it there`;
  return failure(detail, addReplicaAdvice(name, address));
}

async function redeclare(
  session: Session,
  name: string,
  type: string,
): Promise<ChannelError | 'absent' | undefined> {
  let exists = false;
  const error = await errorOf(session, async (channel) => {
    await channel.checkExchange(name);
    exists = true;
    await channel.assertExchange(name, type, { durable: true });
  });
  return error ?? (exists ? undefined : 'absent');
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
      `${name} does not exist yet; a node creates it as it was last found, and else durable, so start high-templar first if it is to run too`,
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
    'once high-templar is gone for good, delete the exchange and declare it durable (docs/migrating.md)',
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
  for (const name of OTHER_STREAMS) {
    const finding = await checkStream(session, `${settings.prefix}.${name}`);
    if (finding.status !== 'ok') findings.push(finding);
  }
  for (const queue of settings.watchQueues)
    findings.push(...(await checkWatchedQueue(session, queue, settings)));
  for (const { name } of settings.errorQueues) findings.push(await checkErrorQueue(session, name, settings));
  for (const [name, setting] of retryTargets(settings)) {
    let exists = false;
    const error = await errorOf(session, async (channel) => (exists = !!(await channel.checkQueue(name))));
    if (!exists && !error)
      findings.push(warning(`the queue ${name} does not exist, so no retry can reach it`, `mend ${setting}`));
  }
  return findings;
}

/** The queues that the settings name as those of consumers, each with its setting. */
function retryTargets({ retryRules = [], errorQueues }: Settings): Map<string, string> {
  const targets = new Map<string, string>();
  for (const { origin } of retryRules)
    if (!origin.includes('*') && Buffer.byteLength(origin) <= MAX_NAME_BYTES)
      targets.set(origin, 'ROOMCAST_RETRY_RULES');
  for (const { consumer } of errorQueues) if (consumer) targets.set(consumer, 'ROOMCAST_ERROR_QUEUES');
  return targets;
}

async function checkErrorQueue(session: Session, name: string, settings: Settings): Promise<CheckFinding> {
  const obstacle = await errorQueueObstacle(session, name);
  const detail = `the error queue ${name} ${obstacle ?? 'can be drained'}`;
  if (obstacle === undefined) return ok(detail);
  if (obstacle === NOT_THERE_YET)
    return warning(
      detail,
      'a node drains it once its application declares it; or mend ROOMCAST_ERROR_QUEUES',
    );
  const grant = grantCommand(session.connection.address, settings);
  return failure(detail, obstacle === MAY_NOT_READ ? grant : 'mend ROOMCAST_ERROR_QUEUES');
}

async function checkWatchedQueue(
  session: Session,
  name: string,
  settings: Settings,
): Promise<CheckFinding[]> {
  const grant = grantCommand(session.connection.address, settings);
  let depth: number | undefined;
  const error = await errorOf(
    session,
    async (channel) => (depth = (await channel.checkQueue(name)).messageCount),
  );
  if (error?.code === ACCESS_REFUSED) {
    const advice = `${grant}; on 4.2.6 or 4.3.0, add the queue to the first pattern too`;
    return [warning(`the queue ${name} can't be watched: ${MAY_NOT_LOOK}`, advice)];
  }
  if (error)
    return [warning(`the queue ${name} can't be watched: ${error.message}`, 'mend ROOMCAST_WATCH_QUEUES')];
  if (depth === undefined) return [warning(`the queue ${name} does not exist`, 'mend ROOMCAST_WATCH_QUEUES')];
  const kind = await kindOfQueue(session, name);
  if (kind === 'queue' || kind === undefined) return [];
  if (kind !== 'unknown') return [ok(`${name} is a stream, so its length raises no alert`)];
  if (depth < settings.queueDepthWarning) return [];
  return [
    warning(
      `the user may not read ${name}, so if that is a stream, all that it keeps counts as waiting`,
      grant,
    ),
  ];
}

export function checkVersion(
  version = 'of an unknown version',
  host: string,
  product = 'RabbitMQ',
): CheckFinding {
  if (!product.includes('RabbitMQ'))
    return failure(
      `${host} runs ${product} ${version}`,
      `use RabbitMQ ${OLDEST_VERSION} or later, whose streams and quorum queues Roomcast needs`,
    );
  const isRecent = /^\d/.test(version) && version.localeCompare(OLDEST_VERSION, 'en', { numeric: true }) >= 0;
  if (isRecent) return ok(`RabbitMQ ${version} at ${host} takes the login`);
  return failure(`${host} runs RabbitMQ ${version}`, `upgrade it to ${OLDEST_VERSION} or later`);
}

/** Adds to `findings` as it goes, so that a failure keeps the earlier ones. */
async function examine(session: Session, settings: Settings, findings: CheckFinding[]): Promise<void> {
  const { connection, signal } = session;
  const { address, brokerVersion, brokerProduct } = connection;
  async function add(checking: Promise<CheckFinding[]>, patienceMs: number): Promise<boolean> {
    const alarm = async (): Promise<CheckFinding[]> => {
      await sleep(patienceMs, undefined, { signal });
      const advice = 'rabbitmq-diagnostics alarms shows whether it is short of memory or disk';
      return [failure(`RabbitMQ takes no messages (${connection.blockedBy ?? 'no answer in time'})`, advice)];
    };
    const found = await Promise.race([checking, alarm()]);
    findings.push(...found);
    return found.every(({ status }) => status !== 'failed');
  }

  const patienceMs = 2 * settings.confirmTimeout;
  findings.push(checkVersion(brokerVersion, describeAddress(address), brokerProduct));
  if (!(await add(checkPermissions(session, address, settings), patienceMs))) return;
  findings.push(ok('the user has the permissions that a node needs'));
  if (!(await add(checkTopology(session, settings), patienceMs))) return;
  // Policies hold for a whole cluster.
  if (address === settings.amqpUrl?.[0]) await add(checkPolicies(session, settings), POLICY_PATIENCE_MS);
}

async function checkHost(address: BrokerAddress, settings: Settings): Promise<CheckFinding[]> {
  const unsupported = unsupportedHost(address);
  if (unsupported) return [failure(unsupported)];
  const { prefix, amqpHeartbeat: heartbeatMs, amqpCa: ca } = settings;
  const connection = new BrokerConnection(address, { name: `${prefix}.check`, heartbeatMs, ca });
  const session = new Session(connection);
  const findings: CheckFinding[] = [];
  try {
    await connection.opened;
    await examine(session, settings, findings);
  } catch (error) {
    const cause: unknown = session.signal.aborted ? session.signal.reason : error;
    const isExplained = refusalOf(cause) !== undefined || isAtLimit(cause);
    findings.push(
      failure(
        explainBrokerError(cause, address),
        isExplained ? undefined : 'start RabbitMQ, or mend ROOMCAST_AMQP_URL',
      ),
    );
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
