// Another application's message as a dead letter, and back.
import { RejectedError, UnroutableError } from '@roomcast/amqp';
import type { ConsumeMessage } from 'amqplib';
import type { Broker } from '../../platform/broker/broker.ts';
import type { Letter, Retry } from '../letter.ts';
import { fitHeaders } from './header-size.ts';

/** RabbitMQ 4 ignores a republished x-death, so a retried message carries its own count. */
const ATTEMPTS_HEADER = 'x-roomcast-attempts';
const FIRST_FAILED_HEADER = 'x-roomcast-first-failed-at';
/** The broker's own notes, and CC, which would send copies to other queues. */
const NOT_SENT_BACK = /^(x-death|x-(first|last)-death-\w+|x-delivery-count|x-acquired-count|CC|BCC)$/;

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

export function letterOfMessage({ content, fields, properties }: ConsumeMessage, id: string): Letter {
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

/** Sends to the one queue that gave the message up. Its exchange would send it to every bound queue again. */
export function queueRetry(broker: Broker): Retry {
  const publisher = broker.publisher();
  return async ({ origin, body, properties, attempts, firstFailedAt }) => {
    const kept = Object.entries(properties.headers ?? {}).filter(([name]) => !NOT_SENT_BACK.test(name));
    const { headers, note } = fitHeaders(
      { ...Object.fromEntries(kept), [ATTEMPTS_HEADER]: attempts, [FIRST_FAILED_HEADER]: firstFailedAt },
      publisher.frameBytes,
    );
    try {
      // RabbitMQ refuses a user id that is not the sender's own.
      await publisher.publish('', origin, body, { ...properties, userId: undefined, headers });
      return note;
    } catch (cause) {
      if (cause instanceof RejectedError)
        throw new Error(`the queue "${origin}" refused it, as a full one does; let it drain, then retry`, {
          cause,
        });
      if (!(cause instanceof UnroutableError)) throw cause;
      throw new Error(`the queue "${origin}" does not exist; declare it, then retry`, { cause });
    }
  };
}
