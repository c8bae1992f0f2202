import type { Broker } from '../broker/broker.ts';
import type { Session } from '../broker/session.ts';
import { throttledWarn, type Logger } from '../logger.ts';
import { decodeMessage, encodeMessage, type Bus, type Message } from './messages.ts';

/** What a stalled node has not read in this time, or past this size, is of no use to it. */
const INBOX_LIMITS = { 'x-message-ttl': 10_000, 'x-max-length-bytes': 64 * 2 ** 20 };

/** One exchange reaches every node's inbox, and another a single one. The broker closes both links. */
export function openRabbitBus(
  broker: Broker,
  nodeId: string,
  logger: Logger,
  listener: (message: Message) => void,
): Bus {
  const [everyone, oneNode] = [broker.name('cluster'), broker.name('cluster.direct')];
  const warn = throttledWarn(logger);
  let sessions = 0;

  async function declare(session: Session): Promise<void> {
    await session.ensureExchange(everyone, 'fanout');
    await session.ensureExchange(oneNode, 'direct');
  }

  const publisher = broker.publisher('cluster-out', declare);
  const inbox = broker.link('cluster-in', async (session) => {
    await declare(session);
    // After a cut, the broker may hold the last session's exclusive queue for a while.
    const queue = broker.name(`cluster.${nodeId}.${++sessions}`);
    const channel = await session.channel();
    await channel.assertQueue(queue, { exclusive: true, durable: false, arguments: INBOX_LIMITS });
    await channel.bindQueue(queue, everyone, '');
    await channel.bindQueue(queue, oneNode, nodeId);
    const receive = ({ content }: { content: Buffer }): void => {
      decodeMessage(content)
        .then(listener)
        .catch((error: unknown) => warn({ err: error }, `ignored a message on ${everyone}`));
    };
    await session.consume(channel, queue, receive, { noAck: true });
  });

  return {
    get isOpen() {
      return inbox.session !== undefined && publisher.problem === undefined;
    },
    async send(message, to) {
      if (!inbox.session) throw new Error(inbox.problem);
      const options = { persistent: false, mandatory: false };
      await publisher.publish(to ? oneNode : everyone, to ?? '', await encodeMessage(message), options);
    },
  };
}
