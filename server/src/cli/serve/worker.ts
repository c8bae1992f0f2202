import type { GatewayNode } from '../../gateway/gateway.ts';
import type { WorkerRole } from '../../gateway/node.ts';
import { SettingsError } from '../../platform/errors.ts';
import { waitUntil } from '../../platform/waiting.ts';
import { SessionForwarder } from './session-forwarder.ts';
import type { WorkerAssignment, WorkerMessage } from './worker-messages.ts';

/** After this, a worker joins the port although it is not ready, so that /healthz and /readyz can say so. */
const CATCH_UP_MS = 10_000;

function tell(message: WorkerMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, {}, resolve));
}

/** Runs an ordinary node as one of several. The supervisor reports a failure, so that it is said once. */
export async function runWorker(
  assignment: WorkerAssignment,
  createNode: (role: WorkerRole) => GatewayNode,
): Promise<void> {
  // The supervisor passes it on, and a node with nothing to reload must not die of it.
  process.on('SIGHUP', () => {});
  try {
    const forwarding = new SessionForwarder(assignment);
    // The folder's random name is known to one supervisor's workers only.
    const { slot, folder: group } = assignment;
    const node = createNode({ slot, group, sessionPrefix: forwarding.sessionPrefix, forwarding });
    await node.listen(async ({ router, unreadiness }) => {
      await forwarding.listen(router);
      // A worker on the port gets its share of clients, which it would turn away until it has read the log.
      await waitUntil(() => unreadiness() === undefined, CATCH_UP_MS);
    });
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
