import { setTimeout as sleep } from 'node:timers/promises';
import type { GatewayNode } from '../gateway.ts';
import { SettingsError } from '../settings/index.ts';
import type { Post, WorkerMessage } from './post.ts';
import { Siblings } from './siblings.ts';

/** After this, a worker joins the port although it is not ready, so that /healthz and /readyz can say so. */
const CATCH_UP_MS = 10_000;
const POLL_MS = 20;

function tell(message: WorkerMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, {}, resolve));
}

/** A worker on the port is dealt its share of clients, which it would turn away until it has read the log. */
async function catchUp({ core }: GatewayNode): Promise<void> {
  const deadline = performance.now() + CATCH_UP_MS;
  while (core.unreadiness() !== undefined && performance.now() < deadline) await sleep(POLL_MS);
}

/** Runs an ordinary node as one of several. The supervisor reports a failure, so that it is said once. */
export async function runWorker(post: Post, createNode: () => GatewayNode): Promise<void> {
  // The supervisor passes it on, and a node with nothing to reload must not die of it.
  process.on('SIGHUP', () => {});
  try {
    const node = createNode();
    node.core.logger.setBindings({ worker: post.slot });
    await new Siblings(post, node.core).listen();
    await node.listen(() => catchUp(node));
    await tell({ kind: 'listening', url: node.url });
  } catch (error) {
    await tell({
      kind: 'failed',
      problem: (error as Error).message,
      isUsage: error instanceof SettingsError,
    });
    process.exit(1);
  }
}
