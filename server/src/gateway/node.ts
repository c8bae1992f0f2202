// Builds a node. Each file in parts/ starts one layer from those below it, and gives each part what it needs.
import type { Logger } from '../platform/logger.ts';
import { startBackground, startOutbox } from './parts/background.ts';
import { startHttp, type Http } from './parts/http.ts';
import { startOperations } from './parts/operations.ts';
import { startPlatform, type Closable, type WorkerRole, type Platform } from './parts/platform.ts';
import { startRealtime, type Realtime } from './parts/realtime.ts';
import type { Reloader } from './settings/reload.ts';
import type { Settings } from './settings/settings.ts';
import { settingWarnings } from './settings/warnings.ts';

/** For the commands and the tests. No part is given this. */
export type NodeParts = Platform & Realtime & Http;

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
