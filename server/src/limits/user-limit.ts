import type { UserCheck } from '../connections/greeter.ts';
import type { Hub } from '../connections/hub.ts';
import { throttledWarn } from '../logger.ts';
import type { SharedSeats } from './shared-seats.ts';

/** Refuses a user's connections beyond the limit: exactly on this node, and with the others' counts from Redis. */
export function userLimit(
  { settings, connections, events, logger }: Hub,
  seats: SharedSeats | undefined,
): UserCheck {
  const limit = settings.maxUserConnections;
  const refusal = `a user may have ${limit} connections (ROOMCAST_MAX_USER_CONNECTIONS)`;
  const warn = throttledWarn(logger);
  /** Let in during this turn of the event loop, and not open yet. Whoever isn't open by its end has left. */
  const arriving = new Map<string, number>();
  events.on('connection-opened', ({ userId = '' }) => {
    const count = arriving.get(userId);
    if (count) arriving.set(userId, count - 1);
  });

  return async (userId) => {
    const elsewhere = (await seats?.countElsewhere(userId)) ?? 0;
    const pending = arriving.get(userId) ?? 0;
    if (elsewhere + connections.countOfUser(userId) + pending >= limit) {
      warn({ user: userId }, refusal);
      return refusal;
    }
    if (arriving.size === 0) setImmediate(() => arriving.clear());
    arriving.set(userId, pending + 1);
    return undefined;
  };
}
