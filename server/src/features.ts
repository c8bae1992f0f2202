import type { Core, Feature } from './core.ts';

/** Starts everything that is built on the core, before the log is read. They are closed in reverse order. */
export function startFeatures(core: Core, features: Feature[]): void {
  features.push({ close: () => core.apiClient.close() });
}
