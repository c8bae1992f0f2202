// Other applications' dead letters: from the exchange <prefix>.dead, and back to their queues.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConsumeMessage } from 'amqplib';
import type { Broker } from '../../broker/broker.ts';
import type { Link } from '../../broker/link.ts';
import { UnroutableError } from '../../broker/publisher.ts';
import type { Session } from '../../broker/session.ts';
import type { Letter, Retry } from '../letter.ts';
import { BATCH_SIZE, batches } from '../store/claims.ts';

/** RabbitMQ 4 ignores a republished x-death, so a retried message carries its own count. */
const ATTEMPTS_HEADER = 'x-roomcast-attempts';
const FIRST_FAILED_HEADER = 'x-roomcast-first-failed-at';
/** The broker's own notes, and CC, which would send copies to other queues. */
const NOT_SENT_BACK = /^(x-death|x-(first|last)-death-\w+|x-delivery-count|x-acquired-count|CC|BCC)$/;
const RETRY_MS = 500;

const CAUSES = new Map(
  Object.entries({
    rejected: "its consumer rejected it; that application's log should say why. Mend that, then retry",
    expired: 'it waited longer than its time to live; check that the queue has consumers, then retry',
    maxlen: 'the queue was full; let its consumers catch up or raise its length limit, then retry',
    delivery_limit:
      'it was requeued until the delivery limit; it may be crashing its consumer. Mend that, then retry',
  }),
);

interface Death {
  readonly queue?: unknown;
  readonly reason?: unknown;
  readonly count?: unknown;
  readonly time?: { readonly value?: unknown };
}

/** Anyone can write a header, so a number from one is used only if it is plausible. */
function within(value: unknown, max: number): number | undefined {
  return Number.isInteger(value) && Number(value) > 0 && Number(value) <= max ? Number(value) : undefined;
}

function toLetter({ content, fields, properties }: ConsumeMessage, id: string): Letter {
  const headers: Record<string, unknown> = properties.headers ?? {};
  const deaths = headers['x-death'];
  const death = ((Array.isArray(deaths) && deaths[0]) || {}) as Death;
  const origin = typeof death.queue === 'string' ? death.queue : fields.routingKey;
  const type = typeof death.reason === 'string' ? death.reason : undefined;
  const now = Date.now();
  const second = within(death.time?.value, now / 1000);
  const failedAt = second ? second * 1000 : now;
  return {
    id,
    source: 'queue',
    origin,
    category: type?.replaceAll('_', '-') ?? 'published',
    reason: type
      ? `dead-lettered by the queue "${origin}": ${CAUSES.get(type) ?? type}`
      : 'published straight to the dead-letter exchange; a retry goes to the queue that its routing key names',
    body: content,
    properties,
    attempts: (within(headers[ATTEMPTS_HEADER], 1e9) ?? 0) + (within(death.count, 1e9) ?? 1),
    firstFailedAt: within(headers[FIRST_FAILED_HEADER], failedAt) ?? failedAt,
    failedAt,
  };
}

/** Ids that sort in order of arrival, since RabbitMQ times a death only to the second. */
function idMaker(): () => string {
  const suffix = randomBytes(4).toString('hex');
  let last = 0;
  return () => `queue-${(last = Math.max(last + 1, Date.now() * 1000)).toString(36)}-${suffix}`;
}

/** Acks a message only once `store` has it, and never requeues one. */
export function drainDeadQueue(broker: Broker, store: (letters: Letter[]) => Promise<unknown>): Link {
  const name = broker.name('dead');
  const nextId = idMaker();

  return broker.link('dead-queue', async (session: Session) => {
    await session.ensureExchange(name, 'fanout');
    // RabbitMQ 4 would otherwise drop a message after 20 lost connections.
    await session.ensureQueue(name, { 'x-queue-type': 'quorum', 'x-delivery-limit': 1_000_000_000 });
    const channel = await session.channel();
    await channel.bindQueue(name, name, '');
    await channel.prefetch(2 * BATCH_SIZE);
    const waiting: { message: ConsumeMessage; letter: Letter; bytes: number }[] = [];

    async function drain(): Promise<void> {
      const { signal } = session;
      while (waiting.length > 0 && !signal.aborted) {
        const [batch = []] = batches(waiting);
        const isStored = await store(batch.map(({ letter }) => letter)).then(
          () => true,
          () => false,
        );
        if (isStored) channel.ack(waiting.splice(0, batch.length).at(-1)!.message, true);
        else await sleep(RETRY_MS, undefined, { signal });
      }
    }

    await session.consume(channel, name, (message) => {
      const item = { message, letter: toLetter(message, nextId()), bytes: message.content.length };
      if (waiting.push(item) === 1)
        setImmediate(() => void drain().catch((error: unknown) => session.fail(error)));
    });
  });
}

/** Sends to the one queue that gave the message up. Its exchange would send it to every bound queue again. */
export function queueRetry(broker: Broker): Retry {
  const publisher = broker.publisher('dead-letter-retries');
  return async ({ origin, body, properties, attempts, firstFailedAt }) => {
    const kept = Object.entries(properties.headers ?? {}).filter(([name]) => !NOT_SENT_BACK.test(name));
    const headers = {
      ...Object.fromEntries(kept),
      [ATTEMPTS_HEADER]: attempts,
      [FIRST_FAILED_HEADER]: firstFailedAt,
    };
    try {
      // RabbitMQ refuses a user id that is not the sender's own.
      await publisher.publish('', origin, body, { ...properties, userId: undefined, headers });
    } catch (cause) {
      if (!(cause instanceof UnroutableError)) throw cause;
      throw new Error(`the queue "${origin}" does not exist; declare it, then retry`, { cause });
    }
  };
}
