import type { Server } from 'socket.io';
import { ApiClient } from '../../access/api-client.ts';
import { authorizeByApi } from '../../access/authorize.ts';
import { BootstrapQueue } from '../../access/bootstrap-queue.ts';
import { authenticateByApi } from '../../access/bootstrap.ts';
import { clientAddresses, type Addresses } from '../../access/client-address.ts';
import { withNewConstants } from '../../access/credentials.ts';
import { apiFetcher } from '../../access/hooks/api-fetch.ts';
import { authenticateByHook } from '../../access/hooks/authenticate.ts';
import { Revocations } from '../../access/revocations.ts';
import { saveRevocations, takeSavedRevocations } from '../../access/saved-revocations.ts';
import { SignedGrants } from '../../access/signed-grants.ts';
import { TokenRevocations } from '../../access/token-revocations.ts';
import { Connections } from '../../connections/connections.ts';
import { Handshakes } from '../../connections/handshake.ts';
import { startConnectionHooks } from '../../connections/hooks.ts';
import { startPeers, type Peers } from '../../connections/peers/peers.ts';
import { PlainServer } from '../../connections/plain/server.ts';
import type { ProtocolServer } from '../../connections/protocol.ts';
import type { AuthorizeContext } from '../../connections/room-authorizer.ts';
import { SocketIoServer } from '../../connections/socket-io/server.ts';
import { SseServer } from '../../connections/sse/server.ts';
import { startShedding, startUpkeep } from '../../connections/upkeep.ts';
import { UserLimit } from '../../connections/user-limit.ts';
import { Delivery } from '../../delivery/delivery.ts';
import { LogReader } from '../../delivery/log-reader.ts';
import { RateLimits } from '../../http/rate-limits.ts';
import { Log, logBackend } from '../../log/log.ts';
import { startTelemetry, type Telemetry } from '../../operations/telemetry.ts';
import { throttledWarn } from '../../platform/logger.ts';
import { ClientMemory } from '../../platform/memory-budget.ts';
import { takesSignedGrants } from '../settings/grants.ts';
import { clientBytes } from '../settings/limits.ts';
import type { WorkerRole, Platform } from './platform.ts';

export interface Realtime {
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
export function startRealtime(platform: Platform, worker: WorkerRole | undefined): Realtime {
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
