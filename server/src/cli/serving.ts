import { GatewayNode } from '../gateway.ts';
import { createLogger } from '../logger.ts';
import { parseSettings, type Settings } from '../settings/index.ts';
import { ownPost } from '../workers/post.ts';
import { Supervisor } from '../workers/supervisor.ts';
import { runWorker } from '../workers/worker.ts';
import { runUntilStopped } from './lifetime.ts';

function reloadCertificate(node: GatewayNode): void {
  try {
    node.reloadCertificate();
    node.core.logger.info('reloaded the certificate');
  } catch (error) {
    node.core.logger.error(`kept the old certificate: ${(error as Error).message}`);
  }
}

function createNode(options: Record<string, unknown>): GatewayNode {
  const node = new GatewayNode(options);
  runUntilStopped(() => node.close(), node.core.logger);
  if (node.core.settings.tlsCert !== undefined) process.on('SIGHUP', () => reloadCertificate(node));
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
  const post = ownPost();
  if (post) return runWorker(post, () => createNode(options));
  const settings = parseSettings(options);
  return settings.workers > 1 ? supervise(settings) : createNode(options).listen();
}
