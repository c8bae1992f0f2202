import type { Channel } from 'amqplib';
import type { Session } from '../../broker/session.ts';

export const ACCESS_REFUSED = 403;

export interface Objection {
  readonly code: number;
  readonly message: string;
}

/** Runs a step on a channel of its own. Gives what RabbitMQ closed that channel for, unless it was "not found". */
export async function objectionTo(
  session: Session,
  step: (channel: Channel) => Promise<unknown>,
): Promise<Objection | undefined> {
  try {
    await session.check(step);
    return undefined;
  } catch (error) {
    if (session.signal.aborted || typeof (error as Objection).code !== 'number') throw error;
    return error as Objection;
  }
}
