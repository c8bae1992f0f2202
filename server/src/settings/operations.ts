import { duration, integer, list, toggle } from './kinds.ts';

export const operationsSettings = {
  watchQueues: list.prefault([]).describe("Other applications' queues to show and alert on, comma-separated"),
  queueDepthWarning: integer(1).prefault(1000).describe('A queue this deep is a warning'),
  queueDepthCritical: integer(1).prefault(10_000).describe('A queue this deep is critical'),
  logLagWarning: duration('1ms').prefault('5s').describe('A node this far behind the log is a warning'),
  logLagCritical: duration('1ms').prefault('30s').describe('A node this far behind the log is critical'),
  sessionLifetime: duration('1s').prefault('12h').describe('How long a login to the dashboard lasts'),
  socketioAdmin: toggle
    .prefault('off')
    .describe("Serve Socket.IO's admin UI behind the login; it costs time and memory for each connection"),
};
