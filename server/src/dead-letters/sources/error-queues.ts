// Whether another application's error queue can be drained.
import type { Session } from '@roomcast/amqp';
import { kindOfQueue } from '../../platform/broker/queue-kind.ts';

/** No fault: MassTransit declares an error queue only at the first failure. */
export const NOT_THERE_YET = 'does not exist yet';
export const MAY_NOT_READ = 'may not be read by this user';

/** Takes no message. Gives words that follow the queue's name, or undefined if nothing is in the way. */
export async function errorQueueObstacle(session: Session, name: string): Promise<string | undefined> {
  try {
    const kind = await kindOfQueue(session, name);
    if (kind === 'queue') return undefined;
    if (kind === undefined) return NOT_THERE_YET;
    return kind === 'unknown' ? MAY_NOT_READ : 'is a stream, from which no message can be taken';
  } catch (error) {
    session.signal.throwIfAborted();
    return `can't be read: ${(error as Error).message}`;
  }
}
