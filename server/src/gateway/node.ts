// The one place that builds a node. Each step starts one layer from those below it, and gives each part what it needs.
import { randomBytes } from 'node:crypto';
import type { Router } from 'express';
import { Registry } from 'prom-client';
import type { Server } from 'socket.io';
import { ApiClient } from '../access/api-client.ts';
import { authorizeByApi } from '../access/authorize.ts';
import { BootstrapQueue } from '../access/bootstrap-queue.ts';
import { authenticateByApi } from '../access/bootstrap.ts';
import { clientAddresses, type Addresses } from '../access/client-address.ts';
import { withNewConstants } from '../access/credentials.ts';
import { apiFetcher } from '../access/hooks/api-fetch.ts';
import { authenticateByHook } from '../access/hooks/authenticate.ts';
import { Revocations } from '../access/revocations.ts';
import { saveRevocations, takeSavedRevocations } from '../access/saved-revocations.ts';
import { SignedGrants } from '../access/signed-grants.ts';
import { TokenRevocations } from '../access/token-revocations.ts';
import { Connections } from '../connections/connections.ts';
import { Handshakes } from '../connections/handshake.ts';
import { startConnectionHooks } from '../connections/hooks.ts';
import { startPeers, type Peers } from '../connections/peers/peers.ts';
import { PlainServer } from '../connections/plain/server.ts';
import type { ProtocolServer } from '../connections/protocol.ts';
import type { AuthorizeContext } from '../connections/room-authorizer.ts';
import { SocketIoServer } from '../connections/socket-io/server.ts';
import { SseServer } from '../connections/sse/server.ts';
import { startShedding, startUpkeep } from '../connections/upkeep.ts';
import { UserLimit } from '../connections/user-limit.ts';
import { DeadLetters } from '../dead-letters/dead-letters.ts';
import {
  invalidTriggerLetter,
  triggerRetry,
  unreadableLetter,
} from '../dead-letters/sources/invalid-triggers.ts';
import { RefusedTriggers } from '../dead-letters/sources/refused-triggers.ts';
import { Delivery } from '../delivery/delivery.ts';
import { LogReader } from '../delivery/log-reader.ts';
import { Api } from '../http/api/api.ts';
import { addOpenApiRoute } from '../http/api/openapi.ts';
import { createApp } from '../http/app.ts';
import { LiveUpdates } from '../http/dashboard/live.ts';
import { dashboardSite } from '../http/dashboard/site.ts';
import { startSocketIoAdmin } from '../http/dashboard/socket-io-admin.ts';
import { failureAnswerer } from '../http/errors.ts';
import { Guard } from '../http/guard.ts';
import { RateLimits, routeLimits } from '../http/rate-limits.ts';
import { RequestRouter, type SessionForwarding } from '../http/request-router.ts';
import { addDeadLetterRoutes } from '../http/routes/dead-letters.ts';
import { addLoginRoutes } from '../http/routes/login.ts';
import { addStatusRoutes } from '../http/routes/status.ts';
import { addTraceRoutes } from '../http/routes/trace.ts';
import { addTriggerRoutes } from '../http/routes/triggers.ts';
import { addViewRoutes } from '../http/routes/views.ts';
import { Sessions } from '../http/sessions.ts';
import { takeTriggersDirectly } from '../http/triggers/direct.ts';
import { TriggerIntake } from '../http/triggers/intake.ts';
import { traceRefusedTriggers } from '../http/triggers/refusals.ts';
import { Log, logBackend } from '../log/log.ts';
import { Alerts } from '../operations/alerts/alerts.ts';
import { Audit } from '../operations/audit.ts';
import { Charts } from '../operations/charts.ts';
import {
  alertHealth,
  apiHealth,
  authorizeHealth,
  backlogHealth,
  brokerHealth,
  clockHealth,
  deadLetterHealth,
  diskHealth,
  logHealth,
  memoryHealth,
  policyHealth,
  receiptHealth,
  redisHealth,
  settingsHealth,
  signedGrantsHealth,
  telemetryHealth,
  triggerHealth,
  webhookHealth,
} from '../operations/health-checks.ts';
import { ClusterHealth, type ClusterComponent } from '../operations/health.ts';
import { LostNodes } from '../operations/lost-nodes.ts';
import {
  addAlertMetrics,
  addConnectionMetrics,
  addDeadLetterMetrics,
  addDeliveryMetrics,
  addReceiptMetrics,
  addStatusMetrics,
  addTraceMetrics,
  addWebhookMetrics,
} from '../operations/metrics/definitions.ts';
import { addAuthorizeMetrics, addSignedGrantsMetrics } from '../operations/metrics/grants.ts';
import { addKeyMetrics } from '../operations/metrics/keys.ts';
import { addPeerMetrics } from '../operations/metrics/peers.ts';
import { scraper, type WorkerPlace } from '../operations/metrics/registry.ts';
import { NodeSampler } from '../operations/node-status.ts';
import { addOutboxMetrics, outboxHealth, outboxReading } from '../operations/outbox-status.ts';
import { addQueueSources } from '../operations/queue-sources.ts';
import { Queues } from '../operations/queues.ts';
import type { StatusSources } from '../operations/status.ts';
import { startTelemetry, type Telemetry } from '../operations/telemetry.ts';
import { TraceView } from '../operations/trace/trace.ts';
import { OutboxDrainer } from '../outbox/drainer.ts';
import { Broker } from '../platform/broker/broker.ts';
import { PolicyWatch } from '../platform/broker/policy-watch.ts';
import { openRabbitBus } from '../platform/cluster/bus.ts';
import { Cluster } from '../platform/cluster/cluster.ts';
import { throttledWarn, type Logger } from '../platform/logger.ts';
import { ClientMemory } from '../platform/memory-budget.ts';
import { RedisLink } from '../platform/redis.ts';
import type { Database } from '../platform/sqlite/database.ts';
import { openStorage } from '../platform/sqlite/storage.ts';
import { OnlineReporter } from '../webhooks/online/reporter.ts';
import { onlineUsers, openConnections } from '../webhooks/online/subjects.ts';
import { Receipts } from '../webhooks/receipts/receipts.ts';
import { Webhooks } from '../webhooks/webhooks.ts';
import { takesSignedGrants } from './settings/grants.ts';
import { clientBytes } from './settings/limits.ts';
import { UNNAMED_SECRETS } from './settings/named-keys.ts';
import type { Reloader } from './settings/reload.ts';
import type { Settings } from './settings/settings.ts';
import { settingWarnings } from './settings/warnings.ts';

export interface Closable {
  close(): unknown;
}

/** What differs for a node that is one of several workers on a port. */
export interface WorkerRole extends WorkerPlace {
  readonly sessionPrefix: string;
  readonly forwarding: SessionForwarding;
}

interface Platform {
  /** Random, and new with each start. */
  readonly nodeId: string;
  /** A reload changes its secrets in place. */
  readonly options: Settings;
  readonly reloader: Reloader;
  readonly logger: Logger;
  readonly database: Database;
  /** Undefined for a node on its own. */
  readonly broker: Broker | undefined;
  readonly cluster: Cluster;
  readonly redis: RedisLink | undefined;
  /** Notes a part for the shutdown, which goes in reverse order. */
  readonly closeLater: <Part extends Closable | undefined>(part: Part) => Part;
}

interface Realtime {
  readonly log: Log;
  readonly reader: LogReader;
  readonly delivery: Delivery;
  readonly addresses: Addresses;
  readonly rateLimits: RateLimits;
  readonly memory: ClientMemory;
  readonly bootstrap: BootstrapQueue;
  readonly signedGrants: SignedGrants | undefined;
  readonly authorize: AuthorizeContext | undefined;
  readonly connections: Connections;
  readonly peers: Peers;
  readonly handshakes: Handshakes;
  readonly protocols: readonly ProtocolServer[];
  readonly io: Server;
  readonly telemetry: Telemetry | undefined;
  /** Why this node should get no traffic, if it should not. */
  readonly unreadiness: () => string | undefined;
}

interface Background {
  readonly deadLetters: DeadLetters;
  readonly refused: RefusedTriggers;
  readonly webhooks: Webhooks | undefined;
  readonly receipts: Receipts;
}

interface Operations extends StatusSources {
  readonly trace: TraceView;
  readonly metrics: Registry;
}

interface Http {
  readonly router: RequestRouter;
  readonly routes: Router;
}

/** For the commands and the tests. No part is given this. */
export type NodeParts = Platform & Realtime & Http;

function startPlatform(options: Settings, logger: Logger, reloader: Reloader, started: Closable[]): Platform {
  const { amqpUrl, redisUrl, dataDir } = options;
  const nodeId = randomBytes(4).toString('hex');
  const closeLater: Platform['closeLater'] = (part) => {
    if (part) started.push(part);
    return part;
  };
  const { database } = closeLater(openStorage({ dataDir, embedded: !amqpUrl }));
  const broker = closeLater(amqpUrl && new Broker(amqpUrl, options, logger));
  const cluster = closeLater(
    new Cluster(nodeId, logger, broker && ((listener) => openRabbitBus(broker, nodeId, logger, listener))),
  );
  const redis = closeLater(redisUrl === undefined ? undefined : new RedisLink(redisUrl, options, logger));
  reloader.on('amqpUrl', () => broker?.useAddresses(options.amqpUrl!));
  reloader.on('redisUrl', () => redis?.useUrl(options.redisUrl!));
  return { nodeId, options, reloader, logger, database, broker, cluster, redis, closeLater };
}

function startSignedGrants(
  { options, database, broker, cluster: { clock }, logger, closeLater }: Platform,
  { reader, delivery, bootstrap, memory }: Pick<Realtime, 'reader' | 'delivery' | 'bootstrap' | 'memory'>,
  revocations: Revocations,
): SignedGrants | undefined {
  const saved = broker ? undefined : takeSavedRevocations(database);
  if (!takesSignedGrants(options)) return undefined;
  const known = broker ? undefined : (saved ?? { since: Infinity, users: [] });
  const tokenRevocations = new TokenRevocations(delivery.timeline, clock, options.jwtMaxRevocations, known);
  reader.on('command', ({ userId }) => tokenRevocations.noteCommand(userId));
  reader.on('marker', (marker) => tokenRevocations.noteMarker(marker));
  reader.on('history-lost', () => tokenRevocations.noteHistoryLost());
  reader.on('caught-up', () => tokenRevocations.dateAll());
  if (!broker) closeLater({ close: () => saveRevocations(database, tokenRevocations.known, logger) });
  const fallback = options.apiUrl !== undefined || options.hooks.authenticate ? bootstrap : undefined;
  return closeLater(
    new SignedGrants({ options, fallback, revocations, tokenRevocations, memory, clock, logger }),
  );
}

/** All that carries a trigger from the log to a client. */
function startRealtime(platform: Platform, worker: WorkerRole | undefined): Realtime {
  const { nodeId, options, logger, broker, cluster, redis, closeLater } = platform;
  const { clock } = cluster;
  const log = new Log(logBackend(broker, options), { nodeId, options, clock, logger });
  const delivery = new Delivery(options, clock, logger);
  const reader = new LogReader(log, delivery, logger);
  const { timeline } = delivery;
  const telemetry = closeLater(startTelemetry({ nodeId, log, reader, timeline, logger }));

  const memory = new ClientMemory(clientBytes(options), logger);
  const api = closeLater(new ApiClient(options));
  const fetchAs = apiFetcher(api, options, throttledWarn(logger));
  const askApi = authenticateByApi(api, options);
  const authenticate = options.hooks.authenticate ? authenticateByHook(askApi, fetchAs, options) : askApi;
  const revocations = new Revocations(timeline);
  const bootstrap = new BootstrapQueue(authenticate, revocations, memory, options, logger);
  const signedGrants = startSignedGrants(platform, { reader, delivery, bootstrap, memory }, revocations);
  // So it closes first, and takes no command after the revocations were saved.
  closeLater(log);
  closeLater({ close: () => log.leave() });
  const admitter = signedGrants ?? bootstrap;
  const authorizeLimits = { ...options, maxBootstrapCalls: options.maxAuthorizeCalls };
  const authorize =
    options.authorizePath === undefined
      ? undefined
      : {
          queue: new BootstrapQueue(
            authorizeByApi(api, options),
            revocations,
            memory,
            authorizeLimits,
            logger,
          ),
          options,
          rooms: { granted: 0, refused: 0, unavailable: 0, limited: 0 },
        };
  const addresses = clientAddresses(options.trustProxy, logger);

  const connections = new Connections(nodeId, {
    limits: options,
    delivery,
    admitter,
    authorize,
    revocations,
    memory,
    logger,
  });
  reader.on('command', (command) => connections.obey(command));
  reader.on('history-lost', () => connections.loseHistory());
  reader.on('caught-up', () => connections.resume());
  platform.reloader.on('apiHeaders', ({ apiHeaders: before }) => {
    for (const connection of connections.all())
      connection.credentials = withNewConstants(connection.credentials, before, options.apiHeaders);
  });
  closeLater(startUpkeep(connections, options));
  closeLater(startShedding(connections, delivery.scheduler, options));
  closeLater(startConnectionHooks(connections, fetchAs, options, logger));
  const peers = closeLater(
    startPeers({ log, reader, delivery, connections, revocations, cluster, options, logger }),
  );
  const { maxUserConnections: perUser } = options;
  const userLimit = closeLater(perUser > 0 ? new UserLimit(perUser, connections, redis, logger) : undefined);
  const rateLimits = closeLater(new RateLimits(options, addresses.of, redis, logger));
  const handshakes = new Handshakes({
    options,
    connections,
    bootstrap,
    admitter,
    revocations,
    timeline,
    addresses,
    memory,
    userLimit,
    countUser: options.userConnectLimit > 0 ? (userId) => rateLimits.countUser(userId) : undefined,
    logger,
  });

  const socketIo = new SocketIoServer(
    { handshakes, connections, peers, logger, sessionPrefix: worker?.sessionPrefix },
    options,
  );
  const protocols = [
    new PlainServer({ handshakes, connections, delivery, logger }, options),
    socketIo,
    new SseServer({ handshakes, connections }, options),
  ];
  const { io } = socketIo;
  closeLater(io.engine);

  const unreadiness = (): string | undefined =>
    handshakes.isDraining ? handshakes.overload : (log.status.readProblem ?? signedGrants?.unreadiness);
  return {
    log,
    reader,
    delivery,
    addresses,
    rateLimits,
    memory,
    bootstrap,
    signedGrants,
    authorize,
    connections,
    peers,
    handshakes,
    protocols,
    io,
    telemetry,
    unreadiness,
  };
}

/** Dead letters and webhooks. Without a URL, webhooks listen to nothing and declare nothing. */
function startBackground(platform: Platform, { log, reader, delivery, connections }: Realtime): Background {
  const { options, database, broker, cluster, logger, closeLater } = platform;
  const deadLetters = closeLater(
    new DeadLetters({ options, database, broker, clock: cluster.clock, logger }),
  );
  reader.on('invalid-trigger', (...failure) => deadLetters.addLater(invalidTriggerLetter(...failure)));
  reader.on('unreadable', (...failure) => deadLetters.addLater(unreadableLetter(...failure)));
  deadLetters.onRetry('trigger', triggerRetry(log, options));
  const refused = new RefusedTriggers((letter) => deadLetters.addLater(letter), logger);

  const { webhookUrl: url, webhookEvents: events, offlineDelay } = options;
  const startReceipts = (webhooks?: Webhooks): Receipts =>
    closeLater(
      new Receipts({ options, reader, delivery, connections, webhooks, cluster, broker, database, logger }),
    );
  if (url === undefined) return { deadLetters, refused, webhooks: undefined, receipts: startReceipts() };
  const webhooks = closeLater(
    new Webhooks({
      url: () => options.webhookUrl!,
      options,
      connections,
      deadLetters,
      database,
      broker,
      logger,
    }),
  );
  const online = { cluster, webhooks, offlineDelay, broker, database, logger };
  if (events.some((event) => event.startsWith('user.')))
    closeLater(new OnlineReporter({ ...online, subject: onlineUsers(connections, events) }));
  if (events.includes('connection.closed'))
    closeLater(new OnlineReporter({ ...online, subject: openConnections(connections, logger) }));
  return { deadLetters, refused, webhooks, receipts: startReceipts(webhooks) };
}

function startOutbox(
  { nodeId, options, logger, closeLater }: Platform,
  { log, reader }: Realtime,
  { deadLetters }: Background,
): OutboxDrainer | undefined {
  if (options.outboxUrl === undefined) return undefined;
  const drainer = closeLater(
    new OutboxDrainer({ url: () => options.outboxUrl!, nodeId, options, log, deadLetters, logger }),
  );
  reader.on('outbox-row', (triggerId) => drainer.sender.noteInLog(triggerId));
  return drainer;
}

function startOperations(
  platform: Platform,
  realtime: Realtime,
  background: Background,
  drainer: OutboxDrainer | undefined,
  worker: WorkerRole | undefined,
): Operations {
  const { options, database, broker, cluster, redis, logger, closeLater } = platform;
  const { log, reader, delivery, bootstrap, connections, handshakes, unreadiness } = realtime;
  const { deadLetters, webhooks } = background;

  const sampler = closeLater(new NodeSampler({ cluster, log, reader, delivery, connections, handshakes }));
  const queues = closeLater(new Queues(options, logger));
  addQueueSources(queues, { options, cluster, sampler, log, broker, deadLetters, webhooks, logger });
  if (drainer) queues.add(() => [outboxReading(drainer, options)]);
  const charts = new Charts(cluster, sampler, queues);
  const problems = (): ClusterComponent[] => health.problems;
  const alerts = closeLater(
    new Alerts({ options, log, queues, deadLetters, problems, cluster, database, logger }),
  );
  const lost = closeLater(new LostNodes(cluster, database, logger));

  const policies = closeLater(
    broker && options.amqpManagementUrl ? new PolicyWatch(options, logger) : undefined,
  );
  const checks = {
    log: logHealth(log, reader, options),
    broker: broker && brokerHealth(log, broker),
    policies: policies && policyHealth(policies),
    clocks: broker && clockHealth(cluster),
    settings: broker && settingsHealth(log, cluster),
    secrets: platform.reloader.hasFiles ? platform.reloader.health : undefined,
    disk: diskHealth(database),
    memory: memoryHealth(realtime.memory),
    api:
      options.apiUrl !== undefined || options.hooks.authenticate ? apiHealth(bootstrap, options) : undefined,
    authorize: realtime.authorize && authorizeHealth(realtime.authorize.queue),
    'signed-grants': realtime.signedGrants && signedGrantsHealth(realtime.signedGrants),
    triggers: triggerHealth(background.refused, reader, delivery.timeline, deadLetters),
    backlog: backlogHealth(alerts),
    outbox: drainer && outboxHealth(drainer, options),
    redis: redis && redisHealth(redis),
    'dead-letters': deadLetterHealth(deadLetters),
    webhooks: webhooks && webhookHealth(webhooks),
    receipts: receiptHealth(background.receipts),
    telemetry: realtime.telemetry && telemetryHealth(realtime.telemetry),
    alerts: alerts.hasChannels ? alertHealth(alerts) : undefined,
  };
  const health = closeLater(new ClusterHealth({ cluster, sampler, lost }, checks));

  const trace = new TraceView({ cluster, connections, handshakes, reader, delivery, options });

  const metrics = new Registry();
  if (trace.journal) addTraceMetrics(metrics, trace.journal);
  addConnectionMetrics(metrics, connections, bootstrap);
  if (realtime.signedGrants) addSignedGrantsMetrics(metrics, realtime.signedGrants);
  if (realtime.authorize) addAuthorizeMetrics(metrics, realtime.authorize);
  addDeliveryMetrics(metrics, delivery, reader, log);
  addPeerMetrics(metrics, realtime.peers);
  addStatusMetrics(metrics, { cluster, health, queues, isReady: () => unreadiness() === undefined });
  addDeadLetterMetrics(metrics, deadLetters, background.refused);
  if (webhooks) addWebhookMetrics(metrics, webhooks);
  addReceiptMetrics(metrics, background.receipts);
  if (drainer) addOutboxMetrics(metrics, drainer);
  addAlertMetrics(metrics, alerts);
  return {
    cluster,
    health,
    sampler,
    charts,
    queues,
    alerts,
    trace,
    metrics,
    scrape: scraper(metrics, cluster, worker),
  };
}

function startHttp(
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

/** Starts all but the port. Whatever must be closed is added to `started`, also if a later step throws. */
export function startParts(
  settings: Settings,
  logger: Logger,
  reloader: Reloader,
  started: Closable[],
  worker?: WorkerRole,
): NodeParts {
  for (const { detail, advice } of settingWarnings(settings)) logger.warn(`${detail}; ${advice}`);
  const platform = startPlatform(settings, logger, reloader, started);
  const realtime = startRealtime(platform, worker);
  const background = startBackground(platform, realtime);
  const drainer = startOutbox(platform, realtime, background);
  const status = startOperations(platform, realtime, background, drainer, worker);
  const http = startHttp(platform, realtime, background, status, worker);
  realtime.reader.start();
  return { ...platform, ...realtime, ...http };
}
