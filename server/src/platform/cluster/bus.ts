import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Session } from '@roomcast/amqp';
import type { Message as AmqpMessage } from 'amqplib';
import { z } from 'zod';
import type { Broker } from '../broker/broker.ts';
import { throttledWarn, type Logger } from '../logger.ts';

const VERSION = 1;
const COMPRESS_ABOVE_BYTES = 8 * 1024;
const MAX_BYTES = 64 * 1024 * 1024;
const GZIP_FIRST_BYTE = 0x1f;

const from = z.string();
/** The first release's heartbeats have neither of these. */
const clock = z.object({ time: z.number(), steadyMs: z.number(), jumps: z.number() }).optional();
const host = z.string().optional();
const payload = z.unknown().optional();

const message = z.discriminatedUnion('type', [
  z.object({ type: z.literal('heartbeat'), from, startedAt: z.number(), greeting: z.boolean(), clock, host }),
  z.object({ type: z.literal('goodbye'), from }),
  z.object({ type: z.literal('notice'), from, name: z.string(), payload }),
  z.object({ type: z.literal('question'), from, id: z.number(), name: z.string(), payload }),
  z.object({ type: z.literal('answer'), from, id: z.number(), failed: z.boolean(), payload }),
]);

/** What nodes say to each other. */
export type Message = z.infer<typeof message>;

/** Carries messages between nodes, at most once each, and in order. */
export interface Bus {
  readonly isOpen: boolean;
  /** To one node, or else to all, this one included. Rejects if the broker is away. */
  send(message: Message, to?: string): Promise<void>;
}

async function encodeMessage(content: Message): Promise<Buffer> {
  const bytes = Buffer.from(JSON.stringify({ version: VERSION, ...content }));
  return bytes.length > COMPRESS_ABOVE_BYTES ? promisify(gzip)(bytes, { level: 1 }) : bytes;
}

export async function decodeMessage(bytes: Buffer): Promise<Message> {
  const plain =
    bytes[0] === GZIP_FIRST_BYTE ? await promisify(gunzip)(bytes, { maxOutputLength: MAX_BYTES }) : bytes;
  const content = JSON.parse(plain.toString()) as { version?: unknown } | null;
  if (content?.version !== VERSION) {
    const found = String(content?.version);
    throw new Error(`a cluster message has version ${found} and this node reads ${VERSION}; upgrade it`);
  }
  return message.parse(content);
}

/** What a stalled node has not read in this time, or past this size, is of no use to it. */
const INBOX_LIMITS = { 'x-message-ttl': 10_000, 'x-max-length-bytes': 64 * 2 ** 20 };
/** A vhost's default queue type may be one that can't be exclusive. */
const INBOX_ARGUMENTS = { 'x-queue-type': 'classic', ...INBOX_LIMITS };
/** An inbox that gets nothing from an exchange over this many confirmed heartbeats is replaced. */
const MAX_UNHEARD_BEATS = 8;

/** One exchange reaches every node's inbox, and another a single one. The broker closes both links. */
export function openRabbitBus(
  broker: Broker,
  nodeId: string,
  logger: Logger,
  listener: (message: Message) => void,
): Bus {
  const [everyone, oneNode] = [broker.name('cluster'), broker.name('cluster.direct')];
  const exchanges = { [everyone]: 'fanout', [oneNode]: 'direct' } as const;
  const warn = throttledWarn(logger);
  // After a cut the broker may hold the last session's exclusive queue for a while, so each has a new name.
  const queueOf = ({ id }: Session): string => broker.name(`cluster.${nodeId}.${id}`);

  const unheardBeats = { [everyone]: 0, [oneNode]: 0 };

  // Compression takes a while, and a small message must not overtake a large one meanwhile.
  let decoded = Promise.resolve();
  let encoded: Promise<unknown> = Promise.resolve();

  function receive({ content, fields }: AmqpMessage): void {
    if (fields.exchange in unheardBeats) unheardBeats[fields.exchange] = 0;
    decoded = decoded
      .then(() => decodeMessage(content))
      .then(listener)
      .catch((error: unknown) => warn({ err: error }, `ignored a message on ${everyone}`));
  }

  const publisher = broker.publisher({ topology: { exchanges } });
  const inbox = broker.consumer({
    topology(session) {
      const queue = queueOf(session);
      return {
        exchanges,
        queues: {
          [queue]: { exclusive: true, autoDelete: true, durable: false, arguments: INBOX_ARGUMENTS },
        },
        bindings: [
          [queue, everyone, ''],
          [queue, oneNode, nodeId],
        ],
      };
    },
    async setUp(session) {
      unheardBeats[everyone] = unheardBeats[oneNode] = 0;
      await session.consume(await session.channel(), queueOf(session), receive, { noAck: true });
    },
  });

  async function publish(message: Message, to?: string): Promise<void> {
    const options = { persistent: false, mandatory: false };
    const bytes = encoded.then(() => encodeMessage(message));
    encoded = bytes.catch(() => {});
    await publisher.publish(to ? oneNode : everyone, to ?? '', await bytes, options);
  }

  /** To bind again changes nothing if the broker holds a binding that does not route, but a new inbox has new ones. */
  async function checkInbox(): Promise<void> {
    await publish({ type: 'answer', from: nodeId, id: -1, failed: true }, nodeId);
    for (const exchange of [everyone, oneNode]) {
      if (++unheardBeats[exchange]! < MAX_UNHEARD_BEATS) continue;
      inbox.session?.fail(new Error(`${exchange} passes nothing on to this node`));
    }
  }

  return {
    get isOpen() {
      return inbox.session !== undefined && publisher.problem === undefined;
    },
    async send(message, to) {
      if (!inbox.session) throw new Error(inbox.problem);
      await publish(message, to);
      if (message.type === 'heartbeat' && !to) await checkInbox();
    },
  };
}
