import { setTimeout as sleep } from 'node:timers/promises';
import { BrokerConnection, Session } from '@roomcast/amqp';
import { describeAddress, explainBrokerError, refusalOf, type BrokerAddress } from '@roomcast/amqp/address';
import type { Settings } from '../../gateway/settings/settings.ts';
import { checkPermissions } from './broker-permissions.ts';
import { checkTopology } from './broker-topology.ts';
import { failure, ok, type Finding } from './finding.ts';

/** The first with at-least-once dead-lettering, which webhooks need. Streams came in 3.9. */
const OLDEST_VERSION = '3.10';

export function checkVersion(version = 'of an unknown version', host: string): Finding {
  const isRecent = /^\d/.test(version) && version.localeCompare(OLDEST_VERSION, 'en', { numeric: true }) >= 0;
  if (isRecent) return ok(`RabbitMQ ${version} at ${host} takes the login`);
  return failure(`${host} runs RabbitMQ ${version}`, `upgrade it to ${OLDEST_VERSION} or later`);
}

async function examine(session: Session, address: BrokerAddress, settings: Settings): Promise<Finding[]> {
  const refusals = await checkPermissions(session, address, settings);
  if (refusals.length > 0) return refusals;
  return [ok('the user has the permissions that a node needs'), ...(await checkTopology(session, settings))];
}

async function checkHost(address: BrokerAddress, settings: Settings): Promise<Finding[]> {
  const { prefix, amqpHeartbeat: heartbeatMs, amqpCa: ca, confirmTimeout } = settings;
  const connection = new BrokerConnection(address, { name: `${prefix}.check`, heartbeatMs, ca });
  const session = new Session(connection);
  const findings: Finding[] = [];
  try {
    await connection.opened;
    findings.push(checkVersion(connection.brokerVersion, describeAddress(address)));
    const patience = sleep(2 * confirmTimeout, undefined, { signal: session.signal });
    const alarm = async (): Promise<Finding[]> => {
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

export async function checkBroker(settings: Settings): Promise<Finding[]> {
  if (!settings.amqpUrl) return [ok('not used: one node, whose clients refetch after a restart')];
  const findings: Finding[] = [];
  // In turn, because the probes of two hosts of one cluster would collide.
  for (const address of settings.amqpUrl) findings.push(...(await checkHost(address, settings)));
  return [...new Map(findings.map((finding) => [finding.detail, finding])).values()];
}
