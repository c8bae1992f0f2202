import type { Channel, ConsumeMessage } from 'amqplib';
import type { Session } from './session.ts';

/** An offset, an end of the stream, or an age such as "600s". RabbitMQ takes one that is out of range without a word. */
export type StreamStart = number | 'first' | 'next' | `${number}s`;

const WATCH_PREFETCH = 256;
/** Well within RabbitMQ's `consumer_timeout`, and so seldom that the watch costs nothing. */
const WATCH_ACK_MS = 10_000;

export interface StreamConsumer {
  /** Call once for each message, in order. Unfinished messages hold back the next ones, which bounds memory. */
  finish(message: ConsumeMessage): void;
  stop(): Promise<void>;
}

/** RabbitMQ may spend an offset on a record of its own. A segment that retention removed is longer. */
export const MAX_OFFSET_STEP = 2;

export function streamOffset(message: ConsumeMessage): number {
  return message.properties.headers?.['x-stream-offset'] as number;
}

/** Reads a stream in order, on a new channel unless given one. At most about `prefetch` messages are unfinished. */
export async function consumeStream(
  session: Session,
  stream: string,
  { from, prefetch, channel: given }: { from: StreamStart; prefetch: number; channel?: Channel },
  onMessage: (message: ConsumeMessage, consumer: StreamConsumer) => void,
): Promise<StreamConsumer> {
  const channel = given ?? (await session.channel());
  await channel.prefetch(prefetch);
  let unacked = 0;
  let isStopped = false;
  const consumer: StreamConsumer = {
    finish(message) {
      if (++unacked < prefetch / 4 || isStopped || session.signal.aborted) return;
      unacked = 0;
      try {
        channel.ack(message, true);
      } catch (error) {
        session.fail(error);
      }
    },
    async stop() {
      isStopped = true;
      await channel.close();
    },
  };
  const offset = typeof from === 'number' ? { '!': 'int64', value: from } : from;
  await session.consume(channel, stream, (message) => isStopped || onMessage(message, consumer), {
    arguments: { 'x-stream-offset': offset },
  });
  return consumer;
}

/**
 * Calls back if the stream now ends before `end`, as a recreated one does: a consumer that starts there would wait
 * in silence. Only a message that this node appends after the call proves it, since any other low offset may come
 * from a replica that lags.
 */
export async function watchForRewind(
  session: Session,
  stream: string,
  { end, isOwn }: { end: number; isOwn: (message: ConsumeMessage) => boolean },
  onRewound: () => void,
): Promise<void> {
  await consumeStream(session, stream, { from: 'next', prefetch: WATCH_PREFETCH }, (message, consumer) => {
    const isPastEnd = streamOffset(message) > end;
    if (!isPastEnd && !isOwn(message)) return consumer.finish(message);
    consumer.stop().catch((error: unknown) => session.fail(error));
    if (!isPastEnd) onRewound();
  });
}

/**
 * Ends the session when the stream is deleted. Call it before the channel publishes anything.
 *
 * On RabbitMQ 4 a channel goes on sending to a deleted stream until its last replica is gone, even once a new one has
 * its name, and then confirms all of that. The only sign ahead of those confirms is that the same channel's consumers
 * are cancelled.
 */
export async function watchForDeletion(session: Session, channel: Channel, stream: string): Promise<void> {
  await consumeStream(session, stream, { from: 'next', prefetch: 1, channel }, (message, consumer) => {
    setTimeout(() => consumer.finish(message), WATCH_ACK_MS).unref();
  });
}
