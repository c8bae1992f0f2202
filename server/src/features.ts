import { startAlerts } from './alerts/feature.ts';
import type { Core, Feature } from './core.ts';
import { startLimits } from './limits/limits.ts';
import { startDeadLetters } from './dead-letters/feature.ts';
import { startHooks } from './hooks/hooks.ts';
import { startManagement } from './management/management.ts';
import { createOperations } from './management/operations.ts';
import { openStorage } from './storage/storage.ts';
import { startWebhooks } from './webhooks/feature.ts';

/** Starts everything that is built on the core, before the log is read. They are closed in reverse order. */
export function startFeatures(core: Core, features: Feature[]): void {
  features.push({ close: () => core.apiClient.close() });
  const storage = openStorage({ dataDir: core.settings.dataDir, embedded: !core.broker });
  features.push(storage);
  const ops = createOperations(core, storage.database);
  features.push(ops);
  features.push(startManagement(core, ops));
  features.push(startLimits(core, ops));
  const deadLetters = startDeadLetters(core, ops, storage.database);
  features.push(deadLetters);
  features.push(startWebhooks(core, ops, storage.database, deadLetters));
  features.push(startAlerts(core, ops, storage.database, deadLetters));
  features.push(startHooks(core));
}
