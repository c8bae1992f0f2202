// The routes, the dashboard and the checks on every request.
import type { Router } from 'express';
import { Api } from '../../http/api/api.ts';
import { addOpenApiRoute } from '../../http/api/openapi.ts';
import { createApp } from '../../http/app.ts';
import { LiveUpdates } from '../../http/dashboard/live.ts';
import { dashboardSite } from '../../http/dashboard/site.ts';
import { startSocketIoAdmin } from '../../http/dashboard/socket-io-admin.ts';
import { failureAnswerer } from '../../http/errors.ts';
import { Guard } from '../../http/guard.ts';
import { routeLimits } from '../../http/rate-limits.ts';
import { RequestRouter } from '../../http/request-router.ts';
import { addDeadLetterRoutes } from '../../http/routes/dead-letters.ts';
import { addLoginRoutes } from '../../http/routes/login.ts';
import { addStatusRoutes } from '../../http/routes/status.ts';
import { addTraceRoutes } from '../../http/routes/trace.ts';
import { addTriggerRoutes } from '../../http/routes/triggers.ts';
import { addViewRoutes } from '../../http/routes/views.ts';
import { Sessions } from '../../http/sessions.ts';
import { takeTriggersDirectly } from '../../http/triggers/direct.ts';
import { TriggerIntake } from '../../http/triggers/intake.ts';
import { traceRefusedTriggers } from '../../http/triggers/refusals.ts';
import { Audit } from '../../operations/audit.ts';
import { addKeyMetrics } from '../../operations/metrics/keys.ts';
import { UNNAMED_SECRETS } from '../settings/named-keys.ts';
import type { Background } from './background.ts';
import type { Operations } from './operations.ts';
import type { WorkerRole, Platform } from './platform.ts';
import type { Realtime } from './realtime.ts';

export interface Http {
  readonly router: RequestRouter;
  readonly routes: Router;
}

export function startHttp(
  platform: Platform,
  realtime: Realtime,
  { deadLetters, refused }: Background,
  status: Operations,
  worker: WorkerRole | undefined,
): Http {
  const { nodeId, options, reloader, database, broker, cluster, logger, closeLater } = platform;
  const { log, reader, delivery, addresses, connections, handshakes, protocols, io, unreadiness } = realtime;
  const { allowedOrigins, maxJsonDepth } = options;

  const audit = closeLater(new Audit({ nodeId, addressOf: addresses.of, broker, database, logger }));
  const sessions = new Sessions(options, audit);
  const guard = new Guard(options, sessions);
  for (const setting of ['namedKeys', ...UNNAMED_SECRETS] as const)
    reloader.on(setting, () => guard.secrets.load());
  if (options.namedKeys) addKeyMetrics(status.metrics, guard.secrets);
  const api = new Api(guard, audit, options);
  const intakeOptions = { ...options, refusesReceipts: options.webhookUrl === undefined };
  const intake = new TriggerIntake({
    log: realtime.telemetry ?? log,
    memory: realtime.memory,
    refused,
    options: intakeOptions,
  });
  addTriggerRoutes(api, intake, log, options);
  addStatusRoutes(api, status);
  addViewRoutes(api, {
    cluster,
    connections,
    presence: realtime.peers.presence,
    rooms: delivery.rooms,
    limits: options,
  });
  addTraceRoutes(api, status.trace);
  addDeadLetterRoutes(api, deadLetters, cluster);
  addLoginRoutes(api, sessions, nodeId, options);
  addOpenApiRoute(api);

  const routes = api.router;
  closeLater(
    new LiveUpdates({ io, sessions, status, reader, timeline: delivery.timeline, maxJsonDepth, logger }),
  );
  if (options.socketioAdmin) closeLater(startSocketIoAdmin(io, routes, cluster, sessions));
  routes.use('/admin', dashboardSite());

  const { rateLimits } = realtime;
  handshakes.on('uncounted', (address) => rateLimits.uncountHandshake(address));
  const limits = routeLimits(rateLimits, guard);
  const onRefusal = traceRefusedTriggers({ refused, intake, guard, addressOf: addresses.of });
  const answerFailure = failureAnswerer(logger, onRefusal);
  const app = takeTriggersDirectly(
    { intake, guard, limits, addresses, allowedOrigins, answerFailure },
    createApp({ unreadiness, limits: limits.middleware, routes, addresses, allowedOrigins, answerFailure }),
  );
  const forwarding = worker?.forwarding;
  const router = new RequestRouter({
    protocols,
    app,
    onRefusal,
    handshakes,
    rateLimits,
    sessions,
    addresses,
    allowedOrigins,
    forwarding,
    logger,
  });
  return { router, routes };
}
