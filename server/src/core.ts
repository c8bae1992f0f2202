import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { Router } from 'express';
import type { Server } from 'socket.io';
import { Broker } from './broker/broker.ts';
import { Flusher } from './connections/delivery/flusher.ts';
import { Greeter } from './connections/greeter.ts';
import type { Hub } from './connections/hub.ts';
import { PlainServer } from './connections/plain/server.ts';
import { Registry } from './connections/registry.ts';
import { SocketIoServer } from './connections/socket-io/server.ts';
import { Counters } from './counters.ts';
import { createApp } from './http/app.ts';
import { clientAddress, compileTrust } from './http/client-address.ts';
import { FrontDoor } from './http/front-door.ts';
import { Guard } from './http/guard.ts';
import { Secrets } from './http/secrets.ts';
import { triggerRoutes } from './http/trigger-routes.ts';
import { EmbeddedLog } from './log/embedded-log.ts';
import type { Log } from './log/log.ts';
import { RabbitLog } from './log/rabbit-log.ts';
import { createLogger } from './logger.ts';
import { RoomIndex } from './routing/room-index.ts';
import { Timeline } from './routing/timeline.ts';
import type { Settings } from './settings/index.ts';
import { Admission } from './upstream/admission.ts';
import { ApiClient } from './upstream/api-client.ts';
import { bootstrap } from './upstream/bootstrap.ts';

/** The parts that carry a trigger to a client, on which every other feature builds. */
export interface Core extends Hub {
  /** Undefined with the embedded log. */
  readonly broker: Broker | undefined;
  readonly log: Log;
  readonly apiClient: ApiClient;
  readonly greeter: Greeter;
  readonly io: Server;
  readonly frontDoor: FrontDoor;
  readonly guard: Guard;
  /** Runs before every route but /healthz and /readyz. */
  readonly middleware: Router;
  /** Mounted at the root. */
  readonly routes: Router;
  readonly addressOf: (request: IncomingMessage) => string;
  /** Why this node should get no traffic, if it should not. */
  readonly unreadiness: () => string | undefined;
}

/** Something that is built on the core and must be stopped before it. */
export interface Feature {
  close(): void | Promise<void>;
}

/** Builds the parts. None of them does anything until the log is opened. */
export function createCore(settings: Settings): Core {
  const nodeId = randomBytes(4).toString('hex');
  const logger = createLogger(settings);
  const counters = new Counters();
  const apiClient = new ApiClient(settings);
  const hub: Hub = {
    nodeId,
    settings,
    logger,
    counters,
    events: new EventEmitter(),
    timeline: new Timeline(settings),
    rooms: new RoomIndex(),
    connections: new Registry(),
    admission: new Admission(bootstrap(apiClient, settings), settings, counters, logger),
    flusher: new Flusher(),
  };
  const broker = settings.amqpUrl && new Broker(settings.amqpUrl, settings, logger);
  const log = broker ? new RabbitLog(broker, settings) : new EmbeddedLog(settings.history);

  const trust = compileTrust(settings.trustProxy);
  const addressOf = (request: IncomingMessage): string => clientAddress(request, trust);
  const greeter = new Greeter(hub, addressOf);
  const socketIo = new SocketIoServer(hub, greeter);
  const plain = new PlainServer(hub, greeter);

  const guard = new Guard(new Secrets(settings));
  const [middleware, routes] = [Router(), Router()];
  const unreadiness = (): string | undefined =>
    greeter.isDraining ? greeter.overload : log.status.readProblem;
  const routers = [middleware, triggerRoutes(log, guard, settings, hub.events), routes];
  const app = createApp({ unreadiness, routers, trust, allowedOrigins: settings.allowedOrigins, logger });
  const frontDoor = new FrontDoor({ app, socketIo, plain, greeter }, settings, logger);

  const { io } = socketIo;
  return {
    ...hub,
    broker,
    log,
    apiClient,
    greeter,
    io,
    frontDoor,
    guard,
    middleware,
    routes,
    addressOf,
    unreadiness,
  };
}
