import { endedInInternalError, NotConfirmedError, type Session } from '@roomcast/amqp';
import type { Channel, Message } from 'amqplib';
import type { Broker } from '../broker/broker.ts';
import type { Link } from '../broker/link.ts';
import type { Publisher } from '../broker/publisher.ts';
import type { Topology } from '../broker/topology.ts';
import { UnavailableError } from '../errors.ts';
import {
  MAX_UNFINISHED,
  type StreamBackend,
  type StreamConsumer,
  type StreamMessage,
  type StreamRecord,
  type StreamSession,
  type StreamStart,
} from './backend.ts';

export interface RabbitStream {
  readonly name: string;
  /** Declares the stream under that name, and its ways in. A message goes to the exchange of that name by default. */
  readonly topology: Topology;
  readonly isLog?: boolean;
}

/** For every stream but the log. */
const PREFETCH = 256;
/** Well within RabbitMQ's `consumer_timeout`, and so seldom that it costs nothing. */
const ACK_MS = 2000;

async function consume(
  {
    session,
    channel,
    stream,
    prefetch,
  }: { session: Session; channel: Channel; stream: string; prefetch: number },
  from: StreamStart,
  onRecord: (record: StreamRecord) => void,
): Promise<StreamConsumer> {
  // A channel with one consumer numbers its deliveries from 1, so a count is a delivery tag.
  let [finished, acked, isStopped] = [0, 0, false];
  let timer: NodeJS.Timeout | undefined;

  function ack(): void {
    clearTimeout(timer);
    [timer, acked] = [undefined, finished];
    try {
      if (!isStopped && !session.signal.aborted)
        channel.ack({ fields: { deliveryTag: acked } } as Message, true);
    } catch (error) {
      session.fail(error);
    }
  }

  function receive({ content: body, fields: { exchange, routingKey }, properties }: Message): void {
    if (isStopped) return;
    const offset = properties.headers?.['x-stream-offset'] as number;
    onRecord({
      kind: 'record',
      offset,
      body,
      exchange,
      routingKey,
      properties,
      arrivedAt: performance.now(),
    });
  }

  await channel.prefetch(prefetch);
  const offset = typeof from === 'number' ? { '!': 'int64', value: from } : from;
  await session.consume(channel, stream, receive, { arguments: { 'x-stream-offset': offset } });
  return {
    finish(count) {
      finished += count;
      if (finished - acked >= prefetch / 4) ack();
      else if (count > 0) timer ??= setTimeout(ack, ACK_MS).unref();
    },
    refuse: (_count, cause) => session.fail(cause),
    pause: (isPaused) => session.connection.reader!.pause(isPaused),
    stop() {
      isStopped = true;
      channel.close().catch(session.fail);
    },
  };
}

/**
 * Ends the session when the stream is deleted. Call it before the channel publishes anything.
 *
 * On RabbitMQ 4 a channel goes on sending to a deleted stream until its last replica is gone, even once a new one has
 * its name, and then confirms all of that. The only sign ahead of those confirms is that the same channel's consumers
 * are cancelled.
 */
async function watchForDeletion(session: Session, channel: Channel, stream: string): Promise<void> {
  const consumer = await consume({ session, channel, stream, prefetch: 1 }, 'next', () => {
    setTimeout(() => session.signal.aborted || consumer.finish(1), ACK_MS).unref();
  });
}

/** Keeps the records in a RabbitMQ stream, which every node reads. */
export class RabbitBackend implements StreamBackend {
  readonly isDurable = true;
  readonly #publisher: Publisher;
  #reader: Link | undefined;

  constructor(
    private readonly broker: Broker,
    private readonly stream: RabbitStream,
  ) {
    this.#publisher = broker.publisher({
      ...stream,
      setUp: (session, channel) => watchForDeletion(session, channel, stream.name),
    });
  }

  get readProblem(): string | undefined {
    return this.#reader ? this.#reader.problem : 'connecting to RabbitMQ';
  }

  get writeProblem(): string | undefined {
    return this.#publisher.problem;
  }

  open(setUp: (session: StreamSession) => Promise<void>): void {
    const { broker } = this;
    const { name: stream, isLog } = this.stream;
    this.#reader = broker.consumer({
      ...this.stream,
      setUp: (session) =>
        setUp({
          signal: session.signal,
          get unreadable() {
            if (!endedInInternalError(session)) return 'no';
            return isLog || broker.isLikelyCause(session) ? 'likely' : 'perhaps';
          },
          async consume(from, onRecord, singly) {
            const prefetch = singly ? 1 : isLog ? MAX_UNFINISHED : PREFETCH;
            return consume({ session, channel: await session.channel(), stream, prefetch }, from, onRecord);
          },
          fail: session.fail,
          failOver: (cause) => session.connection.fail(cause),
        }),
    });
  }

  noteSkipped(problem: string): void {
    // The log's reader says so itself.
    if (!this.stream.isLog) this.broker.noteFault(problem);
  }

  async append(messages: readonly StreamMessage[]): Promise<void> {
    for (const { body } of messages) {
      const tooLarge = this.#publisher.refusalOf(body);
      if (tooLarge) throw tooLarge;
    }
    try {
      await Promise.all(
        messages.map(({ body, id, headers, exchange = this.stream.name, routingKey = '' }) =>
          this.#publisher.publish(exchange, routingKey, body, { messageId: id, headers }),
        ),
      );
    } catch (cause) {
      throw cause instanceof NotConfirmedError ? new UnavailableError(cause.message, { cause }) : cause;
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#reader?.close(), this.#publisher.close()]);
  }
}
