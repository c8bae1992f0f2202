import { GatewayNode } from '../../gateway/gateway.ts';
import type { WorkerRole } from '../../gateway/node.ts';
import { parseSettings, type Settings } from '../../gateway/settings/settings.ts';
import { createLogger } from '../../platform/logger.ts';
import { runUntilStopped } from '../lifetime.ts';
import { Supervisor } from './supervisor.ts';
import { ownAssignment } from './worker-messages.ts';
import { runWorker } from './worker.ts';

function reloadCertificate(node: GatewayNode): void {
  try {
    node.reloadCertificate();
    node.logger.info('reloaded the certificate');
  } catch (error) {
    node.logger.error(`kept the old certificate: ${(error as Error).message}`);
  }
}

function createNode(options: Record<string, unknown>, worker?: WorkerRole): GatewayNode {
  const node = new GatewayNode(options, worker);
  runUntilStopped(() => node.close(), node.logger);
  if (node.settings.tlsCert !== undefined) process.on('SIGHUP', () => reloadCertificate(node));
  return node;
}

function supervise(settings: Settings): Promise<void> {
  const logger = createLogger(settings);
  const supervisor = new Supervisor(settings, logger);
  runUntilStopped(() => supervisor.close(), logger);
  process.on('SIGHUP', () => supervisor.signal('SIGHUP'));
  return supervisor.start();
}

/** Runs this process as a node, as a worker, or as the workers' supervisor. */
export async function startServing(options: Record<string, unknown>): Promise<void> {
  const assignment = ownAssignment();
  if (assignment) return runWorker(assignment, (role) => createNode(options, role));
  const settings = parseSettings(options);
  return settings.workers > 1 ? supervise(settings) : createNode(options).listen();
}
