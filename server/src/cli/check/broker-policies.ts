// Finds policies that harm Roomcast's queues: by asking the management API, or else by trying a queue out.
import { randomBytes } from 'node:crypto';
import type { Session } from '@roomcast/amqp';
import type { ConfirmChannel } from 'amqplib';
import type { Settings } from '../../gateway/settings/settings.ts';
import { harmsOf, listQueues, policyAdvice } from '../../platform/broker/policies.ts';
import { LOSSLESS_QUORUM_QUEUE } from '../../platform/broker/topology.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

const TRIAL = { rounds: 10, messages: 500, bytes: 256, deliveries: 25 };
/** Removes the queue if the command is killed. */
const TRIAL_EXPIRES_MS = 60_000;
const UNSEEN =
  'AMQP shows no higher limit, and no "expires", "message-ttl" or "max-age": ' +
  'set ROOMCAST_AMQP_MANAGEMENT_URL, or run rabbitmqctl list_queues name effective_policy_definition';

/** Gives how many of the messages RabbitMQ confirmed. */
async function send(channel: ConfirmChannel, queue: string, count: number): Promise<number> {
  const body = Buffer.alloc(TRIAL.bytes);
  const sendOne = (): Promise<boolean> =>
    new Promise((resolve) => channel.sendToQueue(queue, body, {}, (error) => resolve(!error)));
  return (await Promise.all(Array.from({ length: count }, sendOne))).filter(Boolean).length;
}

async function tryDeliveries(channel: ConfirmChannel, queue: string): Promise<string | undefined> {
  await send(channel, queue, 1);
  for (let deliveries = 0; deliveries < TRIAL.deliveries; deliveries++) {
    const message = await channel.get(queue);
    if (!message) return `drops a message after ${deliveries} deliveries ("delivery-limit" or "message-ttl")`;
    channel.nack(message);
  }
  await channel.purgeQueue(queue);
  return undefined;
}

async function tryLength(channel: ConfirmChannel, queue: string): Promise<string | undefined> {
  let confirmed = 0;
  for (let round = 1; round <= TRIAL.rounds; round++) {
    confirmed += await send(channel, queue, TRIAL.messages);
    const { messageCount: kept } = await channel.checkQueue(queue);
    const limit = '"max-length" or "max-length-bytes"';
    if (kept < confirmed)
      return `keeps ${kept} of ${confirmed} confirmed messages ("overflow" with ${limit}, or "message-ttl"), so dead letters can be lost`;
    if (confirmed < round * TRIAL.messages)
      return `refuses messages once it has about ${kept} (${limit}), so other queues' dead letters can be lost, and webhooks wait`;
  }
  return undefined;
}

/** Fills a queue that is named and declared like `<prefix>.dead`, and deletes it. */
async function tryQueue(session: Session, prefix: string): Promise<CheckFinding[]> {
  const queue = `${prefix}.dead.check.${randomBytes(4).toString('hex')}`;
  // This exchange does not exist, and overrides a policy's, so that no application gets the trial's messages.
  const own = { 'x-expires': TRIAL_EXPIRES_MS, 'x-dead-letter-exchange': queue };
  await session.check((channel) =>
    channel.assertQueue(queue, { arguments: { ...LOSSLESS_QUORUM_QUEUE, ...own } }),
  );
  try {
    const channel = await session.confirmChannel();
    const harms = [await tryDeliveries(channel, queue), await tryLength(channel, queue)];
    const findings = harms.flatMap((harm) =>
      harm ? warning(`under a policy, a queue named ${prefix}.* ${harm}`, policyAdvice(prefix)) : [],
    );
    const held = `a trial queue held ${TRIAL.rounds * TRIAL.messages} messages, so no policy sets a lower limit`;
    return findings.length > 0 ? findings : [ok(`${held}. ${UNSEEN}`)];
  } finally {
    await session.check((channel) => channel.deleteQueue(queue));
  }
}

export async function checkPolicies(session: Session, settings: Settings): Promise<CheckFinding[]> {
  const { prefix, amqpManagementUrl } = settings;
  if (amqpManagementUrl === undefined) return tryQueue(session, prefix);
  let queues;
  try {
    queues = await listQueues(settings);
  } catch (error) {
    return [
      failure((error as Error).message, 'mend that, or unset it'),
      ...(await tryQueue(session, prefix)),
    ];
  }
  if (queues.length === 0 || queues.some((queue) => !queue.effective_policy_definition)) {
    const detail = "the management API does not show the policies of all of Roomcast's queues";
    const advice = 'check again once a node has run for some seconds; RabbitMQ must be gathering statistics';
    return [warning(detail, advice), ...(await tryQueue(session, prefix))];
  }
  const harms = harmsOf(queues, settings);
  if (harms.length === 0) return [ok("no policy harms Roomcast's queues")];
  return harms.map((harm) => warning(harm, policyAdvice(prefix)));
}
