import { ACCESS_REFUSED, replyCodeOf, type Session } from '@roomcast/amqp';
import { lacksReplica } from '@roomcast/amqp/address';

/** `remote-stream` has no replica on this session's broker. `unknown` is a queue that the user may not read. */
export type QueueKind = 'stream' | 'remote-stream' | 'queue' | 'unknown';

/** Takes no message: any other kind of queue refuses a stream's offset. Gives undefined if there is no such queue. */
export async function kindOfQueue(session: Session, name: string): Promise<QueueKind | undefined> {
  try {
    return await session.check(async (channel) => {
      await channel.prefetch(1);
      await channel.consume(name, () => {}, { arguments: { 'x-stream-offset': 'next' } });
      return 'stream' as const;
    });
  } catch (error) {
    if (lacksReplica(error)) return 'remote-stream';
    if (replyCodeOf(error) === ACCESS_REFUSED) return 'unknown';
    if (String(error).includes("invalid arg 'x-stream-offset'")) return 'queue';
    throw error;
  }
}
