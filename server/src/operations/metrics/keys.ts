import type { Registry } from 'prom-client';
import { addScraped } from './registry.ts';

const HELP = {
  triggers: 'Triggers that this node took from each named key',
  commands: 'Commands that this node took from each named key',
  refusals: 'Requests with each named key that this node refused',
};

export type KeyUsage = Record<keyof typeof HELP, number>;

export function addKeyMetrics(
  registry: Registry,
  secrets: { readonly namedKeys: readonly { name: string; usage: KeyUsage }[] },
): void {
  addScraped(
    registry,
    (Object.keys(HELP) as (keyof KeyUsage)[]).map((count) => ({
      name: `key_${count}_total`,
      help: HELP[count],
      label: 'key',
      read: () => Object.fromEntries(secrets.namedKeys.map(({ name, usage }) => [name, usage[count]])),
    })),
  );
}
