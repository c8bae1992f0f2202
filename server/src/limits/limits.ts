import type { ComponentHealth } from '@roomcast/shared/api';
import type { Core, Feature } from '../core.ts';
import type { Operations } from '../management/operations.ts';
import { proxyWarning } from './proxy-warning.ts';
import { Rates } from './rates.ts';
import { RedisLink } from './redis-link.ts';
import { routeLimits } from './route-limits.ts';
import { SharedSeats } from './shared-seats.ts';
import { userLimit } from './user-limit.ts';

function redisHealth({ problem }: RedisLink): Omit<ComponentHealth, 'name'> {
  return problem === undefined
    ? { status: 'ok', detail: 'All nodes share their limits' }
    : { status: 'warning', detail: `Redis is away (${problem}), so each node limits by itself` };
}

/** Limits by address, key and user, for the HTTP routes and the handshakes of both protocols. */
export function startLimits(core: Core, { health }: Pick<Operations, 'health'>): Feature {
  const { settings, logger, middleware, frontDoor } = core;
  const { redisUrl, prefix, maxUserConnections } = settings;
  const redis = redisUrl === undefined ? undefined : new RedisLink(redisUrl, prefix, logger);
  if (redis) health.add('redis', () => redisHealth(redis));

  if (settings.trustProxy === undefined) {
    const notice = proxyWarning(logger);
    frontDoor.handshakeChecks.push(notice);
    middleware.use((request, _, next) => {
      notice(request);
      next();
    });
  }

  const rates = new Rates(core, redis);
  middleware.use(routeLimits(rates, core.guard));
  frontDoor.handshakeChecks.push(...rates.handshakeChecks());

  const seats = redis && maxUserConnections > 0 ? new SharedSeats(core, redis) : undefined;
  if (maxUserConnections > 0) core.greeter.userCheck = userLimit(core, seats);

  return {
    async close() {
      rates.close();
      seats?.close();
      await redis?.close();
    },
  };
}
