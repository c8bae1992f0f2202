// The way back to another application's queue.
import { RejectedError, replyCodeOf, UnroutableError } from '@roomcast/amqp';
import type { RoutingPreview } from '@roomcast/shared/api';
import type { Broker } from '../../platform/broker/broker.ts';
import type { Publisher } from '../../platform/broker/publisher.ts';
import type { Letter, Routing } from '../letter.ts';
import { isOwnQueue, MAX_NAME_BYTES } from '../queue-names.ts';
import { consumerFailure, type Headers } from './frameworks.ts';
import { fitHeaders } from './header-size.ts';
import { CARRIED, lacksConsumer, NOTED, originalRoutingKey, withoutHeaders } from './queue-messages.ts';

/** The broker's own notes, and CC, which would send copies to other queues. */
const NOT_SENT_BACK = /^(x-death|x-(first|last)-death-\w+|x-delivery-count|x-acquired-count|CC|BCC)$/;
const MAX_PREVIEWED_KEYS = 200;
const LOOKUP_LASTS_MS = 2000;
const MAX_LOOKUPS = 1000;

function headersToSend(letter: Letter, queue: string, isRestored: boolean): Headers {
  const { headers = {} } = letter.properties;
  const faultHeaders = consumerFailure(headers)?.faultHeaders;
  const noted = [...Object.values(NOTED), CARRIED.alsoTo];
  const key = originalRoutingKey(headers);
  return {
    ...withoutHeaders(
      headers,
      (name) => NOT_SENT_BACK.test(name) || noted.includes(name) || faultHeaders?.test(name) === true,
    ),
    [CARRIED.attempts]: letter.attempts,
    [CARRIED.firstFailedAt]: letter.firstFailedAt,
    ...(key && key !== queue && { [CARRIED.routingKey]: key }),
    ...((isRestored || CARRIED.history in headers) && { [CARRIED.retriedTo]: queue }),
  };
}

/**
 * Sends to the one queue that gave a message up. Its exchange would send it to every bound queue again, so it goes
 * through the default exchange. To restore a routing key, the queue is named in BCC instead. The only other queue that
 * can then get it is one whose name is that key.
 */
export class QueueRetry {
  readonly #publisher: Publisher;
  readonly #lookups = new Map<string, { exists: Promise<boolean>; until: number }>();
  #lastLookup: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly broker: Broker,
    private readonly prefix: string,
  ) {
    this.#publisher = broker.publisher();
  }

  /** Why nothing can be sent now, if that is so. */
  get problem(): string | undefined {
    return this.#publisher.problem;
  }

  async send(letter: Letter, routing: Routing = {}): Promise<string | undefined> {
    const { origin, body, properties } = letter;
    const given = properties.headers ?? {};
    const queue = lacksConsumer(origin, given) ? routing.queue : origin;
    if (queue === undefined)
      throw new Error(
        `no header names the queue of the consumer that failed; give "queue" with the retry, or write ${origin}=QUEUE in ROOMCAST_ERROR_QUEUES for later ones`,
      );
    if (NOTED.errorQueue in given && isOwnQueue(queue, this.prefix))
      throw new Error(`"${queue}" is one of Roomcast's own queues, and no consumer's`);
    const { key, isShared } = routing.restoreKey
      ? await this.#keyToRestore(given, queue, routing.alsoTo)
      : { key: queue };
    const { headers, note } = fitHeaders(
      {
        ...headersToSend(letter, queue, key !== queue),
        ...(key !== queue && { BCC: [queue] }),
        ...(isShared && { [CARRIED.alsoTo]: key }),
      },
      this.#publisher.frameBytes,
    );
    try {
      // RabbitMQ refuses a user id that is not the sender's own.
      await this.#publisher.publish('', key, body, { ...properties, userId: undefined, headers });
      return note;
    } catch (cause) {
      if (cause instanceof RejectedError)
        throw new Error(`the queue "${queue}" refused it, as a full one does; let it drain, then retry`, {
          cause,
        });
      throw cause instanceof UnroutableError ? noSuchQueue(queue) : cause;
    }
  }

  /** Says who else would get these dead letters if their routing keys were restored. */
  async preview(
    letters: AsyncIterable<{ origin: string; headers: Headers }>,
    routing: Routing,
  ): Promise<RoutingPreview> {
    const preview: RoutingPreview = { others: [], without_key: 0, unchecked: 0 };
    const counts = new Map<string, number>();
    for await (const { origin, headers } of letters) {
      const key = originalRoutingKey(headers);
      if (key === undefined) preview.without_key++;
      else if (key === (lacksConsumer(origin, headers) ? routing.queue : origin)) continue;
      else if (counts.has(key) || counts.size < MAX_PREVIEWED_KEYS)
        counts.set(key, (counts.get(key) ?? 0) + 1);
      else preview.unchecked++;
    }
    for (const [queue, count] of counts)
      if (await this.#mayExist(queue)) preview.others.push({ queue, count });
    return preview;
  }

  async #keyToRestore(
    headers: Headers,
    queue: string,
    alsoTo: readonly string[] = [],
  ): Promise<{ key: string; isShared?: boolean }> {
    const key = originalRoutingKey(headers);
    if (key === undefined || Buffer.byteLength(key) > MAX_NAME_BYTES)
      throw new Error('its original routing key is not known; retry it without restoring that');
    if (key === queue) return { key };
    if (isOwnQueue(key, this.prefix))
      throw new Error(`with its routing key it would also reach "${key}", one of Roomcast's own queues`);
    if (!(await this.#mayExist(key))) return { key };
    if (!alsoTo.includes(key))
      throw new Error(
        `with its routing key it would also reach the queue "${key}"; name that in "also_to" to go ahead`,
      );
    // The other queue alone would make RabbitMQ confirm it.
    if (!(await this.#mayExist(queue))) throw noSuchQueue(queue);
    return { key, isShared: true };
  }

  /** Asks one at a time, since each question takes a channel. */
  #mayExist(queue: string): Promise<boolean> {
    if (queue === '' || Buffer.byteLength(queue) > MAX_NAME_BYTES) return Promise.resolve(false);
    const known = this.#lookups.get(queue);
    if (known && performance.now() < known.until) return known.exists;
    const ask = async (): Promise<boolean> => {
      try {
        return !!(await this.broker.inspect((session) => session.check((on) => on.checkQueue(queue))));
      } catch (error) {
        // A queue that is another connection's own, or that the user may not look at.
        if (replyCodeOf(error) !== undefined) return true;
        throw error;
      }
    };
    const exists = this.#lastLookup.then(ask, ask);
    this.#lastLookup = exists;
    if (this.#lookups.size >= MAX_LOOKUPS) this.#lookups.clear();
    this.#lookups.set(queue, { exists, until: performance.now() + LOOKUP_LASTS_MS });
    return exists;
  }
}

function noSuchQueue(queue: string): Error {
  return new Error(`the queue "${queue}" does not exist; declare it, then retry`);
}
